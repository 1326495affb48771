export { Mrs, type MrsOptions } from './mrs.js';
export { SkewCg } from './skew-cg.js';
export { SkewMinres } from './skew-minres.js';
