// The tasks behind every asynchronous solve.
import type { Session } from '../driver.js';
import { SkewsolveError } from '../errors.js';
import { LinearOperator } from '../operator.js';
import type { ControlOptions, Request } from '../request.js';
import type { Resource } from '../resource.js';
import type { SolveResult } from '../result.js';
import { unsolvedResults } from '../unsolved.js';
import type { Task } from './task.js';

/** A request as it travels. Without an x, one is made where the solve runs. */
export type Column = Omit<Request, 'x' | 'onIteration'> & { x: Float64Array | undefined };

/** What a job needs of a Solver. */
export interface ReadySolver extends Resource {
  readonly method: string;
  readonly A: LinearOperator;
  readonly defaults: ControlOptions;
  answer(request: Request): Session<SolveResult>;
  answerMany(requests: readonly Request[]): Session<SolveResult[]>;
}

/** A solver that is set up already, or a matrix and a method. */
export interface Subject {
  target: ReadySolver | LinearOperator;
  options: { method?: string };
}

export interface System extends Subject {
  columns: Column[];
}

export function operatorOf({ target }: Subject): LinearOperator {
  return target instanceof LinearOperator ? target : target.A;
}

export function methodOf({ target, options }: Subject): string {
  return target instanceof LinearOperator ? (options.method ?? 'auto') : target.method;
}

export function inSystem(k: number, error: unknown): unknown {
  if (!(error instanceof SkewsolveError)) return error;
  return new SkewsolveError(error.code, `systems[${k}]: ${error.message}`);
}

export type SolveTask = Task<System[], SolveResult[]>;
type OnIteration = ControlOptions['onIteration'];

/** A task that takes its systems one by one to `solve`. */
export function solveTask(
  name: string,
  solve: (subject: Subject, requests: Request[]) => Session<SolveResult[]>,
): SolveTask {
  function* batchOf(systems: System[], onIteration: OnIteration): Session<SolveResult[]> {
    const results: SolveResult[] = [];
    for (const [k, system] of systems.entries()) {
      try {
        results.push(...(yield* solve(system, requestsOf(system, onIteration))));
      } catch (error) {
        throw systems.length === 1 ? error : inSystem(k, error);
      }
      if (systems.length > 1) yield;
    }
    return results;
  }
  return {
    name,
    run: batchOf,
    unstarted: (systems) =>
      systems.flatMap((system) =>
        unsolvedResults(operatorOf(system), methodOf(system), requestsOf(system, undefined)),
      ),
  };
}

export const readySolverTask = solveTask('solver.solve', function* ({ target }, requests) {
  const solver = target as ReadySolver;
  if (requests.length === 1) return [yield* solver.answer(requests[0])];
  return yield* solver.answerMany(requests);
});

function requestsOf(system: System, onIteration: OnIteration): Request[] {
  return system.columns.map((column) => {
    const x = column.x ?? operatorOf(system).space(column.field, 'cols').allocate();
    return Object.assign({}, column, { x, onIteration });
  });
}
