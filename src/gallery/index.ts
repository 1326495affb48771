// Every function exported here makes a Problem from numbers alone, and has a default for each.
export type { BlockProblem } from './assembly/block-parts.js';
export * from './general/adjoint.js';
export * from './general/convection.js';
export * from './general/quadratic-range.js';
export * from './general/sources.js';
export * from './general/stagnation.js';
export * from './saddle-point/quadratic-programs.js';
export * from './saddle-point/small-saddles.js';
export * from './saddle-point/stokes.js';
export * from './shifted-laplacian.js';
export * from './skew.js';
export * from './standard.js';
export * from './symmetric-plus-skew/convection.js';
export * from './symmetric-plus-skew/dissipative.js';
export * from './symmetric-plus-skew/driven-cavity.js';
export * from './symmetric-plus-skew/nearly-hermitian.js';
export * from './symmetric-plus-skew/two-level.js';
