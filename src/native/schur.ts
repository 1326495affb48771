import { addon } from './addon.js';

type Field = 'real' | 'complex';
type Entries = Float64Array;

/** See native/kernels/schur.hpp. Eigenvalues and eigenvectors are always complex. */
interface SchurBindings {
  reduceToSchur(field: Field, order: number, A: Entries, Z: Entries): boolean;
  reorderSchur(field: Field, order: number, T: Entries, Z: Entries, ranks: Entries): void;
  schurValues(field: Field, order: number, T: Entries, values: Entries): void;
  schurVector(
    field: Field,
    order: number,
    T: Entries,
    index: number,
    level: number,
    x: Entries,
  ): void;
  exponentiate(field: Field, order: number, A: Entries): void;
}

export const schurKernels = addon as SchurBindings;
