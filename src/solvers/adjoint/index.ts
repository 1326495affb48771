export type { AdjointSolver } from './adjoint-solver.js';
export type { AmplitudeResult } from './amplitude-driver.js';
export { BicgDual } from './bicg-dual.js';
export { Glsqr } from './glsqr.js';
export { MinresAugmented } from './minres-augmented.js';
export type { AdjointResult, AdjointRunOptions } from './pair.js';
export { QmrDual } from './qmr-dual.js';
export {
  type AmplitudeOptions,
  scatteringAmplitude,
  scatteringAmplitudeAsync,
} from './scattering-amplitude.js';
export {
  type AdjointOptions,
  solveWithAdjoint,
  solveWithAdjointAsync,
} from './solve-with-adjoint.js';
