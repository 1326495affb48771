export * from './splitting/convection.js';
export * from './splitting/dissipative.js';
export * from './splitting/driven-cavity.js';
export * from './splitting/nearly-hermitian.js';
export * from './splitting/two-level.js';
