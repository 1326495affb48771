// What the skew and the general engine share: the pencil (A, M) as one map, and its subspace.
import type { Session } from '../../core/driver.js';
import { withoutInterrupt } from '../../core/interrupt.js';
import type { LinearOperator } from '../../core/operator.js';
import { abs, add, type Complex, div, isZero, type Scalar } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { normsOf } from '../../matrix/algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { BlockSpace } from '../../processes/block-space.js';
import type { VectorMap } from '../../processes/krylov-decomposition.js';
import type { Watch } from '../call.js';
import { type Inverse, quotientMap } from '../inverse.js';
import { findSubspace, type Subspace, suitsDense } from '../krylov-schur.js';
import type { Eigenpair, Findings } from './engine.js';
import { type EigenProblem, mismatch } from './problem.js';
import { isAccurate, ResidualGauge } from './residuals.js';
import { bestPairs } from './verdict.js';

/** K = inverse·factor, where either may be the identity. */
export interface Transformation {
  inverse: Inverse | undefined;
  factor: LinearOperator | undefined;
  /** With it K is (A − shift·M)⁻¹·M, and without it M⁻¹·A. */
  shift?: Scalar;
  /** Multiplies K, where the inverse is that of a multiple of A − shift·M. */
  phase?: Scalar;
}

export interface PencilSearch extends Transformation {
  geometry: BlockSpace;
  symmetry?: -1;
  /** Null vectors, which count among the pairs. */
  excluded?: readonly Vector[];
  /** The eigenpairs of the pencil in an invariant subspace with this orthonormal basis. */
  extract(basis: Vector[]): Eigenpair[];
}

/** The search aims this much below the tolerance, since it only estimates the residuals. */
const margin = 0.2;
const mostPolishings = 3;
/** An eigenvalue of the inverted pencil this far below the others stands for an infinite one. */
const infiniteBelow = 1e-13;

export const isDense = ({ A, count, method }: EigenProblem): boolean =>
  method === 'dense' || (method === 'auto' && suitsDense(A.rows, count));

/** A step off an eigenvalue: small beside the spectrum, and large beside rounding errors. */
export function nudgeFor({ A, M }: EigenProblem, point: Scalar): number {
  const sizeOf = (B: LinearOperator | undefined): number =>
    (B instanceof SparseMatrix ? normsOf(B).max : 1) || 1;
  return 2 ** -30 * Math.max(abs(point), sizeOf(A) / sizeOf(M));
}

export function areAccurate({ A, M, tolerance }: EigenProblem, pairs: Eigenpair[]): boolean {
  const gauge = new ResidualGauge(A, M, 'complex');
  return pairs.every(({ value, vector }) => isAccurate(gauge.measure(value, vector), tolerance));
}

/** The best pairs, with complex vectors. */
export function* searchPencil(
  problem: EigenProblem,
  search: PencilSearch,
  watch: Watch,
): Session<Pick<Findings, 'pairs' | 'outcome' | 'field' | 'isCountProven'>> {
  const { target, count, tolerance } = problem;
  const { geometry, shift, symmetry, excluded = [] } = search;
  const eigenvalue = (theta: Complex): Scalar =>
    shift === undefined ? theta : isZero(theta) ? Number.MAX_VALUE : add(shift, div(1, theta));
  const allowance = (theta: Complex, largest: number): number => {
    if (shift === undefined)
      return Math.max(margin * tolerance * abs(theta), Number.EPSILON * largest);
    // Polishing turns a residual r of K into r/θ² for the pencil.
    return margin * tolerance * abs(theta) * Math.min(1, abs(eigenvalue(theta)) * abs(theta));
  };
  const isWhole = isDense(problem);
  const subspace: Subspace =
    excluded.length >= count
      ? { vectors: [], values: [], outcome: undefined }
      : yield* findSubspace(
          {
            ...{ geometry, symmetry, excluded, isWhole, allowance },
            apply: mapOf(search, 0),
            count: count - excluded.length,
            rank: (theta) => mismatch(target, eigenvalue(theta)),
            isGraded: shift !== undefined,
          },
          watch,
        );
  const { outcome } = subspace;
  const pairsIn = (basis: Vector[]): Eigenpair[] => bestPairs(search.extract(basis), target, count);
  let basis = subspace.vectors;
  let pairs: Eigenpair[] = [];
  if (outcome) pairs = withoutInterrupt(() => pairsIn(basis));
  else if (shift === undefined) pairs = pairsIn(basis);
  else {
    for (let step = 0; step < mostPolishings; step++) {
      basis = polished(search, basis);
      pairs = pairsIn(basis);
      if (areAccurate(problem, pairs)) break;
      yield;
    }
  }
  return { pairs, outcome, field: 'complex', isCountProven: isWhole };
}

function mapOf({ geometry, inverse, factor, phase }: PencilSearch, refinements: number): VectorMap {
  const apply = quotientMap(inverse, factor, refinements);
  return (y, x) => {
    apply(y, x);
    if (phase !== undefined) geometry.space.combine(y, phase, y);
  };
}

/**
 * A step of subspace iteration. It damps the errors that A would magnify, and drops the directions
 * of a singular mass matrix's infinite eigenvalues.
 */
function polished(search: PencilSearch, basis: Vector[]): Vector[] {
  const { geometry, excluded = [] } = search;
  const apply = mapOf(search, 1);
  const result = [...excluded];
  let least = 0;
  for (const vector of basis) {
    const image = geometry.vector();
    apply(image, vector);
    const { remainder } = geometry.normalizeBeside(result, image);
    if (remainder <= least) continue;
    result.push(image);
    if (search.factor && search.symmetry === undefined) least = infiniteBelow * remainder;
  }
  geometry.giveBack(basis);
  return result.slice(excluded.length);
}
