import { addon, type Handle } from './addon.js';

/** See native/sparse/blocks.hpp. */
interface BlockBindings {
  saddleSplits(A: Handle): { bySign: number; byZeroBlock: number };
  weightedRowNorms(A: Handle, weights: Float64Array): Float64Array;
  pivotSizes(A: Handle, fallback: number): Float64Array;
  gramProducts(A: Handle): number;
}

export const blockKernels = addon as BlockBindings;
