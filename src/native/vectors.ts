import { addon } from './addon.js';

type Vector = Float64Array;
type Optional = Vector | undefined;

/** Scalars enter and leave the hot calls through this array; see native/binding/registers.hpp. */
export const registers = new Float64Array(14);
export const Slot = { squaredNorm: 0, dotRe: 1, dotIm: 2, flags: 3, coefficients: 4 } as const;
export const Flag = { complex: 1, reduce: 2, stepFirst: 4, bilinear: 8 } as const;

interface VectorBindings {
  combine(
    registers: Vector,
    y: Vector,
    dotWith: Optional,
    iterate: Optional,
    x0: Optional,
    x1: Optional,
    x2: Optional,
    x3: Optional,
  ): void;
  measure(registers: Vector, y: Vector, dotWith: Optional): void;
  innerProducts(
    registers: Vector,
    length: number,
    V: readonly Vector[],
    W: readonly Vector[],
    C: Vector,
  ): void;
  accumulate(
    registers: Vector,
    length: number,
    V: readonly Vector[],
    W: readonly Vector[],
    C: Vector,
  ): void;
  appendHessenbergColumn(
    complex: boolean,
    k: number,
    R: Vector,
    rotations: Vector,
    rhs: Vector,
  ): void;
  solvePackedUpper(complex: boolean, order: number, R: Vector, y: Vector): void;
  /** See native/kernels/hermitian_eigen.hpp. */
  hermitianEigenpairs(field: 'real' | 'complex', matrix: Vector, values: Vector): void;
  /** Copies between a real vector and the real (0) or imaginary (1) parts of a complex one. */
  copyPart(complex: Vector, part: 0 | 1, real: Vector, intoComplex: boolean): void;
  firstNonFinite(x: Vector): number;
  largestAbsolute(x: Vector): number;
  scaledSquaredNorm(x: Vector, factor: number): number;
  conjugate(x: Vector, y: Vector): void;
  /** y = |x|^exponent entry by entry, and 0 where x is 0. */
  magnitudePower(field: 'real' | 'complex', x: Vector, y: Vector, exponent: number): void;
  /** Numbers in (−½, ½) from Lehmer's generator, s ← multiplier·s mod (2³¹ − 1). */
  fillNoise(x: Vector, seed: number, multiplier: number, skip: number): void;
}

export const vectorKernels = addon as VectorBindings;
