// Iterative refinement for least squares (Björck 1967; Demmel, Hida, Li and Riedy 2009).
//
// With B the taller of A and A*, the system [αI B; B* 0]·(s, y) = (f, g) holds both problems. For
// B = A, f = b and g = 0, y is the minimizer and α·s its residual. For B = A*, f = 0 and g = b, s is
// the shortest solution. Residuals in twice the precision make each correction the error itself.
import type { BoundOperator } from '../core/bound-operator.js';
import { countProducts } from '../core/counters.js';
import { largest, weigh } from '../core/judging/weights.js';
import type { Outcome } from '../core/result.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';

/** A direct solver of the augmented system. */
export interface AugmentedInverse {
  /** B is A*. */
  readonly isAdjoint: boolean;
  /** α. */
  readonly identityScale: number;
  /** The size of the largest row of B over that of the least. */
  readonly rowSpread: number;
  /** Each vector holds the long block and then the short one. */
  solve(given: Vector, solved: Vector): void;
}

/**
 * B*·s squares the sizes of the rows. Beyond this spread, twice the precision no longer keeps the
 * rounding errors of the heavy rows from swamping the light ones, so B*·s is taken as zero.
 */
const stiffSpread = 1e7;
const leastTolerance = 4 * Number.EPSILON;

export const unrefinable: Outcome = {
  status: 'stagnated',
  message:
    'Refinement does not settle: A is so close to a matrix of lower rank that double precision ' +
    'cannot determine x. Add damping, remove nearly dependent columns, or raise the tolerance.',
};

/** A vector of the augmented system, and its blocks by their length. */
interface Blocks {
  whole: Vector;
  ofRows: Vector;
  ofColumns: Vector;
}

/** Minimizes ‖weights∘(b − Ax)‖, given the inverse for the weighted A. */
export class AugmentedRefinement implements Disposable {
  /** The latest correction's size beside x, in the ∞-norm. */
  error = Infinity;
  /** 'settled' once that meets the tolerance, and 'stalled' if it has stopped falling. */
  state: 'open' | 'settled' | 'stalled' = 'open';
  private readonly solution: Blocks;
  private readonly residual: Blocks;
  private readonly correction: Blocks;
  private readonly low: Blocks;
  private isFirst = true;

  constructor(
    private readonly A: BoundOperator,
    private readonly inverse: AugmentedInverse,
    private readonly tolerance: number,
    private readonly weights?: Vector,
  ) {
    const { space, domain } = A;
    const blocks = (): Blocks => {
      const whole = A.operator.workspace.borrow(space.length + domain.length);
      const cut = (inverse.isAdjoint ? domain : space).length;
      const [long, short] = [whole.subarray(0, cut), whole.subarray(cut)];
      const [ofRows, ofColumns] = inverse.isAdjoint ? [short, long] : [long, short];
      return { whole, ofRows, ofColumns };
    };
    [this.solution, this.residual] = [blocks(), blocks()];
    [this.correction, this.low] = [blocks(), blocks()];
    this.solution.whole.fill(0);
  }

  get isOpen(): boolean {
    return this.state === 'open';
  }

  get x(): Vector {
    return this.solution.ofColumns;
  }

  /** The first step solves, and each later one corrects. All take the same b. */
  step(b: Vector): void {
    const { solution, residual, correction } = this;
    const { space, domain } = this.A;
    if (this.isFirst) {
      weigh(residual.ofRows, this.weights, b);
      domain.zero(residual.ofColumns);
    } else {
      this.findRowResidual(b);
      this.findColumnResidual();
    }
    this.inverse.solve(residual.whole, correction.whole);

    const before = this.error;
    if (!this.isFirst) this.error = this.sizeOf(correction.ofColumns, b);
    const isFinite = domain.isFinite(correction.ofColumns);
    if (!isFinite || !(this.isFirst || this.error < before / 2)) {
      this.state = 'stalled';
      return;
    }
    this.isFirst = false;
    space.combine(solution.ofRows, 1, solution.ofRows, 1, correction.ofRows);
    domain.combine(this.x, 1, this.x, 1, correction.ofColumns);
    if (this.error <= Math.max(this.tolerance, leastTolerance)) this.state = 'settled';
  }

  [Symbol.dispose](): void {
    for (const { whole } of [this.solution, this.residual, this.correction, this.low]) {
      this.A.operator.workspace.giveBack(whole);
    }
  }

  /** An x below ε·‖b‖/‖A‖ is zero as far as b can tell, and has no digits to find. */
  private sizeOf(correction: Vector, b: Vector): number {
    const { A, weights } = this;
    const { field } = A.domain;
    const size = largest(A.domain, field, correction);
    const least =
      (Number.EPSILON * largest(A.space, field, b, weights)) / this.inverse.identityScale;
    return size === 0 ? 0 : size / Math.max(largest(A.domain, field, this.x), least);
  }

  /** W·(b − A·x), less α·s if B is A. */
  private findRowResidual(b: Vector): void {
    const { A, weights } = this;
    const high = A.space.copy(this.residual.ofRows, b);
    const low = A.space.zero(this.low.ofRows);
    countProducts(A.operator);
    A.operator.subtractPrecisely(this.x, { high, low }, false);
    weigh(high, weights, high);
    weigh(low, weights, low);
    this.finish(A.space, high, low, this.inverse.isAdjoint ? undefined : this.solution.ofRows);
  }

  /** −A*·W times the block that has a number for each row, less α·x if B is A*. */
  private findColumnResidual(): void {
    const { A, weights } = this;
    const { isAdjoint, rowSpread } = this.inverse;
    const high = A.domain.zero(this.residual.ofColumns);
    if (!isAdjoint && rowSpread > stiffSpread) return;
    const weighted = weigh(this.low.ofRows, weights, this.solution.ofRows);
    const low = A.domain.zero(this.low.ofColumns);
    countProducts(A.operator);
    A.operator.subtractPrecisely(weighted, { high, low }, true);
    this.finish(A.domain, high, low, isAdjoint ? this.x : undefined);
  }

  /** high ← high − α·s + low. The first two nearly cancel, so they go first. */
  private finish(space: VectorSpace, high: Vector, low: Vector, s: Vector | undefined): void {
    if (s) space.combine(high, 1, high, -this.inverse.identityScale, s);
    space.combine(high, 1, high, 1, low);
  }
}
