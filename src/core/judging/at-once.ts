// The verdict on an x that a factorization gave in one pass. Nearly always it meets the criterion,
// and the driver, with its cycles and its best iterate, would cost a small solve more than all else.
import type { BoundOperator } from '../bound-operator.js';
import type { Request } from '../request.js';
import { convergedOutcome } from '../result.js';
import type { Vector } from '../vector-space.js';
import { Criterion } from './criterion.js';
import { safeNorm, type Verdict } from './judge.js';

/** Whether a solve wants the judge's verdict, and has nobody watching its steps. */
export const mayEndAtOnce = ({ history, onIteration, unverified }: Request): boolean =>
  !history && !onIteration && !unverified;

/**
 * What the judge would say after one step had led to request.x, if that is 'converged'. It takes
 * one product in any case. `r` is work space.
 */
export function verdictAtOnce(A: BoundOperator, request: Request, r: Vector): Verdict | undefined {
  const { b, x } = request;
  const criterion = new Criterion(A, b, request);
  const { bNorm, target } = criterion;
  const residualNorm = criterion.residual(r, x);
  if (!(bNorm > target && bNorm >= 1 / safeNorm && bNorm <= safeNorm)) return undefined;
  const { norm, size, converged } = criterion.read(x, r, residualNorm);
  if (!(converged && size <= target)) return undefined;
  const { status, message } = convergedOutcome(A.operator.evidentSingularity());
  return {
    x,
    converged,
    status,
    message,
    relativeResidual: norm / bNorm,
    backwardError: criterion.backwardError(x, r),
    iterations: 1,
    matvecs: 1,
    solveMs: 0,
  };
}
