// The main entry point. A name is public only if it is listed here; api/skewsolve.api.md records them.

// Errors, options, results and the settings of the process.
export { AbortError, type ErrorCode, SkewsolveError } from './core/errors.js';
export type { FixedUnknowns, ManyFixedUnknowns } from './core/fixed.js';
export type { ColumnInput } from './core/foreign-entries.js';
export type { RightHandSide, VectorInput } from './core/input.js';
export type { ApplyOptions, VectorFunction } from './core/linear-map.js';
export type { MethodDefinition, SolverOptions } from './core/method.js';
export type { LinearOperator, Operator, OperatorInput } from './core/operator.js';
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

// Matrices and operators.
export {
  Assembler,
  type AssemblerInput,
  type ElementSource,
  type ElementValues,
  type Mesh,
} from './matrix/assembler.js';
export { type BlockOperator, blockOperator } from './matrix/block-operator.js';
export type {
  CscInput,
  Csr,
  CsrInput,
  DiagonalOptions,
  MatrixNorm,
  MatrixOptions,
  TripletInput,
  Triplets,
  ValuesOptions,
} from './matrix/input-forms.js';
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
export { type Mathjs, toMathjs } from './matrix/to-mathjs.js';

// Solving by id.
export { type Plan, planSolve } from './registry/auto-plan.js';
export { preconditioners } from './registry/catalogue.js';
export {
  createSolver,
  type CreateSolverOptions,
  type MethodId,
  type MethodOptions,
  methods,
  solve,
  solveMany,
  type SolveManyOptions,
  type SolveOptions,
} from './registry/solve.js';
export type { RenumberOption } from './registry/renumber.js';

// Complete factorizations.
export type { Factorization, Factors, Inertia, SignedLog } from './factorizations/factorization.js';
export {
  inverseOf,
  type InverseOperator,
  type InverseOptions,
} from './factorizations/inverse-operator.js';
export type { HalfSolveOptions } from './factorizations/inverse.js';
export { nullSpace } from './factorizations/null-space.js';
export type { NullSpaceInput } from './core/known-null-space.js';
export { factorize, type FactorizeOptions } from './factorizations/factorize.js';
export {
  leastSquares,
  leastSquaresAsync,
  type LeastSquaresOptions,
  type LeastSquaresResult,
} from './registry/least-squares.js';
export type { DirectMethod, FactorOrdering, FactorPrecision } from './native/direct.js';

// Preconditioners.
export {
  blockDiagonalPreconditioner,
  blockTriangularPreconditioner,
} from './preconditioners/block/diagonal-and-triangular.js';
export { type CustomOptions, customPreconditioner } from './preconditioners/composition/custom.js';
export {
  type InnerSolver,
  innerSolver,
  type InnerSolverOptions,
} from './preconditioners/composition/inner-solver.js';
export type { TraitOptions } from './preconditioners/composition/parts.js';
export {
  permutedPreconditioner,
  productPreconditioner,
  scaledPreconditioner,
  type Scaling,
} from './preconditioners/composition/product.js';
export { type SumOptions, sumPreconditioner } from './preconditioners/composition/sum.js';
export {
  type LowRankUpdate,
  woodburyPreconditioner,
} from './preconditioners/composition/woodbury.js';
export { absIldl, type AbsIldlSettings } from './preconditioners/incomplete/abs-ildl.js';
export type {
  IncompleteFactorization,
  IncompleteFactors,
} from './preconditioners/incomplete/factorization.js';
export { ic0, type Ic0Settings } from './preconditioners/incomplete/ic0.js';
export {
  approximateCholesky,
  type ApproximateCholeskySettings,
} from './preconditioners/incomplete/approximate-cholesky.js';
export { ictNormal, type IctNormalSettings } from './preconditioners/incomplete/ict-normal.js';
export { ict, type IctSettings } from './preconditioners/incomplete/ict.js';
export { ildl, type IldlSettings } from './preconditioners/incomplete/ildl.js';
export { ilu0, type Ilu0Settings } from './preconditioners/incomplete/ilu0.js';
export { ilut, type IlutSettings } from './preconditioners/incomplete/ilut.js';
export { igo, imgs, type ImgsOptions } from './preconditioners/incomplete/incomplete-qr.js';
export { jacobi } from './preconditioners/incomplete/jacobi.js';
export {
  modifiedLdlt,
  type ModifiedLdltSettings,
} from './preconditioners/incomplete/modified-ldlt.js';
export { skewIldl, type SkewIldlSettings } from './preconditioners/incomplete/skew-ildl.js';
export { skewIldl0, type SkewIldl0Settings } from './preconditioners/incomplete/skew-ildl0.js';
export { ssor, type SsorSettings } from './preconditioners/incomplete/ssor.js';
export { amg, type AmgSettings, type Multigrid } from './preconditioners/multigrid/amg.js';
export type { Coordinates } from './preconditioners/multigrid/coordinates.js';
export type { HermitianPartSettings } from './preconditioners/splitting/hermitian-part.js';
export type { HssPreconditioner, HssSettings } from './preconditioners/splitting/hss.js';
export type { SchurPreconditionerSettings } from './preconditioners/splitting/schur-complement.js';
export {
  spectralPreconditioner,
  type SpectralSettings,
} from './preconditioners/splitting/spectral.js';
export {
  hermitianPartPreconditioner,
  hssPreconditioner,
  schurComplementPreconditioner,
} from './registry/published.js';

// Spectra.
export { type EigenOptions, eigenpairs, eigenpairsAsync } from './registry/eigenpairs.js';
export type { SpectralControls } from './spectral/call.js';
export type { EigenMethod, EigenSettings } from './spectral/eigen/problem.js';
export type { EigenResult } from './spectral/eigen/verdict.js';
export { expMultiply, expMultiplyAsync, type ExpOptions } from './registry/exp-multiply.js';
export {
  type SingularOptions,
  singularTriplets,
  singularTripletsAsync,
} from './registry/singular-triplets.js';
export type { ExpResult, ExpSettings } from './spectral/exponential/problem.js';
export type { SingularResult, SingularSettings } from './spectral/singular/problem.js';

// Adjoint systems and scattering amplitudes.
export {
  type AmplitudeOptions,
  scatteringAmplitude,
  scatteringAmplitudeAsync,
} from './registry/scattering-amplitude.js';
export {
  type AdjointOptions,
  solveWithAdjoint,
  solveWithAdjointAsync,
} from './registry/solve-with-adjoint.js';
export type { AdjointSolver } from './solvers/adjoint/adjoint-solver.js';
export type { AmplitudeResult } from './solvers/adjoint/amplitude-driver.js';
export type { AdjointResult, AdjointRunOptions } from './solvers/adjoint/pair.js';

// Off the event loop.
export type { MatrixInput, PreconditionerSettings } from './async/building.js';
export {
  createMatrixAsync,
  createPreconditionerAsync,
  createSolverAsync,
  factorizeAsync,
  nullSpaceAsync,
  refactorAsync,
  solveAsync,
  solveBatchAsync,
  solveManyAsync,
} from './async/default-pool.js';
export { type PoolOptions, SolverPool } from './async/pool.js';
export type { BatchSystem } from './async/solving.js';
export { receive, share, type Shareable, type Ticket } from './async/tickets.js';
export type { SolveEvent } from './core/diagnostics.js';
export type { PoolCounters } from './core/jobs/scheduler.js';

// Files and plots.
export {
  type ConvergencePlotOptions,
  type ConvergenceSeries,
  plotConvergence,
} from './io/convergence-plot.js';
export type { FileDestination } from './core/files/destination.js';
export { loadFactorization } from './io/load-factorization.js';
export { readMatrix, type ReadOptions, readVector, readVectors, type Vectors } from './io/read.js';
export type { FileSource } from './io/source.js';
export { plotSparsity, type SparsityPlotOptions } from './io/sparsity-plot.js';
export { plotSpectrum, type Spectrum, type SpectrumPlotOptions } from './io/spectrum-plot.js';
export {
  writeMatrix,
  type WriteMatrixOptions,
  type WriteOptions,
  writeVector,
  type WriteVectorOptions,
} from './io/write.js';

// Generated problems.
export type { Problem } from './gallery/assembly/builder.js';
export * as gallery from './gallery/index.js';

// Each method as a class, and its options. A method needs neither to be usable by its id.
export type { CholeskyOptions } from './factorizations/cholesky.js';
export type { LdlOptions } from './factorizations/ldl.js';
export type { LuOptions } from './factorizations/lu.js';
export type { QrOptions } from './factorizations/qr.js';
export type { SkewLdlOptions } from './factorizations/skew-ldl.js';
export {
  AugmentedLeastSquares,
  Bicg,
  BicgDual,
  Bicgstab,
  BlockDiagonal,
  BlockQmr,
  BlockQmrSeed,
  BpBsCombination,
  BpCombination,
  BpLikeMinus,
  BpLikePlus,
  BpSzCombination,
  BramblePasciak,
  BramblePasciakPlus,
  Cg,
  Cgne,
  Cholesky,
  Diom,
  DissipativeSchur,
  DohrmannLehoucq,
  Dqgmres,
  Fgal,
  Fgmres,
  Fmr,
  Fom,
  ForsgrenGillGriffin,
  Fqmr,
  Gcr,
  Glsqr,
  Gmres,
  GmresRichardson,
  Hss,
  Ldl,
  LiesenParlett,
  Lsqr,
  Lu,
  Minres,
  MinresAugmented,
  MinresCg,
  MpsRcm,
  Mrs,
  Pgmres,
  Qfom,
  QfomMultigrid,
  Qgmres,
  Qmr,
  QmrDual,
  QmrSeed,
  Qor,
  Qqgmres,
  Rapoport,
  Richardson,
  SaddleReformulation,
  Scg,
  SchoberlZulehner,
  SchurComplement,
  SignFlip,
  SkewCg,
  SkewLdl,
  SkewMinres,
  SplitMrs,
  SqdMrs,
  Staircase,
  Swi,
  Tfqmr,
  TwoLevel,
  Vpgcr,
  Widlund,
} from './registry/published.js';
export type { FgmresOptions } from './solvers/general/fgmres.js';
export type { FqmrOptions } from './solvers/general/fqmr.js';
export type { GcrOptions } from './solvers/general/gcr.js';
export type { GmresRichardsonOptions } from './solvers/general/gmres-richardson.js';
export type { GmresOptions } from './solvers/general/gmres.js';
export type { LongCycleOptions } from './solvers/general/long-cycle.js';
export type { QorOptions } from './solvers/general/qor.js';
export type { QqgmresOptions } from './solvers/general/quadratic-range/methods.js';
export type {
  QfomLevel,
  QfomMultigridOptions,
} from './solvers/general/quadratic-range/multigrid.js';
export type { QuadraticOptions } from './solvers/general/quadratic-range/solver.js';
export type { RichardsonOptions } from './solvers/general/richardson.js';
export type { ScgOptions } from './solvers/general/scg.js';
export type { TwoSidedOptions } from './solvers/general/shadow.js';
export type { SwiOptions } from './solvers/general/swi.js';
export type { VpgcrOptions } from './solvers/general/vpgcr.js';
export type { WindowOptions } from './solvers/general/window.js';
export type { AugmentedLeastSquaresOptions } from './solvers/least-squares/augmented-least-squares.js';
export type { LsqrOptions } from './solvers/least-squares/bidiagonal-solver.js';
export type { MinresQlpOptions } from './solvers/symmetric/minres-qlp.js';
export type { BlockQmrSeedOptions } from './solvers/many/block-qmr-seed.js';
export type { BlockQmrOptions } from './solvers/many/block-round.js';
export type { ManyOptions } from './solvers/many/many-solver.js';
export type { SaddleDriver, SaddlePointOptions } from './solvers/saddle-point/options.js';
export type { BpCombinationOptions } from './solvers/saddle-point/pairs/bramble-pasciak.js';
export type {
  BpBsCombinationOptions,
  LiesenParlettOptions,
} from './solvers/saddle-point/pairs/liesen-parlett.js';
export type { ForsgrenGillGriffinOptions } from './solvers/saddle-point/pairs/penalty.js';
export type { SaddleReformulationOptions } from './solvers/saddle-point/pairs/reformulation.js';
export type { BpSzCombinationOptions } from './solvers/saddle-point/pairs/schoberl-zulehner.js';
export type { SignFlipOptions } from './solvers/saddle-point/sign-flip.js';
export type { MrsOptions } from './solvers/skew/mrs.js';
export type { DissipativeSchurOptions } from './solvers/symmetric-plus-skew/dissipative-schur.js';
export type { DissipativeOptions } from './solvers/symmetric-plus-skew/dissipative-solver.js';
export type { FlexibleShortOptions } from './solvers/symmetric-plus-skew/flexible-short.js';
export type { HssOptions } from './solvers/symmetric-plus-skew/hss.js';
export type { MpsRcmOptions } from './solvers/symmetric-plus-skew/mps-rcm.js';
export type { PgmresOptions } from './solvers/symmetric-plus-skew/pgmres.js';
export type { SchurComplementOptions } from './solvers/symmetric-plus-skew/schur-complement.js';
export type { SplitMrsOptions } from './solvers/symmetric-plus-skew/split-mrs.js';
export type { SqdMrsOptions } from './solvers/symmetric-plus-skew/sqd-mrs.js';
export type { StaircaseOptions } from './solvers/symmetric-plus-skew/staircase.js';
export type {
  TwoLevelOptions,
  TwoLevelStatistics,
} from './solvers/symmetric-plus-skew/two-level.js';
export type { MinresCgOptions } from './solvers/symmetric/minres-cg.js';
