// What solveWithAdjoint and scatteringAmplitude share: check, set up, run and free, on any thread.
import { complete, type Session } from '../core/driver.js';
import { AbortError, hasCode } from '../core/errors.js';
import type { RightHandSide } from '../core/input.js';
import { nestedInterrupt, withInterrupt } from '../core/interrupt.js';
import { defaultScheduler } from '../core/jobs/scheduler.js';
import type { Task, TaskControl } from '../core/jobs/task.js';
import { checkOperatorFits, type SolverOptions, solverSchema } from '../core/method.js';
import { asOperator, type LinearOperator, type Operator } from '../core/operator.js';
import { checkOptions, type OptionSchema } from '../core/options.js';
import { checkSignal, type ControlOptions, splitOptions } from '../core/request.js';
import { withBuilder } from '../core/solver.js';
import { automaticPreconditioner } from '../solvers/adjoint/automatic.js';
import {
  type AdjointRunOptions,
  adjointRunSchema,
  makePair,
  type Pair,
} from '../solvers/adjoint/pair.js';
import { QmrDual } from '../solvers/adjoint/qmr-dual.js';
import { builder } from './builder.js';

type OnIteration = ControlOptions['onIteration'];

/** The options that say what to set up. */
type SetUp = Pick<SolverOptions, 'preconditioner' | 'allowUnsafePreconditioner'> & {
  method?: string;
};

interface Input<Own> {
  A: LinearOperator;
  pair: Pair;
  options: Own;
}

export interface Recipe<Own extends SetUp, Result> {
  name: string;
  /** The options beyond those of every solve. */
  schema: OptionSchema;
  /** Sets up, runs and frees. Without a preconditioner its set-up cannot be interrupted. */
  session(input: Input<Own>, onIteration: OnIteration): Session<Result>;
  /** Adds time that was spent before `session`. */
  addSetupTime(result: Result, ms: number): void;
}

export class AdjointCall<Own extends SetUp, Result> {
  readonly task: Task<Input<Own>, Result>;

  constructor(private readonly recipe: Recipe<Own, Result>) {
    this.task = {
      name: recipe.name,
      run: (input, onIteration) => this.session(input, onIteration),
      unstarted: (input) => complete(this.unpreconditioned(input)),
    };
  }

  run(A: Operator, b: RightHandSide, g: RightHandSide, options: Own & AdjointRunOptions): Result {
    const [input, control] = this.parse(A, b, g, options);
    const session = this.session(input, control.onIteration);
    const result = withInterrupt(nestedInterrupt(control), () => complete(session));
    if (control.signal?.aborted) throw new AbortError(result, control.signal.reason);
    return result;
  }

  async runAsync(
    A: Operator,
    b: RightHandSide,
    g: RightHandSide,
    options: Own & AdjointRunOptions,
  ): Promise<Result> {
    return defaultScheduler().submit(this.task, ...this.parse(A, b, g, options));
  }

  private parse(
    given: Operator,
    b: RightHandSide,
    g: RightHandSide,
    options: Own & AdjointRunOptions,
  ): [Input<Own>, TaskControl] {
    const { name, schema } = this.recipe;
    const A = asOperator(given);
    checkOptions(options, name, adjointRunSchema, solverSchema, schema);
    checkOperatorFits({ ...QmrDual.definition, id: name }, A);
    const [run, own] = splitOptions(options, adjointRunSchema);
    const { signal, timeLimitMs, onIteration } = run;
    checkSignal(signal);
    const input = { A, pair: makePair(A, b, g, run), options: own as Own };
    return [input, { signal, timeLimitMs, onIteration }];
  }

  private *session(input: Input<Own>, onIteration: OnIteration): Session<Result> {
    const { A, options } = input;
    const startedAt = performance.now();
    try {
      const isOpen = (options.method ?? 'auto') === 'auto' && options.preconditioner === undefined;
      using chosen = isOpen ? automaticPreconditioner(A) : undefined;
      const choosingMs = performance.now() - startedAt;
      const preconditioner = chosen ?? options.preconditioner;
      const settled = { ...input, options: withBuilder({ ...options, preconditioner }, builder) };
      const result = yield* this.recipe.session(settled, onIteration);
      this.recipe.addSetupTime(result, choosingMs);
      return result;
    } catch (error) {
      if (!hasCode(error, 'ERR_INTERRUPTED')) throw error;
      return yield* this.unpreconditioned(input);
    }
  }

  /** For a call that was interrupted during set-up: it only measures the initial guesses. */
  private unpreconditioned(input: Input<Own>): Session<Result> {
    const options = { ...input.options, preconditioner: 'none' };
    return this.recipe.session({ ...input, options }, undefined);
  }
}
