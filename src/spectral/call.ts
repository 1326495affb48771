// What every spectral function shares: its limits, its observer and its asynchronous twin.
import { complete, type Session } from '../core/driver.js';
import { AbortError, hasCode } from '../core/errors.js';
import { checkInterrupt, nestedInterrupt, withInterrupt } from '../core/interrupt.js';
import { defaultScheduler } from '../core/jobs/scheduler.js';
import type { Task, TaskControl } from '../core/jobs/task.js';
import { checkOptions, type OptionSchema } from '../core/options.js';
import { interruptedOutcome, Progress } from '../core/progress.js';
import { checkSignal, type ControlOptions, controlSchema, splitOptions } from '../core/request.js';
import type { Outcome } from '../core/result.js';
import { VectorSpace } from '../core/vector-space.js';

/** The limits and the observer of a spectral computation. */
export interface SpectralControls {
  /** The most steps, each of which multiplies or solves with one block of vectors. */
  maxIterations?: number;
  timeLimitMs?: number;
  signal?: AbortSignal;
  /** Called after each step. Return false to stop. */
  onIteration?: ControlOptions['onIteration'];
}

const controlsSchema: OptionSchema<SpectralControls> = {
  maxIterations: { ...controlSchema.maxIterations, about: 'most steps' },
  timeLimitMs: controlSchema.timeLimitMs,
  signal: controlSchema.signal,
  onIteration: controlSchema.onIteration,
};

const defaultSteps = 100_000;

/** Counts the steps of a spectral computation, tells its observer, and says when it must stop. */
export class Watch {
  private readonly progress: Progress;

  constructor({ maxIterations = defaultSteps, onIteration }: SpectralControls = {}) {
    this.progress = new Progress({ maxIterations, onIteration }, new VectorSpace(0, 'real'));
  }

  get iterations(): number {
    return this.progress.iterations;
  }

  get elapsedMs(): number {
    return this.progress.elapsedMs;
  }

  /** Records a step and lets other work run. It returns the reason to take no further one, if any. */
  *step(relativeResidual: number): Session<Outcome | undefined> {
    this.progress.step(relativeResidual);
    yield;
    return this.limit();
  }

  limit(): Outcome | undefined {
    const outcome = this.progress.limit();
    return outcome && this.reworded(outcome);
  }

  /** The outcome of work that ended with ERR_INTERRUPTED. */
  interrupted(): Outcome {
    return this.reworded(interruptedOutcome());
  }

  /** A solve's advice does not apply here. */
  private reworded({ status, message }: Outcome): Outcome {
    if (status === 'time-limit') {
      return { status, message: 'The time limit ran out. Raise timeLimitMs.' };
    }
    if (status !== 'max-iterations') return { status, message: message.replace('solve', 'call') };
    return { status, message: `${this.iterations} steps were not enough. Raise maxIterations.` };
  }
}

export interface SpectralRecipe<Operands extends unknown[], Own, Input, Result> {
  name: string;
  /** The options beyond SpectralControls. */
  schema: OptionSchema<Own>;
  /** Checks the arguments, on the caller's thread. What it returns must be able to go to a worker. */
  parse(operands: Operands, options: Own): Input;
  /** Sets up, computes and frees. It may end with ERR_INTERRUPTED. */
  session(input: Input, watch: Watch): Session<Result>;
  /** The result of a call that ended before it had anything to show. */
  unfinished(input: Input, outcome: Outcome, watch: Watch): Result;
}

interface Order<Input> {
  input: Input;
  maxIterations: number | undefined;
}

/** A spectral function in its blocking and asynchronous forms. `task` is listed in async/tasks.ts. */
export class SpectralCall<Operands extends unknown[], Own, Input, Result> {
  readonly task: Task<Order<Input>, Result>;

  constructor(private readonly recipe: SpectralRecipe<Operands, Own, Input, Result>) {
    this.task = {
      name: recipe.name,
      run: (order, onIteration) => this.session(order, onIteration),
      unstarted: (order) => complete(this.session(order, undefined)),
    };
  }

  run(operands: Operands, options: Own & SpectralControls): Result {
    const [order, control] = this.parse(operands, options);
    const session = this.session(order, control.onIteration);
    const result = withInterrupt(nestedInterrupt(control), () => complete(session));
    if (control.signal?.aborted) throw new AbortError(result, control.signal.reason);
    return result;
  }

  async runAsync(operands: Operands, options: Own & SpectralControls): Promise<Result> {
    return defaultScheduler().submit(this.task, ...this.parse(operands, options));
  }

  private parse(operands: Operands, options: Own & SpectralControls): [Order<Input>, TaskControl] {
    const { recipe } = this;
    checkOptions(options, recipe.name, controlsSchema, recipe.schema);
    const [{ maxIterations, ...control }, own] = splitOptions(options, controlsSchema);
    checkSignal(control.signal);
    return [{ input: recipe.parse(operands, own as Own), maxIterations }, control];
  }

  private *session(
    { input, maxIterations }: Order<Input>,
    onIteration: SpectralControls['onIteration'],
  ): Session<Result> {
    const watch = new Watch({ maxIterations, onIteration });
    try {
      checkInterrupt();
      return yield* this.recipe.session(input, watch);
    } catch (error) {
      if (!hasCode(error, 'ERR_INTERRUPTED')) throw error;
      return this.recipe.unfinished(input, watch.interrupted(), watch);
    }
  }
}
