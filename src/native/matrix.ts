import { addon, type Handle } from './addon.js';
import type { Indices } from './index-lists.js';

type Field = 'real' | 'complex';
export type Layout = 'rows' | 'half-rows' | 'half-tiles' | 'diagonals';

/** What wrapAssembly in native/binding/matrix.cpp returns. */
export interface NativeMatrix {
  handle: Handle;
  /** The order in which the entries were given, unless it is that of toCsr. */
  order: Handle | undefined;
  rows: number;
  cols: number;
  field: Field;
  nnz: number;
  bytes: number;
  /** One bit for each structure that the matrix has. */
  structures: number;
  /** Whether those hold only to rounding. */
  isRounded: boolean;
  /** NaN unless the diagonal is one real constant. */
  constantDiagonal: number;
  rowSummary: { least: number; largest: number; hasEmpty: boolean; sumsVanish: boolean };
  /** Undefined until the first product, for a result of algebra. */
  layout: Layout | undefined;
}

/** See native/sparse/disguise.hpp. */
export interface NativeDisguise {
  system: NativeMatrix;
  left: NativeMatrix;
  clearsColumns: boolean;
  scalesRows: boolean;
  negatesRows: boolean;
}

export interface MatrixShape {
  form: 'triplets' | 'csr' | 'csc';
  rows: number;
  cols: number;
  field: Field;
  structure: string;
  layout: Layout | 'automatic';
  keepZeros: boolean;
}

export interface MatrixNorms {
  /** The largest modulus of an entry. */
  max: number;
  one: number;
  infinity: number;
  frobenius: number;
  /** The least 1-norm of a column that is not zero; Infinity if there is none. */
  leastColumn: number;
}

/** Element e has the unknowns from start[e] up to start[e + 1], of `size` in all. */
export interface ElementUnknowns {
  size: number;
  start: Int32Array;
  unknowns: Int32Array;
}

interface MatrixBindings {
  /** The order of the elements' entries, element by element and row by row, for `withValues`. */
  elementOrder(
    rows: ElementUnknowns,
    columns: ElementUnknowns,
    field: Field,
    keepZeros: boolean,
  ): { order: Handle; count: number };
  assemble(shape: MatrixShape, rows: Indices, cols: Indices, values: Float64Array): NativeMatrix;
  /** With `isShared`, the result has an order only if that is a new one. */
  withValues(order: Handle, values: Float64Array, isShared?: boolean): NativeMatrix;
  /** The order of toCsr. */
  storedOrder(A: Handle, order: Handle | undefined): Handle;
  toCsr(
    A: Handle,
    order?: Handle,
  ): { rowPointers: Int32Array; columnIndices: Int32Array; values: Float64Array };
  findDisguise(A: Handle): NativeDisguise | undefined;
  /** A without the rounding errors that hide its structure. It shares A's memory. */
  structuredMatrix(A: Handle): NativeMatrix;
  diagonal(A: Handle, offset: number, entries: Float64Array): void;
  /** A as plain rows, in which an entry can be looked up. */
  byRows(A: Handle): Handle;
  entryAt(rows: Handle, field: Field, i: number, j: number, entry: Float64Array): void;
  /** Row by row, into zeros. */
  writeDense(A: Handle, entries: Float64Array): void;
  fromDiagonal(field: Field, entries: Float64Array, offset: number): NativeMatrix;
  permutationMatrix(order: Float64Array): NativeMatrix;
  layoutOf(A: Handle): Layout;
  norms(A: Handle): MatrixNorms;
  transposeMatrix(A: Handle, conjugate: boolean): NativeMatrix;
  submatrix(A: Handle, rows: Indices, columns: Indices): NativeMatrix;
  /** The entries (i, j) with lowest ≤ j − i ≤ highest. */
  bandOf(A: Handle, lowest: number, highest: number): NativeMatrix;
  scaleMatrix(A: Handle, field: Field, left?: Float64Array, right?: Float64Array): NativeMatrix;
  addMatrices(
    A: Handle,
    B: Handle,
    ...alphaAndBeta: [number, number, number, number]
  ): NativeMatrix;
  multiplyMatrices(A: Handle, B: Handle): NativeMatrix;
  kroneckerProduct(A: Handle, B: Handle): NativeMatrix;
  joinBlocks(blocks: (Handle | undefined)[][], heights: number[], widths: number[]): NativeMatrix;
  /** y = α·(op(A) + shift·I)·x + β·z, with α, β and the shift in the registers. */
  product(
    registers: Float64Array,
    A: Handle,
    adjoint: boolean,
    x: Float64Array,
    y: Float64Array,
    z: Float64Array | undefined,
    dotWith: Float64Array | undefined,
  ): void;
  /** Applies any native LinearMap. A real one takes complex vectors too. */
  apply(map: Handle, adjoint: boolean, x: Float64Array, y: Float64Array): void;
  applyMany(
    map: Handle,
    adjoint: boolean,
    x: readonly Float64Array[],
    y: readonly Float64Array[],
  ): void;
}

export const matrixKernels = addon as MatrixBindings;
