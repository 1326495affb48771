import { addon, type Handle } from './addon.js';
import type { NativeMatrix } from './matrix.js';

export type DirectMethod = 'lu' | 'cholesky' | 'ldl' | 'skew-ldl' | 'qr';
/** 'dense' is the given order, with the whole matrix held as one block. */
export type FactorOrdering = 'amd' | 'nested-dissection' | 'natural' | 'dense';

export type FactorPrecision = 'double' | 'single';

/** AnalysisSettings in native/factor/multifrontal/analysis.hpp. */
export interface AnalysisSettings {
  method: Exclude<DirectMethod, 'qr'>;
  ordering: FactorOrdering | 'auto';
  scale: boolean;
  split: boolean;
  flopLimit: number;
}

export interface AnalysisReport {
  ordering: FactorOrdering;
  fill: number;
  flops: number;
  peakBytes: number;
  structuralRank: number;
}

export interface NativeFactorization {
  handle: Handle;
  fill: number;
  rank: number;
  negative: number;
  delays: number;
  attempts: number;
  precision: FactorPrecision;
  /** The backward error of a solve if no way of pivoting made it small, and otherwise 0. */
  instability: number;
}

/** (re + i·im)·exp(logAbs). */
export interface NativeSignedLog {
  re: number;
  im: number;
  logAbs: number;
}

interface DirectBindings {
  analyzeFactorization(A: Handle, settings: AnalysisSettings, order?: Handle): Handle;
  /** Another handle to the analysis, if it serves for A. */
  analysisFor(A: Handle, analysis: Handle): Handle | undefined;
  describeAnalysis(analysis: Handle): AnalysisReport;
  /**
   * Analyses A afresh if the analysis has no place for some entry, and pivots more strictly than
   * asked if the factors would be unstable.
   */
  factorize(
    A: Handle,
    analysis: Handle,
    threshold: number,
    partial: boolean,
    precision: FactorPrecision | 'auto',
  ): NativeFactorization;
  describeFactorization(factorization: Handle): NativeFactorization;
  /** Undefined if it is `expected`. */
  analysisOf(factorization: Handle, expected?: Handle): Handle | undefined;
  determinantOf(factorization: Handle): NativeSignedLog;
  determinantError(A: Handle, factorization: Handle): number;
  pfaffianOf(factorization: Handle): NativeSignedLog;
  explicitFactors(factorization: Handle): {
    rowOrder: Int32Array;
    columnOrder: Int32Array;
    lower: NativeMatrix;
    pivots: NativeMatrix;
    upper: NativeMatrix;
  };
  absoluteFactorization(factorization: Handle): Handle;
  /** The factors with zeros for their negligible pivots: a G with A·G·A = A. */
  truncatedFactorization(factorization: Handle): Handle;
  /** Sets to 1 the entries for the rows and columns of those pivots. */
  markNullPivots(factorization: Handle, rows: Float64Array, columns: Float64Array): void;
  inverseDiagonal(A: Handle, factorization: Handle): Float64Array;
  /** A⁻¹ on the pattern of A, with any zeros that its order keeps. */
  selectedInverse(A: Handle, factorization: Handle, order: Handle | undefined): NativeMatrix;
  /** The map G⁻¹, where A = G·G*. */
  halfInverse(factorization: Handle): Handle;
  estimateCondition(A: Handle, inverse: Handle): number;
}

export const directKernels = addon as DirectBindings;
