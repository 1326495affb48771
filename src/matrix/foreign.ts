// The matrices of other packages, known by their public shape so that none of them is imported.
import { types } from 'node:util';
import { invalidArgument } from '../core/errors.js';
import { packed, scalarOf } from '../core/foreign-entries.js';
import { re, type Scalar } from '../core/scalar.js';
import { type TripletInput, tripletsOfDense } from './input-forms.js';

/** What toJSON() gives for a sparse matrix of mathjs: compressed columns. A pattern has no values. */
export interface MathjsSparseJson {
  size: number[];
  ptr: number[];
  index: number[];
  values?: unknown[] | null;
}

interface Foreign extends Partial<MathjsSparseJson> {
  // mathjs, and its JSON
  isMatrix?: boolean;
  toJSON?(): Foreign;
  mathjs?: string;
  data?: unknown;
  // ml-sparse-matrix and ml-matrix
  rows?: number;
  columns?: number;
  getNonZeros?(): Record<'rows' | 'columns' | 'values', ArrayLike<number>>;
  to2DArray?(): unknown[];
}

export function tripletsOfForeign(foreign: unknown): TripletInput {
  if (Array.isArray(foreign)) return tripletsOfRows(foreign);
  const given = Object(foreign) as Foreign;
  const json = given.isMatrix === true && given.toJSON ? given.toJSON() : given;
  if (json.mathjs === 'SparseMatrix') return tripletsOfMathjs(json);
  if (json.mathjs === 'DenseMatrix' && Array.isArray(json.data)) return tripletsOfRows(json.data);

  const { rows, columns: cols } = given;
  if (rows !== undefined && cols !== undefined) {
    if (typeof given.getNonZeros === 'function') {
      const { rows: rowIndices, columns: columnIndices, values } = given.getNonZeros();
      return { rows, cols, rowIndices, columnIndices, values };
    }
    if (typeof given.to2DArray === 'function')
      return { ...tripletsOfRows(given.to2DArray()), cols };
  }
  const expected = 'nested arrays, or a matrix of mathjs, ml-matrix or ml-sparse-matrix';
  throw invalidArgument('The matrix', foreign, expected);
}

const entryOf = (entry: unknown, row: number, column: number): Scalar =>
  scalarOf(entry, () => `The entry [${row}][${column}]`);

/** Every position, row by row, as fromDense gives them. */
function tripletsOfRows(rows: unknown[]): TripletInput {
  const isPlain = (row: unknown): boolean =>
    !Array.isArray(row) || row.findIndex((entry) => typeof entry !== 'number') < 0;
  if (rows.every(isPlain)) return tripletsOfDense(rows, {});
  const converted = Array.from(rows, (row, i) => {
    if (!Array.isArray(row) && !types.isTypedArray(row)) {
      throw invalidArgument(`rows[${i}]`, row, 'an array of numbers');
    }
    return Array.from(row as ArrayLike<unknown>, (entry, j) => entryOf(entry, i, j));
  });
  // The positions, and the check that the rows are equally long.
  const positions = tripletsOfDense(
    converted.map((row) => row.map(re)),
    {},
  );
  return { ...positions, ...packed(converted.flat()) };
}

function tripletsOfMathjs(json: Foreign): TripletInput {
  const { size, ptr, index, values } = json;
  if (
    !Array.isArray(size) ||
    !Array.isArray(ptr) ||
    !Array.isArray(index) ||
    ptr.at(-1) !== index.length
  ) {
    throw invalidArgument('The mathjs matrix', json, 'size, ptr and index that agree');
  }
  const columnIndices = new Int32Array(index.length);
  for (let column = 0; column + 1 < ptr.length; column++) {
    columnIndices.fill(column, ptr[column], ptr[column + 1]);
  }
  const scalars = index.map((row, k) => (values ? entryOf(values[k], row, columnIndices[k]) : 1));
  return { rows: size[0], cols: size[1], rowIndices: index, columnIndices, ...packed(scalars) };
}
