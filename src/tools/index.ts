// skewsolve/tools: estimates, diagnostics and other parts of the papers that are not solvers.
import '../index.js';

export * from './block.js';
export * from './splitting.js';
