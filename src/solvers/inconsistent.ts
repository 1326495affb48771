import { leastSquares, notInRange, type Outcome, singular } from '../core/result.js';
import type { Run } from '../core/run.js';

const largestCosine = 1e-4;

/**
 * Whether r is orthogonal to every column of A, given a value of ‖A*r‖/‖r‖ that is negligible beside
 * ‖A‖. That alone would overlook the short columns of a badly scaled A, such as one with penalties
 * on its diagonal. Where the columns are not known, it has to suffice.
 */
export function isNullResidual({ A, M }: Run, normalResidual: number): boolean {
  return M !== undefined || normalResidual <= largestCosine * A.operator.leastColumnNorm();
}

/** The outcome of a minimal-residual method whose residual has become a null vector of A*. */
export function inconsistent(run: Run, preconditioned = run.M !== undefined): Outcome {
  if (!preconditioned) return leastSquares;
  return singular(`${notInRange} For least squares, solve without a preconditioner.`);
}
