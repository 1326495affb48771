// Solves as jobs: checked on the calling thread, run wherever the scheduler puts them.
import { observedAsync } from '../diagnostics.js';
import { AbortError } from '../errors.js';
import { checkLength, type RightHandSide } from '../input.js';
import { LinearOperator } from '../operator.js';
import {
  type ControlOptions,
  makeRequest,
  makeRequests,
  type ManyRunOptions,
  type Request,
  type RunOptions,
  withDefaults,
} from '../request.js';
import type { SolveResult } from '../result.js';
import { pack } from './parcel.js';
import { residentOf } from './residents.js';
import type { Scheduler } from './scheduler.js';
import {
  type Column,
  methodOf,
  operatorOf,
  type ReadySolver,
  readySolverTask,
  type SolveTask,
  type Subject,
  type System,
} from './solve-task.js';
import { isWorthStaging, Stage } from './staging.js';

/** What to solve with, the task that does so, and the checked options of the solve. */
export interface Call<Run extends ControlOptions> {
  task: SolveTask;
  subject: Subject;
  run: Run;
}

export function solverCall<Run extends ControlOptions>(
  solver: ReadySolver,
  options: Run,
): Call<Run> {
  solver.assertLive();
  const run = withDefaults(solver.defaults, options);
  return { task: readySolverTask, subject: { target: solver, options: {} }, run };
}

export function submitSolve(
  scheduler: Scheduler,
  call: Call<RunOptions>,
  b: RightHandSide,
): Promise<SolveResult> {
  const requests = [makeRequest(operatorOf(call.subject), b, call.run)];
  return solveFor(scheduler, call, requests, (results) => results[0]);
}

export function submitSolveMany(
  scheduler: Scheduler,
  call: Call<ManyRunOptions>,
  columns: readonly RightHandSide[],
): Promise<SolveResult[]> {
  const requests = makeRequests(operatorOf(call.subject), columns, call.run);
  return solveFor(scheduler, call, requests, (results) => results);
}

async function solveFor<Result>(
  scheduler: Scheduler,
  { task, subject, run }: Call<RunOptions | ManyRunOptions>,
  requests: Request[],
  toResult: (results: SolveResult[]) => Result,
): Promise<Result> {
  // Stage the vectors only for a worker, so that a caller's functions never get shared memory.
  const stage =
    isWorthStaging(requests.at(0)?.b.length ?? 0) && travels(subject) ? new Stage() : undefined;
  const columns = requests.map((request) => columnOf(request, stage));
  const { target, options } = subject;
  try {
    return await submitSystems(scheduler, task, [{ target, options, columns }], run, (results) => {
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
  return (target instanceof LinearOperator ? pack(subject, []) : residentOf(target)) !== undefined;
}

export function columnOf(request: Request, stage: Stage | undefined): Column {
  const b = stage?.copyOf(request.b) ?? request.b;
  const x0 = request.x0 && (stage?.copyOf(request.x0) ?? request.x0);
  const x = stage?.vector(request.x.length);
  return Object.assign({}, request, { b, x, x0, onIteration: undefined });
}

/** Copies x into the caller's `out`, which is checked again in case it has been transferred. */
function moved(x: Float64Array, out: Float64Array): Float64Array {
  checkLength(out, 'out', x.length);
  out.set(x);
  return out;
}

export function submitSystems<Result>(
  scheduler: Scheduler,
  task: SolveTask,
  systems: System[],
  { signal, timeLimitMs, onIteration }: ControlOptions,
  finish: (results: SolveResult[]) => Result,
): Promise<Result> {
  const { target } = systems[0];
  const resident = target instanceof LinearOperator ? undefined : target;
  const control = { signal, timeLimitMs, onIteration, resident };
  const size = { rows: 0, cols: 0 };
  for (const system of systems) {
    size.rows += operatorOf(system).rows;
    size.cols += operatorOf(system).cols;
  }
  return observedAsync(methodOf(systems[0]), size, () =>
    scheduler.submit(task, systems, control).then(finish, (error: unknown) => {
      const isOwnAbort =
        error instanceof AbortError && signal?.aborted && Array.isArray(error.result);
      throw isOwnAbort ? new AbortError(finish(error.result as SolveResult[]), error.cause) : error;
    }),
  );
}
