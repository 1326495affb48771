// Whatever this file exports is public, and each function from definePreconditioner is registered.
export type {
  Factorization,
  Factors,
  Inertia,
  SignedLog,
} from '../factorizations/factorization.js';
export { factorize, type FactorizeOptions } from '../factorizations/factorize.js';
export type { DirectMethod, FactorOrdering } from '../native/direct.js';
export {
  blockDiagonalPreconditioner,
  blockTriangularPreconditioner,
} from './block/diagonal-and-triangular.js';
export { type CustomOptions, customPreconditioner } from './composition/custom.js';
export {
  innerSolver,
  type InnerSolver,
  type InnerSolverOptions,
} from './composition/inner-solver.js';
export type { TraitOptions } from './composition/parts.js';
export {
  permutedPreconditioner,
  productPreconditioner,
  scaledPreconditioner,
  type Scaling,
} from './composition/product.js';
export { type SumOptions, sumPreconditioner } from './composition/sum.js';
export { type LowRankUpdate, woodburyPreconditioner } from './composition/woodbury.js';
export { absIldl, type AbsIldlSettings } from './incomplete/abs-ildl.js';
export type { IncompleteFactorization, IncompleteFactors } from './incomplete/factorization.js';
export { ic0, type Ic0Settings } from './incomplete/ic0.js';
export { ict, type IctSettings } from './incomplete/ict.js';
export { ildl, type IldlSettings } from './incomplete/ildl.js';
export { ilu0 } from './incomplete/ilu0.js';
export { ilut, type IlutSettings } from './incomplete/ilut.js';
export { igo, imgs, type ImgsOptions } from './incomplete/incomplete-qr.js';
export { jacobi } from './incomplete/jacobi.js';
export { modifiedLdlt, type ModifiedLdltSettings } from './incomplete/modified-ldlt.js';
export { skewIldl, type SkewIldlSettings } from './incomplete/skew-ildl.js';
export { skewIldl0, type SkewIldl0Settings } from './incomplete/skew-ildl0.js';
export { ssor, type SsorSettings } from './incomplete/ssor.js';
export { amg, type AmgSettings, type Multigrid } from './multigrid/amg.js';
export {
  hermitianPartPreconditioner,
  type HermitianPartSettings,
} from './splitting/hermitian-part.js';
export { hssPreconditioner, type HssPreconditioner, type HssSettings } from './splitting/hss.js';
export {
  schurComplementPreconditioner,
  type SchurPreconditionerSettings,
} from './splitting/schur-complement.js';
export { spectralPreconditioner, type SpectralSettings } from './splitting/spectral.js';
