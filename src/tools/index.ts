// skewsolve/tools: estimates, diagnostics and other parts of the papers that are not solvers.

// Brings the ids of the preconditioners into the types of a program that imports only this.
export type {} from '../index.js';

export type { RankOptions } from '../preconditioners/splitting/staircase-form.js';
export type { SkewFactor } from '../processes/skew-factor.js';
export type { ExtremeEigenpairs } from '../spectral/filtered-lanczos.js';
export type { EigenpairLimits, Eigenpairs } from '../spectral/negative-eigenpairs.js';
export type { ExtremeEigenvalues } from '../spectral/ritz-values.js';
export {
  type DhIndex,
  dhIndex,
  type StaircaseBlocks,
  staircaseForm,
} from './dissipative-structure.js';
export {
  filteredLanczos,
  type FilteredLanczosOptions,
  lanczosExtremes,
  type LanczosExtremesOptions,
} from './eigenvalues.js';
export { orthogonalityLoss, pgmresBasis, skewLowRankFactor } from './low-rank.js';
export { dhMidpoint, type MidpointOptions, type MidpointStepper } from './midpoint.js';
export { negativeEigenpairs } from './negative-eigenpairs.js';
export {
  equalityConstrainedQp,
  optimalitySystem,
  type QuadraticProgram,
  type QuadraticProgramResult,
} from './quadratic-program.js';
export {
  type SkewSymmetrizer,
  skewSymmetrizer,
  type SkewSymmetrizerOptions,
} from './symmetrizer.js';
export {
  twoLevelArnoldi,
  type TwoLevelArnoldiOptions,
  type TwoLevelDecomposition,
} from './two-level-arnoldi.js';
