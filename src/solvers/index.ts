// Whatever this file exports is public, and each class with a `definition` is thereby registered.
export { Cholesky, type CholeskyOptions } from '../factorizations/cholesky.js';
export { Ldl, type LdlOptions } from '../factorizations/ldl.js';
export { Lu, type LuOptions } from '../factorizations/lu.js';
export { SkewLdl, type SkewLdlOptions } from '../factorizations/skew-ldl.js';
export type { AdjointSolver } from './adjoint/adjoint-solver.js';
export type { AmplitudeResult } from './adjoint/amplitude-driver.js';
export { BicgDual } from './adjoint/bicg-dual.js';
export { Glsqr } from './adjoint/glsqr.js';
export { MinresAugmented } from './adjoint/minres-augmented.js';
export type { AdjointResult, AdjointRunOptions } from './adjoint/pair.js';
export { QmrDual } from './adjoint/qmr-dual.js';
export {
  type AmplitudeOptions,
  scatteringAmplitude,
  scatteringAmplitudeAsync,
} from './adjoint/scattering-amplitude.js';
export {
  type AdjointOptions,
  solveWithAdjoint,
  solveWithAdjointAsync,
} from './adjoint/solve-with-adjoint.js';
export { Bicg } from './general/bicg.js';
export { Bicgstab } from './general/bicgstab.js';
export { Diom } from './general/diom.js';
export { Dqgmres } from './general/dqgmres.js';
export { Fgmres, type FgmresOptions } from './general/fgmres.js';
export { Fom } from './general/fom.js';
export { Fqmr, type FqmrOptions } from './general/fqmr.js';
export { Gcr, type GcrOptions } from './general/gcr.js';
export { GmresRichardson, type GmresRichardsonOptions } from './general/gmres-richardson.js';
export { Gmres, type GmresOptions } from './general/gmres.js';
export type { LongCycleOptions } from './general/long-cycle.js';
export { Qmr } from './general/qmr.js';
export { Qor, type QorOptions } from './general/qor.js';
export { Qfom, Qgmres, Qqgmres, type QqgmresOptions } from './general/quadratic-range/methods.js';
export {
  type QfomLevel,
  QfomMultigrid,
  type QfomMultigridOptions,
} from './general/quadratic-range/multigrid.js';
export type { QuadraticOptions } from './general/quadratic-range/solver.js';
export { Richardson, type RichardsonOptions } from './general/richardson.js';
export { Scg, type ScgOptions } from './general/scg.js';
export type { TwoSidedOptions } from './general/shadow.js';
export { Swi, type SwiOptions } from './general/swi.js';
export { Tfqmr } from './general/tfqmr.js';
export { Vpgcr, type VpgcrOptions } from './general/vpgcr.js';
export type { WindowOptions } from './general/window.js';
export {
  AugmentedLeastSquares,
  type AugmentedLeastSquaresOptions,
} from './least-squares/augmented-least-squares.js';
export { Cgne } from './least-squares/cgne.js';
export { Lsqr, type LsqrOptions } from './least-squares/lsqr.js';
export { BlockQmrSeed, type BlockQmrSeedOptions } from './many/block-qmr-seed.js';
export { BlockQmr } from './many/block-qmr.js';
export type { BlockQmrOptions } from './many/block-round.js';
export type { ManyOptions } from './many/many-solver.js';
export { QmrSeed } from './many/qmr-seed.js';
export type { SaddleDriver, SaddlePointOptions } from './saddle-point/options.js';
export { BlockDiagonal } from './saddle-point/pairs/block-diagonal.js';
export { BpLikeMinus, BpLikePlus } from './saddle-point/pairs/bp-like.js';
export {
  BpCombination,
  type BpCombinationOptions,
  BramblePasciak,
  BramblePasciakPlus,
} from './saddle-point/pairs/bramble-pasciak.js';
export {
  BpBsCombination,
  type BpBsCombinationOptions,
  LiesenParlett,
  type LiesenParlettOptions,
} from './saddle-point/pairs/liesen-parlett.js';
export {
  DohrmannLehoucq,
  ForsgrenGillGriffin,
  type ForsgrenGillGriffinOptions,
} from './saddle-point/pairs/penalty.js';
export {
  SaddleReformulation,
  type SaddleReformulationOptions,
} from './saddle-point/pairs/reformulation.js';
export {
  BpSzCombination,
  type BpSzCombinationOptions,
  SchoberlZulehner,
} from './saddle-point/pairs/schoberl-zulehner.js';
export { SignFlip, type SignFlipOptions } from './saddle-point/sign-flip.js';
export { Mrs, type MrsOptions } from './skew/mrs.js';
export { SkewCg } from './skew/skew-cg.js';
export { SkewMinres } from './skew/skew-minres.js';
export {
  DissipativeSchur,
  type DissipativeSchurOptions,
} from './symmetric-plus-skew/dissipative-schur.js';
export type { DissipativeOptions } from './symmetric-plus-skew/dissipative-solver.js';
export { Fgal } from './symmetric-plus-skew/fgal.js';
export type { FlexibleShortOptions } from './symmetric-plus-skew/flexible-short.js';
export { Fmr } from './symmetric-plus-skew/fmr.js';
export { Hss, type HssOptions } from './symmetric-plus-skew/hss.js';
export { MpsRcm, type MpsRcmOptions } from './symmetric-plus-skew/mps-rcm.js';
export { Pgmres, type PgmresOptions } from './symmetric-plus-skew/pgmres.js';
export { Rapoport } from './symmetric-plus-skew/rapoport.js';
export {
  SchurComplement,
  type SchurComplementOptions,
} from './symmetric-plus-skew/schur-complement.js';
export { SplitMrs, type SplitMrsOptions } from './symmetric-plus-skew/split-mrs.js';
export { SqdMrs, type SqdMrsOptions } from './symmetric-plus-skew/sqd-mrs.js';
export { Staircase, type StaircaseOptions } from './symmetric-plus-skew/staircase.js';
export {
  TwoLevel,
  type TwoLevelOptions,
  type TwoLevelStatistics,
} from './symmetric-plus-skew/two-level.js';
export { Widlund } from './symmetric-plus-skew/widlund.js';
export { Cg } from './symmetric/cg.js';
export { MinresCg, type MinresCgOptions } from './symmetric/minres-cg.js';
export { Minres } from './symmetric/minres.js';
