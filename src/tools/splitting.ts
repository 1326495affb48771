export type { RankOptions } from '../preconditioners/splitting/staircase-form.js';
export type { ExtremeEigenvalues } from '../processes/extreme-eigenvalues.js';
export type { ExtremeEigenpairs } from '../processes/filtered-lanczos.js';
export type { SkewFactor } from '../processes/skew-factor.js';
export * from './splitting/dissipative-structure.js';
export * from './splitting/eigenvalues.js';
export * from './splitting/low-rank.js';
export { dhMidpoint, type MidpointOptions, type MidpointStepper } from './splitting/midpoint.js';
export * from './splitting/symmetrizer.js';
