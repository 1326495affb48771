// Builds matrices, preconditioners and solvers on a worker. The result comes back without a copy of
// its native memory, and then belongs to the caller.
import { type BuildOptions, checkedLimits } from '../core/limits.js';
import { invalidArgument } from '../core/errors.js';
import { toFloat64, type VectorInput } from '../core/input.js';
import type { Scheduler } from '../core/jobs/scheduler.js';
import type { Task } from '../core/jobs/task.js';
import { asOperator, type LinearOperator, type Operator } from '../core/operator.js';
import { checkOption } from '../core/options.js';
import type {
  Preconditioner,
  PreconditionerId,
  PreconditionerKinds,
} from '../core/preconditioner.js';
import { type ControlOptions, controlSchema, splitOptions, withDefaults } from '../core/request.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { type Recipe, Solver } from '../core/solver.js';
import { Factorization } from '../factorizations/factorization.js';
import { factorize, type FactorizeOptions } from '../factorizations/factorize.js';
import { nullSpace } from '../factorizations/null-space.js';
import type { CscInput, CsrInput, TripletInput } from '../matrix/input-forms.js';
import { requireEntries, SparseMatrix } from '../matrix/sparse-matrix.js';
import { builder } from '../registry/builder.js';
import { createSolver, type CreateSolverOptions } from '../registry/solve.js';
import { portableClasses } from './portable-classes.js';

export type MatrixInput = TripletInput | CsrInput | CscInput;

/** A preconditioner's id as `kind`, with its settings. */
export type PreconditionerSettings = {
  [Id in PreconditionerId]: { kind: Id } & PreconditionerKinds[Id] & BuildOptions;
}[PreconditionerId];

interface SetUp<Options> {
  A: LinearOperator;
  options: Options;
}

const limitSchema = { signal: controlSchema.signal, timeLimitMs: controlSchema.timeLimitMs };

/** Separates the signal and the time limit, which stay on this thread, from the other options. */
function splitLimits(options: object): [BuildOptions, Record<string, unknown>] {
  checkOption('options', options, { type: 'object' });
  const [limits, rest] = splitOptions<BuildOptions>(options, limitSchema);
  return [withDefaults({}, limits), rest];
}

async function buildOn<Options, Built>(
  scheduler: Scheduler,
  task: Task<SetUp<Options>, Built>,
  A: Operator,
  options: object,
): Promise<Built> {
  const [limits, rest] = splitLimits(options);
  return scheduler.submit(task, { A: asOperator(A), options: rest as Options }, limits);
}

export const solverTask = {
  name: 'createSolver',
  resultClasses: portableClasses,
  run: ({ A, options }: SetUp<CreateSolverOptions>) => createSolver(A, options),
};

export async function createSolverOn(
  scheduler: Scheduler,
  A: Operator,
  options: CreateSolverOptions,
): Promise<Solver> {
  checkOption('options', options, { type: 'object' });
  const defaults = withDefaults({}, splitOptions<ControlOptions>(options, controlSchema)[0]);
  const solver = await buildOn(scheduler, solverTask, A, { ...options, onIteration: undefined });
  Object.assign(solver.defaults, defaults);
  return solver;
}

export const preconditionerTask = {
  name: 'createPreconditioner',
  resultClasses: portableClasses,
  run: ({ A, options: { kind, ...settings } }: SetUp<{ kind: string }>) =>
    builder.buildPreconditioner(kind, A, settings),
};

export async function createPreconditionerOn(
  scheduler: Scheduler,
  A: Operator,
  given: unknown,
): Promise<Preconditioner> {
  const settings = (typeof given === 'string' ? { kind: given } : given) as {
    kind?: unknown;
  } | null;
  if (typeof settings?.kind !== 'string') {
    throw invalidArgument('preconditioner', given, 'an id or { kind, ...settings }');
  }
  return buildOn(scheduler, preconditionerTask, A, settings);
}

export const factorizeTask = {
  name: 'factorize',
  resultClasses: portableClasses,
  run: ({ A, options }: SetUp<FactorizeOptions>) =>
    factorize(requireEntries(A, 'factorize'), options),
};

export function factorizeOn(
  scheduler: Scheduler,
  A: SparseMatrix,
  options: FactorizeOptions,
): Promise<Factorization> {
  return buildOn(scheduler, factorizeTask, A, options);
}

export const nullSpaceTask = {
  name: 'nullSpace',
  run: ({ A, options }: SetUp<BuildOptions>) => nullSpace(requireEntries(A, 'nullSpace'), options),
};

export function nullSpaceOn(
  scheduler: Scheduler,
  A: SparseMatrix,
  options: BuildOptions,
): Promise<AnyFloat64Array[]> {
  return buildOn(scheduler, nullSpaceTask, A, options);
}

export const refactorTask = {
  name: 'refactor',
  resultClasses: portableClasses,
  run: ({ factors, changed }: { factors: Factorization; changed: SparseMatrix | Float64Array }) =>
    factors.refactor(changed),
};

export const successorTask = {
  name: 'refactorSolver',
  resultClasses: portableClasses,
  run: ({ solver, changed, recipe }: Succession) => solver.successor(changed, recipe),
};

interface Succession {
  solver: Solver;
  changed: LinearOperator | Float64Array;
  /** Apart from the solver, so that the job stays on this thread if the recipe cannot travel. */
  recipe: Recipe | undefined;
}

export async function refactorOn(
  scheduler: Scheduler,
  earlier: Factorization | Solver,
  given: Operator | VectorInput,
  options: BuildOptions,
): Promise<Factorization | Solver> {
  if (!((earlier as unknown) instanceof Factorization) && !(earlier instanceof Solver)) {
    throw invalidArgument('factorization', earlier, 'what factorize or createSolver returned');
  }
  const limits = checkedLimits('refactor', options);
  if (earlier instanceof Factorization) {
    const changed = given instanceof SparseMatrix ? given : toFloat64(given, 'values');
    return scheduler.submit(refactorTask, { factors: earlier, changed }, limits);
  }
  const isValues = Array.isArray(given) || ArrayBuffer.isView(given);
  const changed = isValues ? toFloat64(given, 'values') : asOperator(given, 'changed');
  const input = { solver: earlier, changed, recipe: earlier.recipe };
  const solver = await scheduler.submit(successorTask, input, limits);
  Object.assign(solver.defaults, earlier.defaults);
  return solver;
}

export const matrixTask = {
  name: 'createMatrix',
  resultClasses: portableClasses,
  run(input: MatrixInput) {
    if ('rowPointers' in input) return SparseMatrix.fromCsr(input);
    if ('columnPointers' in input) return SparseMatrix.fromCsc(input);
    return SparseMatrix.fromTriplets(input);
  },
};

const arrayNames = ['rowIndices', 'columnIndices', 'rowPointers', 'columnPointers', 'values'];

export async function createMatrixOn(
  scheduler: Scheduler,
  input: MatrixInput,
  options: BuildOptions,
): Promise<SparseMatrix> {
  checkOption('The matrix', input, { type: 'object' });
  const limits = checkedLimits('createMatrix', options);
  // Plain arrays become typed ones, since a plain one would go to the worker number by number.
  const entries = Object.entries(input).map(([name, value]: [string, unknown]) => {
    const isPlainArray = arrayNames.includes(name) && Array.isArray(value);
    return [name, isPlainArray ? toFloat64(value, name) : value];
  });
  return scheduler.submit(matrixTask, Object.fromEntries(entries) as MatrixInput, limits);
}
