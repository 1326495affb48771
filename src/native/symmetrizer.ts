import { addon, type Handle } from './addon.js';
import type { NativeMatrix } from './matrix.js';
import type { Matching } from './ordering.js';

/** See native/sparse/symmetrizer.hpp. */
interface SymmetrizerBindings {
  symmetrizerProblem(
    A: Handle,
    pattern: Handle,
    gamma: number,
  ): { transposed: NativeMatrix; rhs: Float64Array; scales: Float64Array };
  /** With the scaling of native/ordering/least_scaling.hpp. */
  leastMatching(A: Handle): Matching;
  bandOfOnes(order: number, halfWidth: number): NativeMatrix;
  weakestLine(A: Handle): number;
}

export const symmetrizerKernels = addon as SymmetrizerBindings;
