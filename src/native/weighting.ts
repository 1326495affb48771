import { addon, type Handle } from './addon.js';

type Vector = Float64Array;
type Optional = Vector | undefined;

/** See native/kernels/weighting.hpp. Weights, moduli and bounds hold one number for each scalar. */
interface WeightingBindings {
  weigh(complex: boolean, x: Vector, weights: Vector, divide: boolean, y: Vector): void;
  moduli(complex: boolean, x: Vector, moduli: Vector): void;
  largestWeighted(complex: boolean, x: Vector, weights: Optional): number;
  countUpTo(complex: boolean, x: Vector, level: number): number;
  dropBelow(complex: boolean, x: Vector, bounds: Vector, level: number, kept: Optional): number;
  leastPositive(x: Vector): number;
  invertSizes(sizes: Vector, absent: number, root: boolean): void;
  /** See native/sparse/components.hpp. */
  removeComponentMeans(A: Handle, complex: boolean, x: Vector): void;
  /** See EntryPass in native/sparse/matrix.hpp. */
  addModuli(A: Handle, adjoint: boolean, patternOnly: boolean, x: Vector, y: Vector): void;
  subtractPrecisely(
    A: Handle,
    adjoint: boolean,
    complex: boolean,
    x: Vector,
    high: Vector,
    low: Vector,
  ): void;
}

export const weightingKernels = addon as WeightingBindings;
