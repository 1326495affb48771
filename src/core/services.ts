// What the core needs from later layers. Each layer fills in its part when it loads.
import { SkewsolveError } from './errors.js';
import type { VectorInput } from './input.js';
import type { LinearOperator } from './operator.js';
import type { Task, TaskControl } from './portable.js';
import type { Preconditioner } from './preconditioner.js';
import type { ManyRunOptions, RunOptions } from './request.js';
import type { SolveResult } from './result.js';
import type { Solver } from './solver.js';

export interface Services {
  buildPreconditioner(id: string, A: LinearOperator, settings: object): Preconditioner;
  /** createSolver, for a method or a preconditioner that has another method inside. */
  createSolver(A: LinearOperator, options: object): Solver;
  solveAsync(solver: Solver, b: VectorInput, options: RunOptions): Promise<SolveResult>;
  solveManyAsync(
    solver: Solver,
    columns: readonly VectorInput[],
    options: ManyRunOptions,
  ): Promise<SolveResult[]>;
  /** Runs a task on the default pool, with a copy of the input taken during the call. */
  runAsync<Input, Result>(
    task: Task<Input, Result>,
    input: Input,
    control: TaskControl,
  ): Promise<Result>;
}

function notLoaded(): never {
  throw new SkewsolveError('ERR_UNSUPPORTED', "Import 'skewsolve' before using its parts.");
}

export const services: Services = {
  buildPreconditioner: notLoaded,
  createSolver: notLoaded,
  solveAsync: notLoaded,
  solveManyAsync: notLoaded,
  runAsync: notLoaded,
};
