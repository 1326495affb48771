export { AbortError, type ErrorCode, SkewsolveError } from './core/errors.js';
export type { VectorInput } from './core/input.js';
export type { ApplyOptions, VectorFunction } from './core/linear-map.js';
export type { MethodDefinition, SolverOptions } from './core/method.js';
export type { LinearOperator, Operator } from './core/operator.js';
export type {
  CustomPreconditioner,
  Preconditioner,
  PreconditionerId,
  PreconditionerInput,
  PreconditionerTraits,
} from './core/preconditioner.js';
export type { ControlOptions, IterationInfo, ManyRunOptions, RunOptions } from './core/request.js';
export type { SolveResult, Status } from './core/result.js';
export type { Complex, Field, Scalar } from './core/scalar.js';
export {
  type RuntimeInfo,
  runtimeInfo,
  setMemoryBudget,
  setSimdLevel,
  setThreads,
  type SimdLevel,
} from './core/settings.js';
export type { Solver } from './core/solver.js';
export type { Structure } from './core/structure.js';

export type { CscInput, Csr, CsrInput, MatrixOptions, TripletInput } from './matrix/input-forms.js';
export { type BlockOperator, blockOperator } from './matrix/block-operator.js';
export {
  adjointOf,
  productOf,
  shifted,
  skewPart,
  sumOf,
  symmetricPart,
  toSparseMatrix,
} from './matrix/operators.js';
export { SparseMatrix } from './matrix/sparse-matrix.js';

export * from './preconditioners/index.js';
export * from './solvers/index.js';

export { type Plan, planSolve } from './registry/auto-plan.js';
export { preconditioners } from './registry/catalogue.js';
export {
  createSolver,
  type MethodId,
  type MethodOptions,
  methods,
  solve,
  solveMany,
  type SolveManyOptions,
  type SolveOptions,
} from './registry/solve.js';

export * from './async/index.js';
export * from './io/index.js';

export type { Problem } from './gallery/assembly/builder.js';
export * as gallery from './gallery/index.js';
