import { inspect, type InspectOptions } from 'node:util';
import type { BuildOptions } from '../core/define-preconditioner.js';
import type { RightHandSide, VectorInput } from '../core/input.js';
import { type PoolCounters, Scheduler } from '../core/jobs/scheduler.js';
import type { Operator, OperatorInput } from '../core/operator.js';
import { checkOptions, type OptionSchema } from '../core/options.js';
import type { Preconditioner, PreconditionerId } from '../core/preconditioner.js';
import type { ManyRunOptions, RunOptions } from '../core/request.js';
import type { SolveResult } from '../core/result.js';
import { availableCores } from '../core/settings.js';
import type { AnyFloat64Array } from '../core/returned.js';
import type { Solver } from '../core/solver.js';
import { summarize } from '../core/summary.js';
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
  refactorOn,
  type MatrixInput,
  nullSpaceOn,
  type PreconditionerSettings,
} from './building.js';
import { type BatchSystem, solveBatchOn, solveManyOn, solveOn, type Target } from './solving.js';

export interface PoolOptions {
  /** The most worker threads. Default: the cores that this process may use. */
  size?: number;
  /** The most jobs that may wait for a worker. Default: 1024. */
  maxQueue?: number;
}

const poolSchema: OptionSchema<PoolOptions> = {
  size: { type: 'integer', min: 1, max: 1024, about: 'most worker threads (one for each core)' },
  maxQueue: { type: 'integer', min: 0, max: Infinity, about: 'most waiting jobs (1024)' },
};

/**
 * Worker threads behind a bounded queue. They start when jobs need them, and keep the process alive
 * only while a job is unfinished. A call that finds the queue full rejects with ERR_QUEUE_FULL.
 */
export class SolverPool implements AsyncDisposable {
  readonly size: number;
  readonly maxQueue: number;
  private readonly scheduler: Scheduler;

  constructor(options: PoolOptions = {}) {
    checkOptions(options, 'SolverPool', poolSchema);
    this.size = options.size ?? availableCores();
    this.maxQueue = options.maxQueue ?? 1024;
    this.scheduler = new Scheduler(this.size, this.maxQueue);
  }

  get counters(): PoolCounters {
    return this.scheduler.counters;
  }

  /** Solves with a solver that is set up already, or sets up and solves in one job. */
  solve(
    solver: Solver | Factorization,
    b: RightHandSide,
    options?: RunOptions,
  ): Promise<SolveResult>;
  solve(A: OperatorInput, b: RightHandSide, options?: SolveOptions): Promise<SolveResult>;
  solve(A: Target, b: RightHandSide, options: RunOptions = {}): Promise<SolveResult> {
    return solveOn(this.scheduler, A, b, options);
  }

  /** Many right-hand sides in one job. */
  solveMany(
    solver: Solver | Factorization,
    columns: readonly RightHandSide[],
    options?: ManyRunOptions,
  ): Promise<SolveResult[]>;
  solveMany(
    A: OperatorInput,
    columns: readonly RightHandSide[],
    options?: SolveManyOptions,
  ): Promise<SolveResult[]>;
  solveMany(
    A: Target,
    columns: readonly RightHandSide[],
    options: ManyRunOptions = {},
  ): Promise<SolveResult[]> {
    return solveManyOn(this.scheduler, A, columns, options);
  }

  /** Many independent systems in one job. */
  solveBatch(
    systems: readonly BatchSystem<OperatorInput, RightHandSide>[],
    options: MethodOptions = {},
  ): Promise<SolveResult[]> {
    return solveBatchOn(this.scheduler, systems, options);
  }

  /** From what SparseMatrix.fromTriplets, fromCsr or fromCsc takes. */
  createMatrix(input: MatrixInput, options: BuildOptions = {}): Promise<SparseMatrix> {
    return createMatrixOn(this.scheduler, input, options);
  }

  createPreconditioner(
    A: Operator,
    preconditioner: PreconditionerId | PreconditionerSettings,
  ): Promise<Preconditioner> {
    return createPreconditionerOn(this.scheduler, A, preconditioner);
  }

  createSolver(A: Operator, options: CreateSolverOptions = {}): Promise<Solver> {
    return createSolverOn(this.scheduler, A, options);
  }

  factorize(A: SparseMatrix, options: FactorizeOptions = {}): Promise<Factorization> {
    return factorizeOn(this.scheduler, A, options);
  }

  nullSpace(A: SparseMatrix, options: BuildOptions = {}): Promise<AnyFloat64Array[]> {
    return nullSpaceOn(this.scheduler, A, options);
  }

  refactor(
    factorization: Factorization,
    changed: SparseMatrix | VectorInput,
    options?: BuildOptions,
  ): Promise<Factorization>;
  refactor(
    solver: Solver,
    changed: Operator | VectorInput,
    options?: BuildOptions,
  ): Promise<Solver>;
  refactor(
    earlier: Factorization | Solver,
    changed: Operator | VectorInput,
    options: BuildOptions = {},
  ): Promise<Factorization | Solver> {
    return refactorOn(this.scheduler, earlier, changed, options);
  }

  /**
   * Refuses new jobs, waits for the unfinished ones and ends the workers. With `abort`, the
   * unfinished ones stop and reject with ERR_POOL_CLOSED.
   */
  async close(options: { abort?: boolean } = {}): Promise<void> {
    checkOptions(options, 'close', { abort: { type: 'boolean', about: 'stop unfinished jobs' } });
    return this.scheduler.close(options.abort ?? false);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  [inspect.custom](depth: number | null, options: InspectOptions): string {
    const { workers, running, queued } = this.counters;
    const facts = { size: this.size, maxQueue: this.maxQueue, workers, running, queued };
    return summarize('SolverPool', facts, depth, options);
  }
}
