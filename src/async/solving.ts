// Solves as jobs: checked on the calling thread, run wherever the scheduler puts them.
import { observedAsync } from '../core/diagnostics.js';
import { AbortError, invalidArgument } from '../core/errors.js';
import { checkLength, type VectorInput } from '../core/input.js';
import { asOperator, type Operator } from '../core/operator.js';
import { checkOption } from '../core/options.js';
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
import { Factorization } from '../factorizations/factorization.js';
import type { MethodOptions } from '../registry/solve.js';
import { pack } from './parcel.js';
import { residentOf } from './residents.js';
import type { Scheduler } from './scheduler.js';
import {
  type Column,
  inSystem,
  methodOf,
  operatorOf,
  solveTask,
  type Subject,
  type System,
} from './solve-task.js';
import { isWorthStaging, Stage } from './staging.js';

export type Target = Operator | Solver | Factorization;

/** One system of a batch. */
export interface BatchSystem {
  A: Operator;
  b: VectorInput;
  x0?: VectorInput;
}

export async function solveOn(
  scheduler: Scheduler,
  A: Target,
  b: VectorInput,
  options: RunOptions,
): Promise<SolveResult> {
  const [subject, run] = parse(A, options);
  const requests = [makeRequest(operatorOf(subject), b, run)];
  return solveFor(scheduler, subject, requests, run, (results) => results[0]);
}

export async function solveManyOn(
  scheduler: Scheduler,
  A: Target,
  columns: readonly VectorInput[],
  options: ManyRunOptions,
): Promise<SolveResult[]> {
  const [subject, run] = parse(A, options);
  const requests = makeRequests(operatorOf(subject), columns, run);
  return solveFor(scheduler, subject, requests, run, (results) => results);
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
      const target = asOperator(system.A);
      const request = makeRequest(target, system.b, { x0: system.x0, ...run });
      return { target, options: shared, columns: [columnOf(request, undefined)] };
    } catch (error) {
      throw inSystem(k, error);
    }
  });
  return systems.length === 0 ? [] : submit(scheduler, systems, run, (results) => results);
}

/** Checks a call's first argument and its options, and tells the method's from the solve's. */
function parse<Run extends ControlOptions>(A: Target, options: Run): [Subject, Run] {
  const given = A instanceof Factorization ? A.keptSolver() : A;
  if (given instanceof Solver) {
    given.assertLive();
    return [{ target: given, options: {} }, withDefaults(given.defaults, options)];
  }
  const target = asOperator(given);
  checkOption('options', options, { type: 'object' });
  const [own, methodOptions] = splitOptions(options, runSchema);
  const run = withDefaults({}, own) as Run;
  return [{ target, options: Object.assign(methodOptions, { tolerance: run.tolerance }) }, run];
}

async function solveFor<Result>(
  scheduler: Scheduler,
  subject: Subject,
  requests: Request[],
  run: RunOptions | ManyRunOptions,
  toResult: (results: SolveResult[]) => Result,
): Promise<Result> {
  // A caller's functions never see shared memory.
  const stage =
    isWorthStaging(requests.at(0)?.b.length ?? 0) && travels(subject) ? new Stage() : undefined;
  const columns = requests.map((request) => columnOf(request, stage));
  const { target, options } = subject;
  try {
    return await submit(scheduler, [{ target, options, columns }], run, (results) => {
      for (const [k, result] of results.entries()) {
        if (run.out ?? columns[k].x) result.x = moved(result.x, requests[k].x);
      }
      return toResult(results);
    });
  } finally {
    stage?.clear();
  }
}

function travels(subject: Subject): boolean {
  const { target } = subject;
  return (target instanceof Solver ? residentOf(target) : pack(subject, [])) !== undefined;
}

function columnOf(request: Request, stage: Stage | undefined): Column {
  const { field, tolerance, absoluteTolerance, maxIterations, history } = request;
  const b = stage?.copyOf(request.b) ?? request.b;
  const x0 = request.x0 && (stage?.copyOf(request.x0) ?? request.x0);
  const x = stage?.vector(request.x.length);
  return { b, x, x0, field, tolerance, absoluteTolerance, maxIterations, history };
}

/** The caller's array may have been transferred since the call. */
function moved(x: Float64Array, out: Float64Array): Float64Array {
  checkLength(out, 'out', x.length);
  out.set(x);
  return out;
}

function submit<Result>(
  scheduler: Scheduler,
  systems: System[],
  { signal, timeLimitMs, onIteration }: ControlOptions,
  finish: (results: SolveResult[]) => Result,
): Promise<Result> {
  const { target } = systems[0];
  const resident = target instanceof Solver ? target : undefined;
  const control = { signal, timeLimitMs, onIteration, resident };
  const size = { rows: 0, cols: 0 };
  for (const system of systems) {
    size.rows += operatorOf(system).rows;
    size.cols += operatorOf(system).cols;
  }
  return observedAsync(methodOf(systems[0]), size, () =>
    scheduler.submit(solveTask, systems, control).then(finish, (error: unknown) => {
      const isOwnAbort =
        error instanceof AbortError && signal?.aborted && Array.isArray(error.result);
      throw isOwnAbort ? new AbortError(finish(error.result as SolveResult[]), error.cause) : error;
    }),
  );
}
