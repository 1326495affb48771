import type { AnyFloat64Array } from './returned.js';

export type Status =
  | 'converged'
  | 'least-squares'
  | 'max-iterations'
  | 'stagnated'
  | 'diverged'
  | 'breakdown'
  | 'indefinite'
  | 'singular'
  | 'time-limit'
  | 'stopped';

export interface SolveResult {
  /** Always finite. */
  x: AnyFloat64Array;
  /** Whether this x meets the `criterion`, judged from A and the recomputed b − Ax. */
  converged: boolean;
  status: Status;
  /** What happened and, short of convergence, what to try. */
  message: string;
  /** ‖b − Ax‖₂/‖b‖₂, recomputed; 0 for b = 0. */
  relativeResidual: number;
  /** The relative change in A and b, with the rows at a common scale, that would make x exact. */
  backwardError: number;
  /** With `estimateError`: about ‖x − x*‖∞/‖x*‖∞. It is 1 where no digit can be vouched for. */
  errorEstimate?: number;
  /** With `fixed`: A·x − b at its indices, in their order. */
  reactions?: AnyFloat64Array;
  /** The numerical rank of A, where a factorization has found it. */
  rank?: number;
  /** Krylov steps, not restart cycles. A direct method counts its solves with the factors. */
  iterations: number;
  /** The steps of all inner solves, for a method that runs an inner solver of its own. */
  innerIterations?: number;
  /** Products with A or its adjoint. */
  matvecs: number;
  method: string;
  preconditioner: string;
  /** The nonzeros of whatever was factored. */
  fill?: number;
  setupMs: number;
  solveMs: number;
  /** With `history`: the method's estimate of the relative residual, at the start and each step. */
  history?: number[];
  /** From `auto`: why it chose as it did. */
  reason?: string;
}

/** Why a solve ends short of the tolerance. The driver still checks the true residual. */
export interface Outcome {
  status: Exclude<Status, 'converged'>;
  message: string;
}

/** `singularity` says why A is singular, if that is known. */
export function convergedOutcome(singularity?: string): { status: 'converged'; message: string } {
  const remark = singularity && ` x is one of many solutions, since ${singularity}.`;
  return { status: 'converged', message: `The residual meets the tolerance.${remark ?? ''}` };
}

export const breakdown = (message: string): Outcome => ({ status: 'breakdown', message });
export const indefinite = (message: string): Outcome => ({ status: 'indefinite', message });
export const singular = (message: string): Outcome => ({ status: 'singular', message });

export const diverged: Outcome = {
  status: 'diverged',
  message:
    'The iteration diverged, and x is the best iterate seen. ' +
    "Try another preconditioner, the method 'gmres', or a direct method.",
};

export const stagnated: Outcome = {
  status: 'stagnated',
  message:
    'The residual has stopped falling. If it is near rounding level, raise the tolerance; ' +
    'otherwise use a stronger preconditioner, a longer restart or a direct method.',
};

export const outOfRange = breakdown(
  'The solution is outside the range of doubles. Rescale A or b.',
);

/** An iteration cannot tell a singular value of zero from a very small one. */
export const notInRange =
  'b is not in the range of A, unless A is too badly conditioned for this method to tell.';

export const leastSquares: Outcome = {
  status: 'least-squares',
  message: `${notInRange} This x minimizes ‖b − Ax‖.`,
};

export const notFinite = breakdown(
  'A product with A or the preconditioner was not finite. Check both, and their scale.',
);

export const indefinitePreconditioner: Outcome = indefinite(
  "The preconditioner is not positive definite. Use a definite one, or the method 'gmres'.",
);
