// skewsolve/tools: estimates, diagnostics and other parts of the papers that are not solvers.
export type { RankOptions } from '../preconditioners/splitting/staircase-form.js';
export type { SkewFactor } from '../processes/skew-factor.js';
export type { ExtremeEigenvalues } from '../spectral/ritz-values.js';
export type { ExtremeEigenpairs } from '../spectral/filtered-lanczos.js';
export * from './dissipative-structure.js';
export * from './eigenvalues.js';
export * from './low-rank.js';
export { dhMidpoint, type MidpointOptions, type MidpointStepper } from './midpoint.js';
export * from './negative-eigenpairs.js';
export * from './quadratic-program.js';
export * from './symmetrizer.js';
export * from './two-level-arnoldi.js';
