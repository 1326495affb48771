import { addon, type Handle } from './addon.js';
import type { AnalysisReport } from './direct.js';

/** PseudoInverse::Summary in native/factor/householder/pseudo_inverse.hpp. */
export interface QrSummary {
  rank: number;
  fill: number;
  rowSpread: number;
  identityScale: number;
}

interface QrBindings {
  analyzeQr(A: Handle, natural: boolean): Handle;
  describeQrAnalysis(analysis: Handle): AnalysisReport;
  /** Whether some rows of the taller of A and A* are cut into pieces. */
  hasDenseRows(analysis: Handle): boolean;
  /** The map A⁺. Analyses A afresh if its pattern is not the one analysed. */
  factorizeQr(A: Handle, analysis: Handle): Handle;
  describeQr(factors: Handle): QrSummary;
  /** Another handle to the analysis, if it serves for A. */
  qrAnalysisFor(A: Handle, analysis: Handle): Handle | undefined;
  qrAnalysisOf(factors: Handle): Handle;
  qrAugmentedInverse(factors: Handle): Handle;
  /** Fills the vectors with an orthonormal basis of the null space of A, or of A*. */
  qrNullBasis(factors: Handle, adjoint: boolean, vectors: readonly Float64Array[]): void;
}

export const qrKernels = addon as QrBindings;
