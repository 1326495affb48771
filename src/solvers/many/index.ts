export { BlockQmrSeed, type BlockQmrSeedOptions } from './block-qmr-seed.js';
export { BlockQmr } from './block-qmr.js';
export type { BlockQmrOptions } from './block-round.js';
export type { ManyOptions } from './many-solver.js';
export { QmrSeed } from './qmr-seed.js';
