// Whatever a family exports is public, and each function from definePreconditioner is registered.
export * from './block/index.js';
export * from './complete/index.js';
export * from './composition/index.js';
export * from './flexible/index.js';
export * from './incomplete/index.js';
export * from './multigrid/index.js';
export * from './splitting/index.js';
