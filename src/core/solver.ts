import { BoundOperator } from './bound-operator.js';
import { observed } from './diagnostics.js';
import { complete, drive, type Session, type Verdict } from './driver.js';
import { SkewsolveError } from './errors.js';
import { refuseFixed } from './fixed.js';
import type { RightHandSide, VectorInput } from './input.js';
import { interruptible, nestedInterrupt, withInterrupt } from './interrupt.js';
import { pack } from './jobs/parcel.js';
import { defaultScheduler } from './jobs/scheduler.js';
import { snapshot } from './jobs/snapshot.js';
import { solverCall, submitSolve, submitSolveMany } from './jobs/solving.js';
import { confirmed, type Solvable, withErrorEstimate } from './judging/accuracy.js';
import { ProjectedSolve } from './judging/projected-solve.js';
import type { Scalable } from './judging/scaled-run.js';
import type { KnownNullSpace } from './known-null-space.js';
import { type BuildOptions, withinLimits } from './limits.js';
import {
  checkOperatorFits,
  checkPreconditionerFits,
  type MethodDefinition,
  type SolverOptions,
  solverSchema,
} from './method.js';
import {
  asOperator,
  type LinearOperator,
  type Operator,
  throwIfAbortedAnywhere,
  together,
} from './operator.js';
import { checkOptions } from './options.js';
import { following } from './precedents.js';
import type { Preconditioner } from './preconditioner.js';
import {
  checkSignal,
  type ControlOptions,
  controlSchema,
  makeRequest,
  makeRequests,
  type ManyRunOptions,
  type Request,
  type RunOptions,
  runSchema,
  type SolverDefaults,
  splitOptions,
  withDefaults,
} from './request.js';
import { type PreconditionerBuilder, resolvePreconditioner } from './resolve-preconditioner.js';
import { Resource } from './resource.js';
import type { SolveResult } from './result.js';
import type { Run, Steps } from './run.js';
import type { Field } from './scalar.js';

/**
 * Builds methods and preconditioners from their ids. They refer to one another by id in both
 * directions, so none can import the tables that list them all: the registry passes them this.
 */
export interface Builder extends PreconditionerBuilder {
  createSolver(A: LinearOperator, options: object): Solver;
}

/** How to set a solver up again: its options, apart from the defaults of its solves. */
export interface Recipe {
  builder: Builder;
  options: object;
  /** The matrices and preconditioners among the options. */
  resources: Resource[];
}

const builderKey = Symbol('builder');

interface MayHaveBuilder {
  [builderKey]?: Builder;
}

/** The builder goes among the options, since a public constructor has no argument for it. */
export function withBuilder<Options extends object>(options: Options, builder: Builder): Options {
  const copy = Object.create(Object.getPrototypeOf(options) as object | null) as MayHaveBuilder;
  copy[builderKey] = builder;
  return Object.assign(copy, options);
}

export function builderIn(options: object): Builder {
  return (options as MayHaveBuilder)[builderKey] ?? missingBuilder();
}

function missingBuilder(): never {
  throw new Error('Options that name a method or a preconditioner must come from withBuilder.');
}

const setUpWithFixed = 'Give its indices at set-up, with createSolver(A, { fixed }).';

/** A method set up for one matrix, to solve with as often as needed. */
export abstract class Solver extends Resource {
  /** The method's id. */
  readonly method: string;
  /** The time that set-up took. */
  setupMs = 0;
  /** @internal */
  readonly A: LinearOperator;
  /** @internal May hold a signal and a callback, which never go to a worker. */
  readonly defaults: SolverDefaults;
  /** @internal Only a solver that a caller made has one. */
  recipe: Recipe | undefined;
  /** @internal Whether its sessions need no confirming. */
  protected readonly confirmsItself: boolean = false;
  /** Absent where one method constructs another from parts that are built already. */
  private readonly givenBuilder: Builder | undefined;

  constructor(definition: MethodDefinition, A: Operator, options: SolverOptions) {
    super();
    refuseFixed(options, `Use createSolver(A, { method: '${definition.id}', fixed }).`);
    checkOptions(options, `'${definition.id}'`, solverSchema, definition.options);
    checkSignal(options.signal);
    const operator = asOperator(A);
    checkOperatorFits(definition, operator);
    this.method = definition.id;
    this.A = this.hold(operator);
    [this.defaults] = splitOptions(options, controlSchema);
    this.givenBuilder = (options as MayHaveBuilder)[builderKey];
  }

  /** @internal */
  protected get builder(): Builder {
    return this.givenBuilder ?? missingBuilder();
  }

  solve(b: RightHandSide, options: RunOptions = {}): SolveResult {
    return together(this.A, options, () => {
      this.assertLive();
      const merged = withDefaults(this.defaults, options);
      return this.runBlocking(this.answer(makeRequest(this.A, b, merged)), merged);
    });
  }

  /** One result for each right-hand side. */
  solveMany(columns: readonly RightHandSide[], options: ManyRunOptions = {}): SolveResult[] {
    return together(this.A, { columns, options }, () => {
      this.assertLive();
      const merged = withDefaults(this.defaults, options);
      return this.runBlocking(this.answerMany(makeRequests(this.A, columns, merged)), merged);
    });
  }

  /** Solves off the event loop. */
  async solveAsync(b: RightHandSide, options: RunOptions = {}): Promise<SolveResult> {
    return submitSolve(defaultScheduler(), solverCall(this, options), b);
  }

  async solveManyAsync(
    columns: readonly RightHandSide[],
    options: ManyRunOptions = {},
  ): Promise<SolveResult[]> {
    return submitSolveMany(defaultScheduler(), solverCall(this, options), columns);
  }

  /**
   * A new solver with the same options for another matrix, or for this one with other values as
   * `withValues` takes them. It keeps the choice of `auto`, and every analysis and every set of
   * multigrid aggregates that fits the new matrix.
   */
  refactor(changed: Operator | VectorInput, limits: BuildOptions = {}): Solver {
    this.assertLive();
    return withinLimits('refactor', limits, {}, () => this.successor(changed, this.recipe));
  }

  /** @internal */
  successor(changed: Operator | VectorInput, recipe: Recipe | undefined): Solver {
    if (!recipe) {
      const message = 'This solver came without its options. Use createSolver.';
      throw new SkewsolveError('ERR_UNSUPPORTED', message);
    }
    const isValues = Array.isArray(changed) || ArrayBuffer.isView(changed);
    return Resource.whileAllHeld([this.A, ...recipe.resources], () => {
      using made = isValues ? this.A.withValues?.(changed as VectorInput) : undefined;
      if (isValues && !made) {
        const message = "refactor was given values, but this solver's A is an operator. Pass one.";
        throw new SkewsolveError('ERR_STRUCTURE', message);
      }
      const A = made ?? asOperator(changed, 'changed');
      const options = Object.assign({}, recipe.options, this.defaults);
      return following(this, () => recipe.builder.createSolver(A, options)).follow(recipe);
    });
  }

  /** @internal Keeps a copy of the options that a caller made it with, for `refactor`. */
  remember(builder: Builder, given: object): this {
    const resources: Resource[] = [];
    const options = snapshot(splitOptions(given, runSchema)[1], resources);
    options.method ??= this.method;
    return this.follow({ builder, options, resources });
  }

  private follow(recipe: Recipe): this {
    for (const resource of recipe.resources) this.hold(resource);
    this.recipe = recipe;
    return this;
  }

  /** @internal A callback that only set-up used must not keep the solves off the workers. */
  travellingFields(): object {
    const { signal, onIteration, ...defaults } = this.defaults;
    const recipe = this.recipe && pack(this.recipe, this.recipe.resources) && this.recipe;
    return Object.assign({}, this, { defaults, recipe });
  }

  /** @internal A caller's solve: a session, and what is then found out about its error. */
  *answer(request: Request): Session<SolveResult> {
    refuseFixed(request, setUpWithFixed);
    const known = this.nullSpaceFor(request);
    if (known) {
      const projected = new ProjectedSolve(this.A, request, known);
      const { request: reachable } = projected;
      return projected.conclude(yield* this.review(reachable, yield* this.session(reachable)));
    }
    const result = yield* this.session(request);
    return result.converged && !request.estimateError
      ? result
      : yield* this.review(request, result);
  }

  /** @internal */
  *answerMany(given: readonly Request[]): Session<SolveResult[]> {
    // The columns of one call share their options.
    refuseFixed(given.at(0), setUpWithFixed);
    const known = given.length > 0 ? this.nullSpaceFor(given[0]) : undefined;
    const projected = known && given.map((request) => new ProjectedSolve(this.A, request, known));
    const requests = projected?.map(({ request }) => request) ?? given;
    const results = yield* this.sessionMany(requests);
    for (const [k, result] of results.entries()) {
      results[k] = yield* this.review(requests[k], result);
    }
    return projected?.map((solve, k) => solve.conclude(results[k])) ?? results;
  }

  /** @internal */
  protected nullSpaceFor(request: Request): KnownNullSpace | undefined {
    return request.nullSpace;
  }

  /** @internal Finds out whether a session that stagnated has left only rounding in x. */
  confirm(request: Request, result: SolveResult): Session<SolveResult> {
    return confirmed(this.system(), request, result);
  }

  /** @internal One solve, under the interrupt in force. An abort gives the status 'stopped'. */
  abstract session(request: Request): Session<SolveResult>;

  /** @internal */
  *sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    const results: SolveResult[] = [];
    for (const request of requests) results.push(yield* this.session(request));
    return results;
  }

  /** @internal Runs a session to its end under the options' signal and time limit. */
  runBlocking<Result>(session: Session<Result>, options: ControlOptions): Result {
    this.retain();
    try {
      return observed(this.method, this.A, () => {
        const result = withInterrupt(nestedInterrupt(options), () => complete(session));
        throwIfAbortedAnywhere(this.A, options.signal, result);
        return result;
      });
    } finally {
      this.release();
    }
  }

  /** @internal */
  protected *review(
    request: Request,
    given: SolveResult,
    system = this.system(),
  ): Session<SolveResult> {
    const result = this.confirmsItself ? given : yield* confirmed(system, request, given);
    return request.estimateError ? yield* withErrorEstimate(system, request, result) : result;
  }

  /** @internal */
  protected system(): Solvable {
    return { A: this.A, solve: (request) => this.session(request) };
  }

  /**
   * Wraps whatever a constructor does after super() that takes time or can fail: it is timed and can
   * be interrupted, and a failure frees all that the solver has taken.
   */
  protected setUp<T>(work: () => T): T {
    const [before, startedAt] = [this.setupMs, performance.now()];
    try {
      return together(this.A, this.method, () => interruptible(this.defaults, work));
    } catch (error) {
      this.dispose();
      throw error;
    } finally {
      this.setupMs = before + performance.now() - startedAt;
    }
  }

  /** The preconditioner for `A` that an option stands for, kept for as long as this solver. */
  protected keepPreconditioner(
    given: unknown,
    A: LinearOperator,
    name?: string,
  ): Preconditioner | undefined {
    const M = resolvePreconditioner(this.givenBuilder, given, A, name);
    return M && (M === given ? this.hold(M) : this.own(M));
  }

  /** @internal */
  override get typeName(): string {
    return 'Solver';
  }

  /** @internal */
  protected override summary(): object {
    const { rows, cols, field } = this.A;
    return { method: this.method, rows, cols, field };
  }
}

/** A method that is a generator of steps, run by the driver. */
export abstract class IterativeSolver extends Solver {
  /** What the `preconditioner` option became. */
  protected readonly M: Preconditioner | undefined;
  /** How many restart cycles in a row may fail to lower the residual. */
  protected readonly patience: number = 3;
  /** How a badly scaled system may be scaled, if the steps see it only through run.A and run.M. */
  protected readonly scalable: Scalable | undefined;
  /** Whether its results give `innerIterations` even if no inner solve has run. */
  protected readonly isNested: boolean = false;
  private readonly takesComplexScalars: boolean;

  constructor(definition: MethodDefinition, A: Operator, options: SolverOptions) {
    super(definition, A, options);
    this.takesComplexScalars = definition.complex;
    const { preconditioner = 'none', allowUnsafePreconditioner = false } = options;
    if (preconditioner === 'none' || (preconditioner as { kind?: unknown }).kind === 'none') return;
    this.M = this.setUp(() => {
      if (definition.preconditioner === 'none') {
        const message = `'${definition.id}' takes no preconditioner. Use 'gmres'.`;
        throw new SkewsolveError('ERR_UNFIT_PRECONDITIONER', message);
      }
      const M = this.keepPreconditioner(preconditioner, this.A);
      if (M) checkPreconditionerFits(definition, M, allowUnsafePreconditioner);
      return M;
    });
  }

  protected abstract steps(run: Run): Steps;

  /** What a result says was used. A method with factors or inner solvers of its own overrides it. */
  protected describeSetUp(): { preconditioner?: string; fill?: number; warning?: string } {
    return { preconditioner: this.M?.id, fill: this.M?.fill, warning: this.M?.warning };
  }

  /** @internal */
  *session(request: Request): Session<SolveResult> {
    const { M, workspace, patience, scalable } = this;
    const steps = (run: Run): Steps => this.steps(run);
    const A = this.bind(request.field);
    return this.resultOf(yield* drive({ A, M, workspace, patience, scalable, steps }, request));
  }

  /** A between the spaces of a solve over this field. */
  protected bind(field: Field): BoundOperator {
    if (this.M?.field === 'complex' && field === 'real') {
      const message = "The preconditioner is complex, so pass a complex b with field: 'complex'.";
      throw new SkewsolveError('ERR_UNFIT_PRECONDITIONER', message);
    }
    const [space, domain] = (['rows', 'cols'] as const).map((side) => {
      const exact = this.A.space(field, side);
      return this.takesComplexScalars ? exact : exact.asReal();
    });
    return new BoundOperator(this.A, space, domain);
  }

  protected resultOf(verdict: Verdict): SolveResult {
    const { preconditioner = 'none', fill, warning } = this.describeSetUp();
    const used = { method: this.method, preconditioner, setupMs: this.setupMs };
    // Object.assign is several microseconds faster in Node 20 than a spread with more fields.
    const result: SolveResult = Object.assign({}, verdict, used);
    if (this.isNested) result.innerIterations ??= 0;
    if (fill !== undefined) result.fill = fill;
    if (warning !== undefined && !result.converged) result.message += ` ${warning}`;
    return result;
  }

  /** @internal */
  protected override summary(): object {
    const { preconditioner, fill } = this.describeSetUp();
    return { ...super.summary(), preconditioner, fill };
  }
}
