import { uncounted } from './counters.js';
import { interruptReason, isInterruptible } from './interrupt.js';
import type { Request } from './request.js';
import type { Outcome, SolveResult } from './result.js';
import type { VectorSpace } from './vector-space.js';

/** In rising precedence. */
const stops: readonly (Outcome | undefined)[] = [
  undefined,
  { status: 'time-limit', message: 'The time limit ran out. Raise timeLimitMs, or go on from x.' },
  { status: 'stopped', message: 'onIteration asked to stop.' },
  { status: 'stopped', message: 'The solve was aborted.' },
];

/** Counts a solve's steps, tells its observers, and says when a limit has been reached. */
export class Progress {
  iterations: number;
  readonly history: number[] | undefined;
  private readonly startedAt = performance.now();
  /** Whether any of the processes that share the space has a callback. */
  private readonly isObserved: boolean;
  private stopRequested = false;

  constructor(
    private readonly request: Pick<Request, 'history' | 'onIteration' | 'maxIterations'>,
    private readonly space: VectorSpace,
    /** The part of the solve that is already done. */
    private readonly past?: Pick<SolveResult, 'iterations' | 'history' | 'solveMs'>,
  ) {
    this.iterations = past?.iterations ?? 0;
    this.history = request.history ? (past?.history ?? []) : undefined;
    this.isObserved = space.isTrueAnywhere(request.onIteration !== undefined);
  }

  get elapsedMs(): number {
    return performance.now() - this.startedAt + (this.past?.solveMs ?? 0);
  }

  get stepsLeft(): number {
    return this.request.maxIterations - this.iterations;
  }

  step(relativeResidual: number): void {
    const iteration = ++this.iterations;
    this.history?.push(relativeResidual);
    const { onIteration } = this.request;
    if (!onIteration) return;
    const info = { iteration, relativeResidual, elapsedMs: this.elapsedMs };
    if (uncounted(() => onIteration(info)) === false) this.stopRequested = true;
  }

  /** The reason to take no further step, if there is one. */
  limit(): Outcome | undefined {
    const stop = isInterruptible() || this.isObserved ? this.agreedStop() : undefined;
    if (stop !== undefined || this.stepsLeft > 0) return stop;
    return outOfSteps(this.iterations);
  }

  private agreedStop(): Outcome | undefined {
    const isRequested = this.isObserved && this.space.isTrueAnywhere(this.stopRequested);
    const reason = interruptReason();
    return stops[reason === 'aborted' ? 3 : isRequested ? 2 : reason ? 1 : 0];
  }
}

/** The outcome of work that ended with ERR_INTERRUPTED. */
export function interruptedOutcome(): Outcome {
  return stops[interruptReason() === 'aborted' ? 3 : 1] as Outcome;
}

export function outOfSteps(iterations: number): Outcome {
  return {
    status: 'max-iterations',
    message:
      `The tolerance was not met in ${iterations} steps. ` +
      'Raise maxIterations, or use a stronger preconditioner or a direct method.',
  };
}
