import { addon, type Handle } from './addon.js';
import type { NativeMatrix } from './matrix.js';

/** The scaled matrix is diag(rowScale)·A·diag(columnScale). */
export interface Scaling {
  rowScale: Float64Array;
  columnScale: Float64Array;
}

/** See native/ordering/matching.hpp. */
export interface Matching extends Scaling {
  /** A permutation, also where A is structurally singular. */
  columnOfRow: Int32Array;
  /** The structural rank. */
  matched: number;
}

/** See native/ordering/pairing.hpp. */
export interface Pairing {
  scale: Float64Array;
  partner: Int32Array;
  matched: number;
}

/** See native/ordering/survey.hpp. */
export interface Survey {
  positive: number;
  negative: number;
  zero: number;
  /** The rows of zeros, which count in no ratio. */
  empty: number;
  leadingPositive: number;
  concentration: number;
  meanRatio: number;
  largestRatio: number;
  lone: number;
  balanced: number;
  dominance: number;
  hermitianRatio: number;
  skewRatio: number;
  width: number;
  depth: number;
}

interface OrderingBindings {
  /** `spread` is the largest norm over the smallest. */
  columnNorms(A: Handle): { norms: Float64Array; spread: number };
  survey(A: Handle): Survey;
  /** An order for the graph of A + Aᵀ: entry k is the old index that comes k-th. */
  ordering(A: Handle, method: 'amd' | 'dissection' | 'rcm'): Int32Array;
  /** See native/ordering/locality.hpp. It leaves out the rounding errors that hide A's structure. */
  renumber(
    A: Handle,
    forced: boolean,
    nodeSize: number,
  ): { order: Int32Array; matrix: NativeMatrix } | undefined;
  matching(A: Handle): Matching;
  pivotPairs(A: Handle, leftovers: 'single' | 'paired'): Pairing;
  ruizScaling(A: Handle): Scaling;
  symmetricRuizScaling(A: Handle): Float64Array;
}

export const orderingKernels = addon as OrderingBindings;
