import { addon } from './addon.js';

type Field = 'real' | 'complex';

export type Indices = Int32Array | Float64Array;

interface IndexBindings {
  /** A copy, checked to hold whole numbers from 0 to limit − 1. */
  indexList(given: Indices, name: string, limit: number): Int32Array;
  /** Those below n that are not listed, in rising order. */
  otherIndices(indices: Int32Array, n: number): Int32Array;
  indexRange(begin: number, end: number): Int32Array;
  /** The row of each entry of a matrix in compressed rows. */
  rowsOfEntries(rowPointers: Int32Array): Int32Array;
  /** part[k] = whole[indices[k]]. */
  gather(field: Field, whole: Float64Array, indices: Int32Array, part: Float64Array): void;
  /** whole[indices[k]] = part[k]. */
  scatter(field: Field, whole: Float64Array, indices: Int32Array, part: Float64Array): void;
  /** whole[indices[k]] += part[k]. */
  scatterAdd(field: Field, whole: Float64Array, indices: Int32Array, part: Float64Array): void;
}

export const indexKernels = addon as IndexBindings;
