// The numbers and columns of other packages, known by their public shape.
import { types } from 'node:util';
import { invalidArgument, SkewsolveError } from './errors.js';
import { type Field, isFiniteScalar, type Scalar, widthOf, writeScalar } from './scalar.js';

/** A column written as [[3], [4]], or one of mathjs or ml-matrix. Its entries may be complex. */
export type ColumnInput = readonly unknown[] | { toArray(): unknown } | { to2DArray(): unknown };

export interface Scalars {
  field: Field;
  /** Interleaved if complex. */
  values: Float64Array;
}

interface Foreign {
  // mathjs
  isMatrix?: boolean;
  size?(): number[];
  toArray?(): unknown[];
  // ml-matrix and ml-sparse-matrix
  rows?: number;
  columns?: number;
  to2DArray?(): unknown[];
}

/** A number, a bigint, a complex number { re, im }, or mathjs's BigNumber or Fraction, or their JSON. */
export function scalarOf(entry: unknown, name: () => string): Scalar {
  const parts = Object(entry) as Record<string, unknown>;
  let value: Scalar;
  if (typeof parts.re === 'number' && typeof parts.im === 'number') {
    value = { re: parts.re, im: parts.im };
  } else if (['number', 'bigint'].includes(typeof entry) || parts.isBigNumber || parts.isFraction) {
    value = Number(entry);
  } else if (parts.mathjs === 'Fraction') {
    value = Number(parts.n) / Number(parts.d);
  } else if (['BigNumber', 'bigint', 'number'].includes(parts.mathjs as string)) {
    value = Number(parts.value);
  } else {
    throw invalidArgument(name(), entry, 'a real or complex number');
  }
  if (isFiniteScalar(value)) return value;
  const message = `${name()} is not finite; expected a finite number.`;
  throw new SkewsolveError('ERR_NOT_FINITE', message);
}

/** They are real unless one of them is complex. */
export function packed(scalars: readonly Scalar[]): Scalars {
  const field = scalars.every((value) => typeof value === 'number') ? 'real' : 'complex';
  const values = new Float64Array(scalars.length * widthOf(field));
  for (const [k, value] of scalars.entries()) writeScalar(values, k, field, value);
  return { field, values };
}

/** Undefined for a plain list of numbers, and for what is no column of any kind. */
export function foreignColumn(given: unknown, name: string): Scalars | undefined {
  if (types.isTypedArray(given)) return undefined;
  const rows = Array.isArray(given) ? given : rowsOf(Object(given) as Foreign, name);
  const isObject = (row: unknown): boolean => typeof row === 'object' && row !== null;
  if (rows === undefined || (rows === given && !rows.some(isObject))) return undefined;
  return packed(
    Array.from(rows, (row: unknown, i) => {
      if (!Array.isArray(row) && !types.isTypedArray(row))
        return scalarOf(row, () => `${name}[${i}]`);
      if (row.length !== 1) throw notOneColumn(`${name}[${i}] has ${row.length} entries`);
      return scalarOf(row[0], () => `${name}[${i}][0]`);
    }),
  );
}

function rowsOf(given: Foreign, name: string): unknown[] | undefined {
  const isMathjs = given.isMatrix === true && typeof given.toArray === 'function';
  if (!isMathjs && typeof given.to2DArray !== 'function') return undefined;
  const columns = (isMathjs ? given.size?.().at(1) : given.columns) ?? 1;
  if (columns !== 1) throw notOneColumn(`${name} has ${columns} columns`);
  return isMathjs ? given.toArray?.() : given.to2DArray?.();
}

function notOneColumn(finding: string): SkewsolveError {
  const message = `${finding}; expected 1. For several right-hand sides, give solveMany a list.`;
  return new SkewsolveError('ERR_SIZE_MISMATCH', message);
}
