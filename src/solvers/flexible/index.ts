export { Bicg } from './bicg.js';
export { Fom } from './fom.js';
export type { LongCycleOptions } from './long-cycle.js';
export { Qmr } from './qmr.js';
export type { TwoSidedOptions } from './shadow.js';
