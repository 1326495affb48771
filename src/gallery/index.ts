// Every function exported here makes a Problem from numbers alone, and has a default for each.
export type { BlockProblem } from './assembly/block-parts.js';
export {
  type AdjointProblem,
  stollClustered,
  stollConvection,
  stollRandom,
  stollShift,
} from './general/adjoint.js';
export { q1Convection, radialConvection, supg, yunConvection } from './general/convection.js';
export { hainLust, schwinger } from './general/quadratic-range.js';
export { buriedScatterer, gaussianSources, type ManyProblem } from './general/sources.js';
export {
  gradedSkew,
  prescribedStagnation,
  semiConjugateExample,
  trefethen,
} from './general/stagnation.js';
export {
  cvxqp,
  qpGraded,
  qpIndefinite,
  qpSemidefinite,
  qpTridiagonal,
} from './saddle-point/quadratic-programs.js';
export { sidiDiagonal, sidiMixed, tinySaddle } from './saddle-point/small-saddles.js';
export { stokesChannel, type StokesProblem, stokesStep } from './saddle-point/stokes.js';
export { shiftedLaplacian } from './shifted-laplacian.js';
export { aniso, iso, lau21, lau22, nine, plane, scaled } from './skew.js';
export { convectionDiffusion, poisson } from './standard.js';
export { skewConvection, windConvection } from './symmetric-plus-skew/convection.js';
export { dissipativeStokes, massSpring, oseen } from './symmetric-plus-skew/dissipative.js';
export { crouzeixRaviartCavity, outliers } from './symmetric-plus-skew/driven-cavity.js';
export {
  type NearlyHermitianProblem,
  skewBlocks,
  waveScattering,
} from './symmetric-plus-skew/nearly-hermitian.js';
export { brusselator, quasiDefiniteGrid, skewBand } from './symmetric-plus-skew/two-level.js';
