// Solves as jobs: checked on the calling thread, run wherever the scheduler puts them.
import { observedAsync } from '../core/diagnostics.js';
import type { Session } from '../core/driver.js';
import { AbortError, invalidArgument, SkewsolveError } from '../core/errors.js';
import { checkLength, type VectorInput } from '../core/input.js';
import { asOperator, type LinearOperator, type Operator } from '../core/operator.js';
import { checkOption } from '../core/options.js';
import { portableTask, type TaskControl } from '../core/portable.js';
import {
  type ControlOptions,
  controlSchema,
  makeRequest,
  makeRequests,
  type ManyRunOptions,
  type Request,
  type RunOptions,
  runSchema,
  splitOptions,
  withDefaults,
} from '../core/request.js';
import type { SolveResult } from '../core/result.js';
import { Solver } from '../core/solver.js';
import { Factorization } from '../preconditioners/complete/factorization.js';
import { type MethodOptions, setUpAndSolve, unsolvedResults } from '../registry/solve.js';
import type { Scheduler } from './scheduler.js';

export type Target = Operator | Solver | Factorization;

/** One system of a batch. */
export interface BatchSystem {
  A: Operator;
  b: VectorInput;
  x0?: VectorInput;
}

/** A request as it travels: x is made where the solve runs. */
type Column = Omit<Request, 'x' | 'onIteration'>;

/** Right-hand sides for a solver that is set up already, or for a matrix and a method. */
interface System {
  target: Solver | LinearOperator;
  options: MethodOptions;
  columns: Column[];
}

const solveTask = portableTask<System[], SolveResult[]>({
  name: 'solve',
  *run(systems, onIteration) {
    if (systems.length === 1) return yield* sessionOf(systems[0], onIteration);
    const results: SolveResult[] = [];
    for (const [k, system] of systems.entries()) {
      try {
        results.push(...(yield* sessionOf(system, onIteration)));
      } catch (error) {
        throw inSystem(k, error);
      }
      yield;
    }
    return results;
  },
  unstarted: (systems) =>
    systems.flatMap((system) =>
      unsolvedResults(operatorOf(system.target), methodOf(system), requestsOf(system, undefined)),
    ),
});

function* sessionOf(
  system: System,
  onIteration: ControlOptions['onIteration'],
): Session<SolveResult[]> {
  const { target, options } = system;
  const requests = requestsOf(system, onIteration);
  if (!(target instanceof Solver)) return yield* setUpAndSolve(target, options, requests);
  if (requests.length === 1) return [yield* target.session(requests[0])];
  return yield* target.sessionMany(requests);
}

function requestsOf(system: System, onIteration: ControlOptions['onIteration']): Request[] {
  const A = operatorOf(system.target);
  return system.columns.map((column) => ({
    ...column,
    x: A.space(column.field, 'cols').allocate(),
    onIteration,
  }));
}

function operatorOf(target: System['target']): LinearOperator {
  return target instanceof Solver ? target.A : target;
}

function methodOf({ target, options }: Omit<System, 'columns'>): string {
  return target instanceof Solver ? target.method : (options.method ?? 'auto');
}

function columnOf({ x: _x, onIteration: _onIteration, ...column }: Request): Column {
  return column;
}

function inSystem(k: number, error: unknown): unknown {
  if (!(error instanceof SkewsolveError)) return error;
  return new SkewsolveError(error.code, `systems[${k}]: ${error.message}`);
}

/** Checks a call's first argument and its options, and tells the method's from the solve's. */
function parse<Run extends ControlOptions>(
  A: Target,
  options: Run,
): Omit<System, 'columns'> & { run: Run } {
  const given = A instanceof Factorization ? A.keptSolver() : A;
  if (given instanceof Solver) {
    given.assertLive();
    return { target: given, options: {}, run: withDefaults(given.defaults, options) };
  }
  const target = asOperator(given);
  checkOption('options', options, { type: 'object' });
  const [own, methodOptions] = splitOptions(options, runSchema);
  const run = withDefaults({}, own) as Run;
  return { target, options: { ...methodOptions, tolerance: run.tolerance }, run };
}

export async function solveOn(
  scheduler: Scheduler,
  A: Target,
  b: VectorInput,
  options: RunOptions,
): Promise<SolveResult> {
  const { run, ...system } = parse(A, options);
  const columns = [columnOf(makeRequest(operatorOf(system.target), b, run))];
  const finish = ([result]: SolveResult[]): SolveResult => into(run.out, result);
  return submit(scheduler, [{ ...system, columns }], run, finish);
}

export async function solveManyOn(
  scheduler: Scheduler,
  A: Target,
  B: readonly VectorInput[],
  options: ManyRunOptions,
): Promise<SolveResult[]> {
  const { run, ...system } = parse(A, options);
  const columns = makeRequests(operatorOf(system.target), B, run).map(columnOf);
  const out = run.out?.slice();
  const finish = (results: SolveResult[]): SolveResult[] =>
    results.map((result, k) => into(out?.[k], result));
  return submit(scheduler, [{ ...system, columns }], run, finish);
}

export async function solveBatchOn(
  scheduler: Scheduler,
  given: readonly BatchSystem[],
  options: MethodOptions,
): Promise<SolveResult[]> {
  if (!Array.isArray(given)) throw invalidArgument('systems', given, 'an array of { A, b }');
  checkOption('options', options, { type: 'object' });
  const [own, methodOptions] = splitOptions(options, controlSchema);
  const run = withDefaults({}, own);
  const shared = { ...methodOptions, tolerance: run.tolerance };
  const systems = Array.from(given as BatchSystem[], (system, k): System => {
    try {
      checkOption('The system', system, { type: 'object' });
      const { A, b, x0 } = system;
      const target = asOperator(A);
      const request = makeRequest(target, b, { ...run, x0 });
      return { target, options: shared, columns: [columnOf(request)] };
    } catch (error) {
      throw inSystem(k, error);
    }
  });
  return systems.length === 0 ? [] : submit(scheduler, systems, run, (results) => results);
}

function submit<Result>(
  scheduler: Scheduler,
  systems: System[],
  { signal, timeLimitMs, onIteration }: ControlOptions,
  finish: (results: SolveResult[]) => Result,
): Promise<Result> {
  const { target } = systems[0];
  const resident = target instanceof Solver ? target : undefined;
  const control: TaskControl = { signal, timeLimitMs, onIteration, resident };
  const size = { rows: 0, cols: 0 };
  for (const system of systems) {
    size.rows += operatorOf(system.target).rows;
    size.cols += operatorOf(system.target).cols;
  }
  return observedAsync(methodOf(systems[0]), size, () =>
    scheduler.submit(solveTask, systems, control).then(finish, (error: unknown) => {
      const isOwnAbort = error instanceof AbortError && Array.isArray(error.result);
      throw isOwnAbort ? new AbortError(finish(error.result as SolveResult[]), error.cause) : error;
    }),
  );
}

/** Moves x into the caller's array, which may have been transferred since the call. */
function into(out: Float64Array | undefined, result: SolveResult): SolveResult {
  if (!out) return result;
  checkLength(out, 'out', result.x.length);
  out.set(result.x);
  return { ...result, x: out };
}
