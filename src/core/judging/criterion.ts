// What `converged` means: the test of one iterate, from its true residual. See docs/accuracy.md.
import type { BoundOperator } from '../bound-operator.js';
import { defaultTolerance, type Request } from '../request.js';
import type { Field } from '../scalar.js';
import type { Vector, VectorSpace } from '../vector-space.js';
import { likeSpread, RowScales } from './row-scales.js';
import { largest, largestRatio, moduli, weigh } from './weights.js';

/** A residual within this share of |A|·|x| + |b| may be no more than rounding error. */
export const roundingLevel = 2 ** -46;
/**
 * If rounding x moves the residual by more than this share of b at every scale, then A is nearly
 * singular: the last bits of its entries decide the first digits of x.
 */
const mostRounding = 1e-3;
/** Above this share of ‖A‖·‖x‖, too little of a residual is rounding error to be worth finding. */
const littleRounding = 1e3 * roundingLevel;
/** Short of extreme scales, the further tests differ from the first two by less than this. */
const clearMargin = 1e-2;
/** The worst of many equations may miss the tolerance by this factor, as it does in a 2-norm. */
const singleRowSlack = 30;
/** Rows need no probing if each has a residual within this many tolerances of its own b. */
const unsuspectedRatio = 1e3;

export interface Reading {
  /** ‖b − Ax‖₂. */
  norm: number;
  /** The worst of the residual's norms, in the units of the first. Methods must lower this one. */
  size: number;
  /** With a size that meets the target, this is false only if rounding hides the truth. */
  converged: boolean;
  /** Where rows differ greatly, each of those norms. A gain in one may not yet show in the worst. */
  parts?: number[];
}

/** A residual without the entries that rounding explains. */
interface Remainder {
  /** Its norms, as in a Reading. That with the rows at a common scale is divided by `slack`. */
  parts(slack: number): number[];
  /** The share of b by which rounding x moves the residual, at the most favourable scale. */
  rounding: number;
}

export type Goal = Pick<
  Request,
  'field' | 'tolerance' | 'absoluteTolerance' | 'isBalanced' | 'forgivesRounding' | 'unverified'
>;

export class Criterion {
  readonly space: VectorSpace;
  readonly domain: VectorSpace;
  readonly bNorm: number;
  /** The size at which to stop. */
  readonly target: number;
  /** For an operator without entries, undefined until a residual has given cause to probe it. */
  private rows: RowScales | undefined;
  private readonly field: Field;
  private weightedBNorms: Map<Vector, number> | undefined;

  constructor(
    private readonly A: BoundOperator,
    private readonly b: Vector,
    private readonly goal: Goal,
    private readonly adjoint = false,
    bNorm?: number,
  ) {
    [this.space, this.domain] = adjoint ? [A.domain, A.space] : [A.space, A.domain];
    this.field = goal.field;
    this.bNorm = bNorm ?? this.space.norm(b);
    this.target = Math.max(goal.tolerance * this.bNorm, goal.absoluteTolerance);
    this.rows = goal.unverified ? undefined : RowScales.of(A.operator, adjoint);
  }

  /** The sizes of the rows, if they count and are far enough apart to mislead a method. */
  get badScales(): RowScales | undefined {
    // With nothing to reach, a caller is after the method's own iterates.
    return this.goal.isBalanced && this.target > 0 && this.rows?.isBad ? this.rows : undefined;
  }

  /** Estimates the sizes of the rows, if they count and are not known. Returns whether it did. */
  probe(): boolean {
    if (this.rows || !this.goal.isBalanced) return false;
    this.rows = RowScales.probe(this.A, this.adjoint);
    return true;
  }

  /** r = b − A·x, and returns ‖r‖. */
  residual(r: Vector, x: Vector): number {
    return this.A.residual(r, x, this.b, { adjoint: this.adjoint });
  }

  /** Judges x by its residual r, whose norm is known. */
  read(x: Vector, r: Vector, norm: number): Reading {
    const { goal, target } = this;
    const xNorm = this.domain.norm(x);
    if (!(xNorm < Infinity) && !this.domain.isFinite(x)) return unreadable;
    const plain = { norm, size: norm, converged: norm <= target };
    if (!goal.isBalanced || !(norm > goal.absoluteTolerance && norm < Infinity)) return plain;
    if (!this.rows && plain.converged && this.isSuspect(r)) this.probe();
    const { rows } = this;
    if (!rows?.weights) return plain;

    // Rows that are nearly alike are allowed what alike ones are, and so cost few further steps.
    const slack = rows.isBad ? 1 : likeSpread;
    const balanced = this.weighed(rows.weights, r);
    const size = Math.max(norm, balanced / slack);
    const mayBeRounding = norm <= littleRounding * rows.largest * xNorm;
    const isClear = !rows.isHopeless && size <= clearMargin * target;
    if (isClear || (!rows.isBad && (size <= target || !mayBeRounding))) {
      return { norm, size, converged: size <= target };
    }
    return this.withRemainder(x, r, (remainder) => {
      const parts = remainder.parts(plain.converged ? slack : 1);
      const left = Math.max(...parts, this.strictPart(norm));
      // Rounding is no proof. One norm must be small as it stands, and no large row may hide in it.
      const enough = slack * Math.max(target, defaultTolerance * this.bNorm);
      const isShown = plain.converged
        ? balanced <= enough || !this.A.operator.rowSummary
        : balanced <= target;
      return { norm, size: left, converged: left <= target && isShown, parts };
    });
  }

  /**
   * If only rounding keeps x from converging, the share of b by which that moves the residual.
   * Otherwise undefined.
   */
  roundingOf(x: Vector, r: Vector, norm: number): number | undefined {
    if (!this.rows || this.strictPart(norm) > this.target) return undefined;
    return this.withRemainder(x, r, (remainder) =>
      Math.max(...remainder.parts(likeSpread)) <= this.target ? remainder.rounding : undefined,
    );
  }

  /**
   * Zeroes the entries of r that rounding explains, and returns ‖r‖. In rows of great size they
   * would drown the rest, and a method would spend itself on them.
   */
  dropRounding(x: Vector, r: Vector, norm: number): number {
    if (this.strictPart(norm) > this.target) return norm;
    return this.withRemainder(x, r, (remainder, kept) =>
      remainder.rounding > mostRounding ? norm : this.space.combineNorm(r, 1, kept),
    );
  }

  /** ‖r‖∞/(‖A‖∞·‖x‖∞ + ‖b‖∞), with the rows at a common scale (Rigal and Gaches 1967). */
  backwardError(x: Vector, r: Vector): number {
    const { space, field, rows } = this;
    const error = largest(space, field, r, rows?.weights);
    if (error === 0) return 0;
    const given = largest(space, field, this.b, rows?.weights);
    // Without the size of A, the product A·x = b − r is all that is known of it.
    if (!rows) return Math.min(error / (given + Math.max(given - error, 0)), 1);
    return error / ((rows.weights ? 1 : rows.largest) * largest(this.domain, field, x) + given);
  }

  /** The part of the norm that no rounding excuses. */
  private strictPart(norm: number): number {
    return this.goal.forgivesRounding ? 0 : norm;
  }

  /** Whether some equation might be far from holding, for all that ‖r‖ shows. */
  private isSuspect(r: Vector): boolean {
    const ratio = this.lendReal((sizes) => largestRatio(this.space, r, moduli(sizes, this.b)));
    return ratio > (unsuspectedRatio * this.target) / this.bNorm;
  }

  private withRemainder<T>(x: Vector, r: Vector, use: (rest: Remainder, kept: Vector) => T): T {
    const { space, real } = this;
    const rows = this.rows as RowScales;
    return this.A.operator.workspace.lend(space.length, (kept) =>
      this.lendReal((bounds) => {
        rows.boundProduct(bounds, x);
        this.lendReal((given) => real.combine(bounds, 1, bounds, 1, moduli(given, this.b)));
        const worstRow = largestRatio(space, r, bounds, { level: roundingLevel, kept });
        const rounding = this.leastRounding(rows, bounds);
        const rest = rounding <= mostRounding ? kept : r;
        // If every equation holds to the tolerance by itself, then it does at every scale.
        const mayHide = rows.isBad && worstRow * this.bNorm > this.target;
        const parts = (slack: number): number[] => [
          space.norm(rest),
          rows.weights ? this.weighed(rows.weights, rest) / slack : 0,
          ...(mayHide ? this.normsForUnlikeUnknowns(rows, x, rest, bounds) : []),
        ];
        return use({ parts, rounding }, kept);
      }),
    );
  }

  /** The share of b that rounding errors within ε·bounds make, at a scale where that is little. */
  private leastRounding(rows: RowScales, bounds: Vector): number {
    const shareAt = (weights: Vector | undefined): number =>
      (Number.EPSILON * this.weighed(weights, bounds, this.real)) / this.bNorm;
    let share = shareAt(rows.weights);
    if (share > mostRounding && rows.weights) share = Math.min(share, shareAt(undefined));
    if (share > mostRounding && rows.isBad) {
      share = Math.min(share, shareAt(rows.equilibration().left));
    }
    return share;
  }

  /**
   * Where the unknowns have unlike units too, the size of a row is not that of its equation, and an
   * error can hide from both other norms. So the residual is also weighed as if rows and columns had
   * been scaled together. Where the scales are extreme, each equation is held against its own terms,
   * `bounds`, as well (Oettli and Prager 1964). That alone would fail an x that decays to nothing,
   * so it is eased in two ways.
   */
  private normsForUnlikeUnknowns(rows: RowScales, x: Vector, r: Vector, bounds: Vector): number[] {
    const { space, bNorm } = this;
    const norms = [this.weighed(rows.rootWeights(), r) / likeSpread];
    if (!rows.isHopeless || !this.A.operator.rowSummary) return norms;
    const size = largest(this.domain, this.field, x) || 1;
    this.lendReal((terms) => {
      // An equation counts as much as the unknowns in it do beside the largest.
      const shares = this.real.combine(terms, 1 / size, rows.sumUnknowns(terms, x));
      const worst = this.A.operator.workspace.lend(r.length, (weighed) =>
        largestRatio(space, weigh(weighed, shares, r), bounds),
      );
      norms.push((worst / singleRowSlack) * bNorm);

      // An unknown counts as no smaller than its units could make it. Only some show in the columns.
      const spread = rows.columnSpread();
      if (spread <= singleRowSlack) return;
      this.real.combine(terms, 1, rows.sizesTimes(terms, size / spread / spread), 1, bounds);
      norms.push((largestRatio(space, r, terms) / singleRowSlack) * bNorm);
    });
    return norms;
  }

  /** The space of one real number for each equation. */
  private get real(): VectorSpace {
    return this.A.operator.space('real', this.adjoint ? 'cols' : 'rows');
  }

  /** ‖W·v‖·‖b‖/‖W·b‖: the norm of v under weights, in the units of the plain one. */
  private weighed(weights: Vector | undefined, v: Vector, space = this.space): number {
    if (!weights) return space.norm(v);
    const normOf = (vector: Vector, within: VectorSpace): number =>
      this.A.operator.workspace.lend(vector.length, (y) => within.norm(weigh(y, weights, vector)));
    const given = this.weightedBNorms?.get(weights) ?? normOf(this.b, this.space);
    (this.weightedBNorms ??= new Map()).set(weights, given);
    return (normOf(v, space) / given) * this.bNorm;
  }

  private lendReal<T>(use: (vector: Vector) => T): T {
    return this.A.operator.workspace.lend(this.real.length, use);
  }
}

const unreadable: Reading = { norm: NaN, size: NaN, converged: false };
