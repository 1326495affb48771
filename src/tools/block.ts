export * from './block/eigenpairs.js';
export * from './block/quadratic-program.js';
export * from './block/two-level-arnoldi.js';
