// The task behind every asynchronous solve.
import type { Session } from '../core/driver.js';
import { SkewsolveError } from '../core/errors.js';
import type { LinearOperator } from '../core/operator.js';
import { portableTask } from '../core/portable.js';
import type { ControlOptions, Request } from '../core/request.js';
import type { SolveResult } from '../core/result.js';
import { Solver } from '../core/solver.js';
import { type MethodOptions, setUpAndSolve, unsolvedResults } from '../registry/solve.js';

/** A request as it travels. Without an x, one is made where the solve runs. */
export type Column = Omit<Request, 'x' | 'onIteration'> & { x: Float64Array | undefined };

/** A solver that is set up already, or a matrix and a method. */
export interface Subject {
  target: Solver | LinearOperator;
  options: MethodOptions;
}

export interface System extends Subject {
  columns: Column[];
}

export function operatorOf({ target }: Subject): LinearOperator {
  return target instanceof Solver ? target.A : target;
}

export function methodOf({ target, options }: Subject): string {
  return target instanceof Solver ? target.method : (options.method ?? 'auto');
}

export function inSystem(k: number, error: unknown): unknown {
  if (!(error instanceof SkewsolveError)) return error;
  return new SkewsolveError(error.code, `systems[${k}]: ${error.message}`);
}

export const solveTask = portableTask<System[], SolveResult[]>({
  name: 'solve',
  run: (systems, onIteration) =>
    systems.length === 1 ? sessionOf(systems[0], onIteration) : batchOf(systems, onIteration),
  unstarted: (systems) =>
    systems.flatMap((system) =>
      unsolvedResults(operatorOf(system), methodOf(system), requestsOf(system, undefined)),
    ),
});

type OnIteration = ControlOptions['onIteration'];

function* batchOf(systems: System[], onIteration: OnIteration): Session<SolveResult[]> {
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
}

function* sessionOf(system: System, onIteration: OnIteration): Session<SolveResult[]> {
  const { target, options } = system;
  const requests = requestsOf(system, onIteration);
  if (!(target instanceof Solver)) return yield* setUpAndSolve(target, options, requests);
  if (requests.length === 1) return [yield* target.session(requests[0])];
  return yield* target.sessionMany(requests);
}

function requestsOf(system: System, onIteration: OnIteration): Request[] {
  return system.columns.map((column) => {
    const { b, x0, field, tolerance, absoluteTolerance, maxIterations, history } = column;
    const x = column.x ?? operatorOf(system).space(field, 'cols').allocate();
    return { b, x, x0, field, tolerance, absoluteTolerance, maxIterations, onIteration, history };
  });
}
