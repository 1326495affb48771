// Turns what callers pass as vectors into checked Float64Arrays.
import { types } from 'node:util';
import { runtime } from '../native/runtime.js';
import { vectorKernels } from '../native/vectors.js';
import { invalidArgument, SkewsolveError } from './errors.js';
import { type ColumnInput, foreignColumn } from './foreign-entries.js';
import { type Field, type Scalar, widthOf, writeScalar } from './scalar.js';
import { checkedFromBytes } from './workspace.js';

/** A Float64Array, another typed array or a plain array. Complex values are interleaved. */
export type VectorInput = ArrayLike<number>;

/** Where a vector is given to solve for, it may also be a column of a matrix. */
export type RightHandSide = VectorInput | ColumnInput;

/** The array itself if it is a Float64Array, and otherwise a copy. */
export function toFloat64(input: unknown, name: string): Float64Array {
  if (types.isFloat64Array(input)) return input;
  if (types.isBigInt64Array(input) || types.isBigUint64Array(input)) {
    return Float64Array.from(input, Number);
  }
  if (types.isTypedArray(input))
    return new Float64Array(input.length > 0 ? (input as VectorInput) : []);
  if (!Array.isArray(input)) throw invalidArgument(name, input, 'an array of numbers');
  // Conversion would quietly make 0 of null and 1 of '1'.
  const stray = input.findIndex((entry) => typeof entry !== 'number');
  if (stray >= 0) throw invalidArgument(`${name}[${stray}]`, input[stray], 'a number');
  return new Float64Array(input as number[]);
}

/** Indices in a form that native code reads and checks. */
export function toIndices(input: unknown, name: string): Int32Array | Float64Array {
  return types.isInt32Array(input) ? input : toFloat64(input, name);
}

/** A real vector as a new complex one. */
export function widened(real: Float64Array): Float64Array {
  const vector = new Float64Array(2 * real.length);
  vectorKernels.copyPart(vector, 0, real, true);
  return vector;
}

export function isScalar(given: unknown): given is Scalar {
  return typeof given === 'number' || 're' in Object(given);
}

/** A new vector with this value in each of its entries. */
export function constantVector(value: Scalar, count: number, field: Field): Float64Array {
  const vector = outputVector(undefined, count * widthOf(field));
  if (count > 0) writeScalar(vector, 0, field, value);
  for (let filled = widthOf(field); filled < vector.length; filled *= 2) {
    vector.copyWithin(filled, 0, filled);
  }
  return vector;
}

export function checkLength(vector: Float64Array, name: string, length: number, hint = ''): void {
  if (vector.length === length) return;
  const detached = vector.length === 0 ? ' Its buffer may have been transferred.' : '';
  const message = `${name} has length ${vector.length}; expected ${length}.${detached || hint}`;
  throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
}

export function checkFinite(vector: Float64Array, name: string): void {
  const position = vectorKernels.firstNonFinite(vector);
  if (position < 0) return;
  const message = `${name}[${position}] is ${vector[position]}; expected a finite number.`;
  throw new SkewsolveError('ERR_NOT_FINITE', message);
}

/** 'complex' for a column with complex entries. A plain list of numbers does not tell. */
export function fieldOfColumn(input: unknown, name: string): Field {
  return foreignColumn(input, name)?.field ?? 'real';
}

/** A column is taken wherever the field that it must have is known. */
function columnOver(
  field: Field | undefined,
  input: unknown,
  name: string,
): Float64Array | undefined {
  const column = field && foreignColumn(input, name);
  if (!column || column.field === field) return column?.values;
  if (field === 'complex') return widened(column.values);
  throw new SkewsolveError('ERR_INVALID_ARGUMENT', `${name} is complex, so pass field: 'complex'.`);
}

/** A vector of the given length, with a hint where a mix-up of fields explains a wrong one. */
export function sizedVector(
  input: unknown,
  name: string,
  length: number,
  field?: Field,
): Float64Array {
  const vector = columnOver(field, input, name) ?? toFloat64(input, name);
  if (vector.length === length) return vector;
  const hints = new Map([
    [2 * length, " For complex values, pass field: 'complex'."],
    [length / 2, ' Complex values are interleaved: re, im, re, im.'],
  ]);
  checkLength(vector, name, length, hints.get(vector.length));
  return vector;
}

/** A vector of the given length, all finite. It may be the caller's own array: do not change it. */
export function checkedVector(
  input: unknown,
  name: string,
  length: number,
  field?: Field,
): Float64Array {
  const vector = sizedVector(input, name, length, field);
  checkFinite(vector, name);
  return vector;
}

/** The caller's array for a result, or a new one. */
export function outputVector(out: unknown, length: number): Float64Array {
  if (out === undefined) {
    const bytes = length * Float64Array.BYTES_PER_ELEMENT;
    if (bytes > checkedFromBytes) runtime.requireMemory(bytes, 'The result');
    return new Float64Array(length);
  }
  if (!types.isFloat64Array(out)) throw invalidArgument('out', out, 'a Float64Array');
  checkLength(out, 'out', length);
  return out;
}

export function overlap(a: Float64Array, b: Float64Array): boolean {
  return (
    a.buffer === b.buffer &&
    a.byteOffset < b.byteOffset + b.byteLength &&
    b.byteOffset < a.byteOffset + a.byteLength
  );
}
