// Every function exported here makes a Problem from numbers alone, and has a default for each.
export * from './block.js';
export * from './flexible.js';
export * from './skew.js';
export * from './splitting.js';
export * from './standard.js';
