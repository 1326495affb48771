import { addon, type Handle } from './addon.js';
import type { NativeMatrix } from './matrix.js';

/** See native/sparse/blocks.hpp. */
interface BlockBindings {
  saddleSplits(A: Handle): { bySign: number; byZeroBlock: number };
  weightedRowNorms(A: Handle, weights: Float64Array): Float64Array;
  pivotSizes(A: Handle, fallback: number): Float64Array;
  gramProducts(A: Handle): number;
  blockInterpolation(first: number, second: number): NativeMatrix;
}

export const blockKernels = addon as BlockBindings;
