export * from './flexible/adjoint.js';
export * from './flexible/convection.js';
export * from './flexible/sources.js';
export * from './flexible/stagnation.js';
