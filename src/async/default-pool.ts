// The asynchronous forms of the library's functions. They share one pool, whose queue has no bound.
import type { VectorInput } from '../core/input.js';
import type { Operator } from '../core/operator.js';
import type { Preconditioner, PreconditionerId } from '../core/preconditioner.js';
import type { SolveResult } from '../core/result.js';
import { services } from '../core/services.js';
import type { Solver } from '../core/solver.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Factorization } from '../factorizations/factorization.js';
import type { FactorizeOptions } from '../factorizations/factorize.js';
import type { BuildOptions } from '../core/define-preconditioner.js';
import type { MethodOptions, SolveManyOptions, SolveOptions } from '../registry/solve.js';
import type { MatrixInput, PreconditionerSettings } from './building.js';
import { SolverPool } from './pool.js';
import type { BatchSystem } from './solving.js';

let instance: SolverPool | undefined;

function pool(): SolverPool {
  return (instance ??= new SolverPool({ maxQueue: Infinity }));
}

/** `solve` off the event loop. b and x0 are copied before it returns. */
export function solveAsync(
  A: Operator,
  b: VectorInput,
  options?: SolveOptions,
): Promise<SolveResult> {
  return pool().solve(A, b, options);
}

/** `solveMany` off the event loop, as one job. */
export function solveManyAsync(
  A: Operator,
  columns: readonly VectorInput[],
  options?: SolveManyOptions,
): Promise<SolveResult[]> {
  return pool().solveMany(A, columns, options);
}

/** Solves many independent systems as one job, with one result for each. */
export function solveBatchAsync(
  systems: readonly BatchSystem[],
  options?: MethodOptions,
): Promise<SolveResult[]> {
  return pool().solveBatch(systems, options);
}

/** SparseMatrix.fromTriplets, fromCsr or fromCsc off the event loop, by the arrays given. */
export function createMatrixAsync(
  input: MatrixInput,
  options?: BuildOptions,
): Promise<SparseMatrix> {
  return pool().createMatrix(input, options);
}

/** Builds a preconditioner off the event loop, from an id or { kind, ...settings }. */
export function createPreconditionerAsync(
  A: Operator,
  preconditioner: PreconditionerId | PreconditionerSettings,
): Promise<Preconditioner> {
  return pool().createPreconditioner(A, preconditioner);
}

/** `createSolver` off the event loop. */
export function createSolverAsync(A: Operator, options?: MethodOptions): Promise<Solver> {
  return pool().createSolver(A, options);
}

/** `factorize` off the event loop. */
export function factorizeAsync(
  A: SparseMatrix,
  options?: FactorizeOptions,
): Promise<Factorization> {
  return pool().factorize(A, options);
}

/** `factorization.refactor` off the event loop. */
export function refactorAsync(
  factorization: Factorization,
  changed: SparseMatrix | VectorInput,
  options?: BuildOptions,
): Promise<Factorization> {
  return pool().refactor(factorization, changed, options);
}

services.solveAsync = (solver, b, options) => pool().solve(solver, b, options);
services.solveManyAsync = (solver, columns, options) => pool().solveMany(solver, columns, options);
services.runAsync = (task, input, control) => pool().scheduler.submit(task, input, control);
