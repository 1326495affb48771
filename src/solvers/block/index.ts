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

export {
  AugmentedLeastSquares,
  type AugmentedLeastSquaresOptions,
} from './sign-flip/augmented-least-squares.js';
export { GmresRichardson, type GmresRichardsonOptions } from './sign-flip/gmres-richardson.js';
export { SignFlip, type SignFlipOptions } from './sign-flip/sign-flip.js';

export { Qfom, Qgmres, Qqgmres, type QqgmresOptions } from './quadratic/methods.js';
export { type QfomLevel, QfomMultigrid, type QfomMultigridOptions } from './quadratic/multigrid.js';
export type { QuadraticOptions } from './quadratic/solver.js';

export { MinresCg, type MinresCgOptions } from './minres-cg/minres-cg.js';
