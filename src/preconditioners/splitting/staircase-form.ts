import { SkewsolveError } from '../../core/errors.js';
import type { OptionSchema } from '../../core/options.js';
import { portable } from '../../core/portable.js';
import { Preconditioner } from '../../core/preconditioner.js';
import { type Scalar, sub } from '../../core/scalar.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import {
  type Columns,
  type DenseLu,
  factorDense,
  multiplyDense,
  solveDense,
} from '../../dense/lu.js';
import { hermitianPartOf, normsOf, shiftMatrix, skewPartOf } from '../../matrix/algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { complementOf, imagesOf, spanBeyond, unitVectors } from '../../processes/column-span.js';
import { choleskyInverse } from './inverses.js';

export interface RankOptions {
  /** What lies below this share of the matrix's norm counts as zero. Default: 1e-10. */
  rankTolerance?: number;
}

export const rankSchema: OptionSchema<RankOptions> = {
  rankTolerance: { type: 'number', min: 1e-15, max: 1, about: 'relative size of zero (1e-10)' },
};

const denseLimit = 1000;

export function checkDenseLimit(user: string, order: number, advice = ''): void {
  if (order <= denseLimit) return;
  const message = `${user} is dense, and takes an order of at most ${denseLimit}; this is ${order}.`;
  throw new SkewsolveError('ERR_SIZE_LIMIT', `${message} ${advice}`.trim());
}

/** √(‖A‖₁·‖A‖∞), which bounds ‖A‖₂. */
export function normBound(A: SparseMatrix): number {
  const { one, infinity } = normsOf(A);
  return one === 0 ? 0 : one * Math.sqrt(infinity / one);
}

/** The size below which a part of A counts as zero. */
export function rankCut(A: SparseMatrix, { rankTolerance = 1e-10 }: RankOptions): number {
  return rankTolerance * normBound(A);
}

/** One block row of the block tridiagonal U*·A·U, after elimination. */
interface Stair {
  basis: Vector[];
  pivot: Columns;
  factors: DenseLu;
  /** The blocks left of the diagonal and above it; empty where nothing couples. */
  left: Columns;
  above: Columns;
}

/**
 * The staircase form of a matrix whose Hermitian part is semidefinite (Güdücü, Liesen, Mehrmann and
 * Szyld 2022, Lemmas 4.1 and 4.2). It applies the pseudo-inverse of A.
 */
export class StaircaseForm extends Preconditioner {
  static {
    portable(this, 'StaircaseForm');
  }

  /** The coupled blocks, then the nonsingular part of the uncoupled one. */
  readonly stairs: Stair[] = [];
  readonly coupled: number;
  /** A basis of the null space of A, which is that of A* too. */
  readonly kernel: Vector[];
  private readonly space: VectorSpace;

  constructor(A: SparseMatrix, options: RankOptions) {
    const traits = { fixed: true, symmetric: false, definite: false };
    super({ id: 'staircase', size: A.rows, field: A.field, ...traits });
    checkDenseLimit('The staircase form', A.rows, "Use 'dissipative-schur' or 'lu'.");
    const space = (this.space = new VectorSpace(A.rows, A.field));
    const cut = rankCut(A, options);
    using H = hermitianPartOf(A);
    using S = skewPartOf(A);
    using raised = shiftMatrix(H, Math.max(cut, 1e-12 * normBound(A)) || 1);
    choleskyInverse(raised, notSemidefinite).dispose();

    const known: Vector[] = [];
    let basis = spanBeyond(space, known, imagesOf(H, unitVectors(space)), cut);
    while (basis.length > 0) {
      this.addStair(A, basis, this.stairs.at(-1));
      known.push(...basis);
      basis = spanBeyond(space, known, imagesOf(S, basis), cut);
    }
    this.coupled = this.stairs.length;
    basis = spanBeyond(space, known, imagesOf(S, complementOf(space, known)), cut);
    if (basis.length > 0) this.addStair(A, basis, undefined);
    this.kernel = complementOf(space, [...known, ...basis]);
  }

  applyInto(r: Vector, z: Vector): void {
    const { stairs, space } = this;
    if (r.length > space.length) {
      this.applyByParts(r, z, (input, output) => {
        this.applyInto(input, output);
      });
      return;
    }
    const sides: Scalar[][] = [];
    let y: Scalar[] = [];
    for (const { basis, factors, left } of stairs) {
      const side = minus(space.innerProducts(basis, [r])[0], left, y);
      sides.push(side);
      y = solveDense(factors, side);
    }
    space.zero(z);
    for (let i = stairs.length - 1; i >= 0; i--) {
      y = solveDense(stairs[i].factors, minus(sides[i], stairs.at(i + 1)?.above ?? [], y));
      space.accumulate([z], stairs[i].basis, [y]);
    }
  }

  /** D_i = A_ii − A_{i,i−1}·D_{i−1}⁻¹·A_{i−1,i}. */
  private addStair(A: SparseMatrix, basis: Vector[], previous: Stair | undefined): void {
    const { space } = this;
    const images = imagesOf(A, basis);
    const left = previous ? space.innerProducts(basis, imagesOf(A, previous.basis)) : [];
    const above = previous ? space.innerProducts(previous.basis, images) : [];
    const pivot = space
      .innerProducts(basis, images)
      .map((column, j) =>
        previous ? minus(column, left, solveDense(previous.factors, above[j])) : column,
      );
    const factors = factorDense(pivot);
    if (!factors) throw new SkewsolveError('ERR_FACTORIZATION', singularPivot);
    this.stairs.push({ basis, pivot, factors, left, above });
  }
}

/** b − M·y, where an empty M is zero. */
function minus(b: Scalar[], M: Columns, y: Scalar[]): Scalar[] {
  return M.length === 0 ? b : multiplyDense(M, y).map((entry, i) => sub(b[i], entry));
}

const notSemidefinite = "The Hermitian part of A is not positive semidefinite. Use 'lu'.";
const singularPivot = 'A block of the staircase form is singular. Raise rankTolerance.';
