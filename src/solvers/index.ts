// Whatever a family exports is public, and each class with a `definition` is thereby registered.
export * from './block/index.js';
export * from './direct/index.js';
export * from './flexible/index.js';
export * from './skew/index.js';
export * from './splitting/index.js';
export * from './standard/index.js';
