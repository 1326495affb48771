// The solves with parts of A that the splitting methods are made of.
import { hasCode, SkewsolveError } from '../../core/errors.js';
import { checkInterrupt } from '../../core/interrupt.js';
import type { LinearOperator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import type { Status } from '../../core/result.js';
import type { Builder } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { factorize } from '../../factorizations/factorize.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { InnerSolver } from '../composition/inner-solver.js';

/** An inner iteration this accurate stands in for a factorization. */
export const exactTolerance = 1e-13;

export const notDefinite =
  "The Hermitian part of A is not positive definite. If it is semidefinite, use 'dissipative-schur' " +
  "or 'staircase'; otherwise use 'gmres'.";

/** An inner solve from zero, always of at least one step, whose outcome its owner can read. */
export class InnerIteration extends InnerSolver {
  static {
    portable(this, 'InnerIteration');
  }

  /** How the latest solve on this thread ended. */
  status: Status = 'converged';

  /** @internal A matrix that proves indefinite gives z = 0, which fails any test of r*z > 0. */
  override applyInto(r: Vector, z: Vector, adjoint: boolean, tolerance?: number): void {
    this.status = this.solveInto(r, z, adjoint, tolerance).status;
    checkInterrupt();
    if (this.status === 'indefinite') z.fill(0);
  }
}

/** `options` are those of createSolver. A tolerance of 0 means as exact as an iteration can be. */
export function innerIteration(
  builder: Builder,
  A: LinearOperator,
  options: { method: string } & Record<string, unknown>,
  tolerance: number,
): InnerIteration {
  using solver = builder.createSolver(A, options);
  return new InnerIteration(solver, {
    tolerance: tolerance || exactTolerance,
    maxIterations: Math.max(1000, 10 * A.rows),
    fixed: tolerance === 0,
    symmetric: options.method === 'cg' || options.method === 'minres',
  });
}

/** H⁻¹ to rounding level: a Cholesky factor, or CG for an operator. */
export function definiteInverse(
  builder: Builder,
  H: LinearOperator,
  complaint = notDefinite,
): Preconditioner {
  if (H instanceof SparseMatrix) return choleskyInverse(H, complaint);
  return innerIteration(builder, H, { method: 'cg' }, 0);
}

export function choleskyInverse(H: SparseMatrix, complaint: string): Preconditioner {
  try {
    const factor = factorize(H, { method: 'cholesky' });
    if (factor.definite) return factor;
    factor.dispose();
  } catch (error) {
    if (!hasCode(error, 'ERR_FACTORIZATION')) throw error;
  }
  throw new SkewsolveError('ERR_FACTORIZATION', complaint);
}

/** A⁻¹ by a complete factorization. */
export function nonsingularInverse(A: SparseMatrix, complaint: string): Preconditioner {
  const factor = factorize(A);
  if (factor.rank === A.rows) return factor;
  factor.dispose();
  throw new SkewsolveError('ERR_FACTORIZATION', complaint);
}
