import { leastSquares, type Outcome, singular } from '../core/result.js';
import type { Run } from '../core/run.js';

/** The outcome of a minimal-residual method whose residual has become a null vector of A*. */
export function inconsistent(run: Run): Outcome {
  if (!run.M) return leastSquares;
  return singular(
    'A is singular and b is not in its range. For the least-squares solution, solve without a ' +
      'preconditioner.',
  );
}
