// The results of a solve that was interrupted before it could start.
import { BoundOperator } from './bound-operator.js';
import { complete, drive } from './driver.js';
import type { LinearOperator } from './operator.js';
import { interruptedOutcome } from './progress.js';
import { Reduction } from './reduction.js';
import type { Request } from './request.js';
import type { SolveResult } from './result.js';
import { Loan, Workspace } from './workspace.js';

export function unsolvedResults(
  A: LinearOperator,
  method: string,
  requests: readonly Request[],
  setupMs = 0,
): SolveResult[] {
  const used = { method, preconditioner: 'none', setupMs };
  return requests.map((request) => {
    const { fixed } = request;
    if (!fixed) return { ...unsolved(A, request), ...used };
    using reduction = new Reduction(A, fixed.indices, 'products');
    const reduced = reduction.reduce(request, fixed, new Loan(reduction.workspace));
    return reduction.conclude(request, fixed, { ...unsolved(reduction.A, reduced), ...used });
  });
}

/** The verdict on the initial guess. */
function unsolved(
  A: LinearOperator,
  request: Request,
): Omit<SolveResult, 'method' | 'preconditioner' | 'setupMs'> {
  const bound = BoundOperator.over(A, request.field);
  const steps = (): never => {
    throw new Error('No step was allowed.');
  };
  const idle = { A: bound, M: undefined, workspace: new Workspace(), patience: 1, steps };
  const verdict = complete(drive(idle, { ...request, maxIterations: 0 }));
  if (request.estimateError) verdict.errorEstimate = verdict.relativeResidual === 0 ? 0 : 1;
  return verdict.converged ? verdict : { ...verdict, ...interruptedOutcome() };
}
