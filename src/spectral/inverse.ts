// Solves with a matrix or an operator, as accurately as a spectral transformation needs.
import { hasCode } from '../core/errors.js';
import { outputVector } from '../core/input.js';
import type { LinearOperator } from '../core/operator.js';
import { type Scalar, widthOf } from '../core/scalar.js';
import type { Builder, Solver } from '../core/solver.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import type { Factorization } from '../factorizations/factorization.js';
import { factorize } from '../factorizations/factorize.js';
import { addMatrices } from '../matrix/algebra.js';
import { assembled, Combination } from '../matrix/operators.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { VectorMap } from '../processes/krylov-decomposition.js';

/** An operator with at most this many entries is written out, a product for each column. */
const mostWrittenOut = 250_000;
const innerTolerance = 1e-14;

/** A new matrix equal to A, if its entries are known or few. */
export function entriesOf(A: LinearOperator): SparseMatrix | undefined {
  try {
    return assembled(A);
  } catch (error) {
    if (!hasCode(error, 'ERR_STRUCTURE')) throw error;
  }
  return A.rows * A.cols <= mostWrittenOut ? writtenOut(A) : undefined;
}

/** The entries of an operator, from its products with the columns of the identity. */
export function writtenOut(A: LinearOperator): SparseMatrix {
  const { rows, cols, field } = A;
  const width = widthOf(field);
  const values = outputVector(undefined, rows * cols * width);
  const unit = A.space(field, 'cols').allocate();
  const columns = Array.from({ length: cols }, (_, j) => {
    const column = values.subarray(j * rows * width, (j + 1) * rows * width);
    unit.fill(0)[j * width] = 1;
    A.applyInto(unit, column, false);
    return column;
  });
  using transposed = SparseMatrix.fromDense(columns, { field });
  return transposed.transpose();
}

/** a·A + b·M as a new matrix or operator, where M is the identity if it is absent. */
export function pencilAt(
  a: Scalar,
  A: LinearOperator,
  b: Scalar,
  M: LinearOperator | undefined,
): LinearOperator {
  if (!M) {
    using identity = SparseMatrix.identity(A.rows);
    return pencilAt(a, A, b, identity);
  }
  const isSparse = A instanceof SparseMatrix && M instanceof SparseMatrix;
  return isSparse ? addMatrices(a, A, b, M) : new Combination(a, A, b, M, 0);
}

/** B⁻¹ by a factorization where B's entries can be had, and otherwise by an iterative solver. */
export class Inverse implements Disposable {
  readonly factors: Factorization | undefined;
  private readonly solver: Solver | undefined;

  /** B must outlive it. */
  constructor(
    private readonly B: LinearOperator,
    builder: Builder,
  ) {
    using written = B instanceof SparseMatrix ? undefined : entriesOf(B);
    const matrix = B instanceof SparseMatrix ? B : written;
    this.factors = matrix?.whileHeld(() => factorize(matrix));
    if (!matrix) this.solver = builder.createSolver(B, { tolerance: innerTolerance });
  }

  /** The dimension of B's null space, as far as it is known. */
  get nullity(): number {
    return this.factors ? this.B.rows - this.factors.rank : 0;
  }

  /** Whether B is positive definite. An operator that is declared Hermitian is taken on trust. */
  get isDefinite(): boolean {
    return this.factors ? this.factors.inertia?.positive === this.B.rows : this.B.has('hermitian');
  }

  /** y = B⁻¹·x. Steps of refinement make up for the growth of the pivots. Only factors have an `adjoint`. */
  apply(y: Vector, x: Vector, { adjoint = false, refinements = 0 } = {}): void {
    const { B, factors } = this;
    const space = B.space(x.length > B.rows ? 'complex' : 'real');
    factors?.applyInto(x, y, adjoint);
    this.solver?.solve(x, { out: y, field: space.field });
    for (let step = 0; step < refinements; step++) this.refine(space, y, x, adjoint);
  }

  private refine(space: VectorSpace, y: Vector, x: Vector, adjoint: boolean): void {
    const { B, factors } = this;
    factors?.workspace.lend(x.length, (residual) => {
      B.applyInto(y, residual, adjoint);
      space.combine(residual, 1, x, -1, residual);
      factors.workspace.lend(x.length, (correction) => {
        factors.applyInto(residual, correction, adjoint);
        space.combine(y, 1, y, 1, correction);
      });
    });
  }

  [Symbol.dispose](): void {
    this.factors?.dispose();
    this.solver?.dispose();
  }
}

/** x ↦ inverse·factor·x, where one of the two may be the identity. */
export function quotientMap(
  inverse: Inverse | undefined,
  factor: LinearOperator | undefined,
  refinements = 0,
): VectorMap {
  return (y, x) => {
    if (!inverse) factor?.applyInto(x, y, false);
    else if (!factor) inverse.apply(y, x, { refinements });
    else {
      factor.workspace.lend(x.length, (product) => {
        factor.applyInto(x, product, false);
        inverse.apply(y, product, { refinements });
      });
    }
  };
}
