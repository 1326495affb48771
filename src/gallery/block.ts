export type { BlockProblem } from './block/parts.js';
export * from './block/quadratic-programs.js';
export * from './block/quadratic-range.js';
export * from './block/shifted-laplacian.js';
export * from './block/small-saddles.js';
export * from './block/stokes.js';
