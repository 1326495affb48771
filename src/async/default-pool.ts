// The asynchronous forms of the library's functions. They share one pool, whose queue has no bound.
import type { BuildOptions } from '../core/define-preconditioner.js';
import type { RightHandSide, VectorInput } from '../core/input.js';
import { defaultScheduler } from '../core/jobs/scheduler.js';
import type { Operator, OperatorInput } from '../core/operator.js';
import type { Preconditioner, PreconditionerId } from '../core/preconditioner.js';
import type { SolveResult } from '../core/result.js';
import type { AnyFloat64Array } from '../core/returned.js';
import type { Solver } from '../core/solver.js';
import type { Factorization } from '../factorizations/factorization.js';
import type { FactorizeOptions } from '../factorizations/factorize.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type {
  CreateSolverOptions,
  MethodOptions,
  SolveManyOptions,
  SolveOptions,
} from '../registry/solve.js';
import {
  createMatrixOn,
  createPreconditionerOn,
  createSolverOn,
  factorizeOn,
  type MatrixInput,
  nullSpaceOn,
  type PreconditionerSettings,
  refactorOn,
} from './building.js';
import { type BatchSystem, solveBatchOn, solveManyOn, solveOn } from './solving.js';

/** `solve` off the event loop. b and x0 are copied before it returns. */
export function solveAsync(
  A: OperatorInput,
  b: RightHandSide,
  options: SolveOptions = {},
): Promise<SolveResult> {
  return solveOn(defaultScheduler(), A, b, options);
}

/** `solveMany` off the event loop, as one job. */
export function solveManyAsync(
  A: OperatorInput,
  columns: readonly RightHandSide[],
  options: SolveManyOptions = {},
): Promise<SolveResult[]> {
  return solveManyOn(defaultScheduler(), A, columns, options);
}

/** Solves many independent systems as one job, with one result for each. */
export function solveBatchAsync(
  systems: readonly BatchSystem<OperatorInput, RightHandSide>[],
  options: MethodOptions = {},
): Promise<SolveResult[]> {
  return solveBatchOn(defaultScheduler(), systems, options);
}

/** SparseMatrix.fromTriplets, fromCsr or fromCsc off the event loop, by the arrays given. */
export function createMatrixAsync(
  input: MatrixInput,
  options: BuildOptions = {},
): Promise<SparseMatrix> {
  return createMatrixOn(defaultScheduler(), input, options);
}

/** Builds a preconditioner off the event loop, from an id or { kind, ...settings }. */
export function createPreconditionerAsync(
  A: Operator,
  preconditioner: PreconditionerId | PreconditionerSettings,
): Promise<Preconditioner> {
  return createPreconditionerOn(defaultScheduler(), A, preconditioner);
}

/** `createSolver` off the event loop. */
export function createSolverAsync(A: Operator, options: CreateSolverOptions = {}): Promise<Solver> {
  return createSolverOn(defaultScheduler(), A, options);
}

/** `factorize` off the event loop. */
export function factorizeAsync(
  A: SparseMatrix,
  options: FactorizeOptions = {},
): Promise<Factorization> {
  return factorizeOn(defaultScheduler(), A, options);
}

/** `nullSpace` off the event loop. */
export function nullSpaceAsync(
  A: SparseMatrix,
  options: BuildOptions = {},
): Promise<AnyFloat64Array[]> {
  return nullSpaceOn(defaultScheduler(), A, options);
}

/** `factorization.refactor` off the event loop. */
export function refactorAsync(
  factorization: Factorization,
  changed: SparseMatrix | VectorInput,
  options?: BuildOptions,
): Promise<Factorization>;
/** `solver.refactor` off the event loop. */
export function refactorAsync(
  solver: Solver,
  changed: Operator | VectorInput,
  options?: BuildOptions,
): Promise<Solver>;
export function refactorAsync(
  earlier: Factorization | Solver,
  changed: Operator | VectorInput,
  options: BuildOptions = {},
): Promise<Factorization | Solver> {
  return refactorOn(defaultScheduler(), earlier, changed, options);
}
