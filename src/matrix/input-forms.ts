// The plain forms from which a SparseMatrix is built. Indices start at 0.
import { invalidArgument, SkewsolveError } from '../core/errors.js';
import { checkFinite, toFloat64, type VectorInput } from '../core/input.js';
import type { AnyFloat64Array, AnyInt32Array } from '../core/returned.js';
import { type Field, widthOf } from '../core/scalar.js';
import type { Structure } from '../core/structure.js';
import type { Layout } from '../native/matrix.js';

export interface MatrixOptions {
  /** Default: 'real'. Complex values are interleaved. */
  field?: Field;
  /** Mirrors one triangle, or checks a whole matrix. Structure is detected in any case. */
  structure?: Structure;
  /** Forces a storage layout, for tests and benchmarks. */
  layout?: Layout | 'automatic';
  /**
   * Keeps the positions of zeros in the pattern: `toCsr` lists them, and a factorization leaves
   * room for later values there. Default: false.
   */
  keepZeros?: boolean;
}

export interface ValuesOptions {
  /**
   * 'given', the default, is the order in which the matrix got its own values. 'stored' is that of
   * `toCsr`.
   */
  order?: 'given' | 'stored';
}

interface Entries extends MatrixOptions {
  rows: number;
  cols: number;
  values: VectorInput;
}

export interface TripletInput extends Entries {
  rowIndices: ArrayLike<number>;
  columnIndices: ArrayLike<number>;
}

export interface CsrInput extends Entries {
  rowPointers: ArrayLike<number>;
  columnIndices: ArrayLike<number>;
}

export interface CscInput extends Entries {
  columnPointers: ArrayLike<number>;
  rowIndices: ArrayLike<number>;
}

export interface Csr {
  rows: number;
  cols: number;
  field: Field;
  rowPointers: AnyInt32Array;
  columnIndices: AnyInt32Array;
  values: AnyFloat64Array;
}

export interface Triplets {
  rows: number;
  cols: number;
  field: Field;
  rowIndices: AnyInt32Array;
  columnIndices: AnyInt32Array;
  values: AnyFloat64Array;
}

export interface DiagonalOptions {
  /** Default: 'real'. Complex values are interleaved. */
  field?: Field;
  /** How far above the main diagonal, or below if negative. Default: 0. */
  offset?: number;
}

/** 'one' and 'infinity' are the largest sums of moduli in a column and in a row. */
export type MatrixNorm = 'frobenius' | 'one' | 'infinity' | 'max';

/** Every position of a dense matrix, row by row, so that withValues can take them all. */
export function tripletsOfDense(dense: unknown, { field = 'real' }: MatrixOptions): TripletInput {
  if (!Array.isArray(dense)) throw invalidArgument('The dense matrix', dense, 'an array of rows');
  const rows = dense.length;
  const length = rows === 0 ? 0 : toFloat64(dense[0], 'rows[0]').length;
  const cols = Math.ceil(length / widthOf(field));
  if (rows * cols >= 2 ** 31) {
    throw new SkewsolveError('ERR_SIZE_LIMIT', `A dense ${rows}×${cols} matrix is too large.`);
  }
  const rowIndices = new Int32Array(rows * cols);
  const columnIndices = new Int32Array(rows * cols);
  const values = new Float64Array(rows * cols * widthOf(field));
  const columns = Int32Array.from({ length: cols }, (_, j) => j);
  for (let i = 0; i < rows; i++) {
    const row = toFloat64(dense[i], `rows[${i}]`);
    if (row.length !== cols * widthOf(field)) {
      const message = `rows[${i}] has length ${row.length}; expected ${cols * widthOf(field)}.`;
      throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
    }
    checkFinite(row, `rows[${i}]`);
    rowIndices.fill(i, i * cols, (i + 1) * cols);
    columnIndices.set(columns, i * cols);
    values.set(row, i * length);
  }
  return { rows, cols, field, rowIndices, columnIndices, values };
}
