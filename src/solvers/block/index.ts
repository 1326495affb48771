export { BlockDiagonal } from './pairs/block-diagonal.js';
export { BpLikeMinus, BpLikePlus } from './pairs/bp-like.js';
export {
  BpCombination,
  type BpCombinationOptions,
  BramblePasciak,
  BramblePasciakPlus,
} from './pairs/bramble-pasciak.js';
export {
  BpBsCombination,
  type BpBsCombinationOptions,
  LiesenParlett,
  type LiesenParlettOptions,
} from './pairs/liesen-parlett.js';
export {
  DohrmannLehoucq,
  ForsgrenGillGriffin,
  type ForsgrenGillGriffinOptions,
} from './pairs/penalty.js';
export { SaddleReformulation, type SaddleReformulationOptions } from './pairs/reformulation.js';
export {
  BpSzCombination,
  type BpSzCombinationOptions,
  SchoberlZulehner,
} from './pairs/schoberl-zulehner.js';
export type { SaddleDriver, SaddlePointOptions } from './saddle/options.js';
