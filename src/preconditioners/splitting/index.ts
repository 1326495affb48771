export { hermitianPartPreconditioner, type HermitianPartSettings } from './hermitian-part.js';
export { hssPreconditioner, type HssPreconditioner, type HssSettings } from './hss.js';
export {
  schurComplementPreconditioner,
  type SchurPreconditionerSettings,
} from './schur-complement.js';
export { spectralPreconditioner, type SpectralSettings } from './spectral.js';
