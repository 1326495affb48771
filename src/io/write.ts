import { invalidArgument, SkewsolveError } from '../core/errors.js';
import { checkDestination, type FileDestination, writeTo } from '../core/files/destination.js';
import { isLocation, pathOf } from '../core/files/paths.js';
import { paced, piecesOfWriter } from '../core/files/pieces.js';
import { checkedVector, toFloat64, type VectorInput } from '../core/input.js';
import { fieldRule } from '../core/linear-map.js';
import { checkOptions, type OptionSchema } from '../core/options.js';
import { checkSignal } from '../core/request.js';
import { type Field, widthOf } from '../core/scalar.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Handle } from '../native/addon.js';
import { ioKernels } from '../native/io.js';
import { runtime } from '../native/runtime.js';
import { arrayOfVectors, arraysOfMatrix, type NumpyArray, npyPieces, npzPieces } from './numpy.js';
import { signalRule } from './read.js';

export interface WriteOptions {
  /** Goes under the banner. It may have several lines. */
  comment?: string;
  /** Default: whether the path ends in .gz. An .npz file has its members compressed instead. */
  gzip?: boolean;
  signal?: AbortSignal;
}

export interface WriteMatrixOptions extends WriteOptions {
  /** Default: 'npz' for a path that ends so, and otherwise Matrix Market's 'coordinate'. */
  format?: 'coordinate' | 'array' | 'npz';
  /** Default: the matrix's own. */
  field?: 'real' | 'integer' | 'complex' | 'pattern';
  /** Default: whichever the matrix has, so that one triangle is written. */
  symmetry?: 'general' | 'symmetric' | 'skew' | 'hermitian';
}

export interface WriteVectorOptions extends WriteOptions {
  /** 'complex' marks interleaved complex values. */
  field?: Field;
  /** Default: 'npy' or 'npz' for a path that ends so, and otherwise Matrix Market's 'array'. */
  format?: 'array' | 'npy' | 'npz';
}

const writeSchema: OptionSchema<WriteOptions> = {
  comment: { type: 'string', about: 'text to go under the banner' },
  gzip: { type: 'boolean', about: 'compress the file' },
  signal: signalRule,
};

const matrixSchema: OptionSchema<Omit<WriteMatrixOptions, keyof WriteOptions>> = {
  format: {
    type: 'choice',
    choices: ['coordinate', 'array', 'npz'],
    about: 'how entries are listed',
  },
  field: {
    type: 'choice',
    choices: ['real', 'integer', 'complex', 'pattern'],
    about: 'how values are written',
  },
  symmetry: {
    type: 'choice',
    choices: ['general', 'symmetric', 'skew', 'hermitian'],
    about: "'general' writes both triangles",
  },
};

const vectorSchema: OptionSchema<Omit<WriteVectorOptions, keyof WriteOptions>> = {
  field: fieldRule,
  format: { type: 'choice', choices: ['array', 'npy', 'npz'], about: 'the kind of file' },
};

/** Writes a Matrix Market or .npz file that reads back to the same bits. */
export async function writeMatrix(
  destination: FileDestination,
  A: SparseMatrix,
  options: WriteMatrixOptions = {},
): Promise<void> {
  checkDestination(destination);
  if (!(A instanceof SparseMatrix)) throw invalidArgument('A', A, 'a SparseMatrix');
  A.assertLive();
  checkOptions(options, 'writeMatrix', writeSchema, matrixSchema);
  checkSignal(options.signal);
  const format = options.format ?? numpyFormatOf(destination);
  if (format === 'npy')
    throw invalidArgument('destination', destination, 'a name that ends in .npz');
  if (format === 'npz') {
    // SciPy's format has the whole matrix, in its own field.
    for (const [name, only] of [
      ['field', A.field],
      ['symmetry', 'general'],
    ] as const) {
      if ((options[name] ?? only) !== only)
        throw invalidArgument(name, options[name], `'${only}' for .npz`);
    }
    return writeArchive(arraysOfMatrix(A.toCsr()), destination, options);
  }
  const settings = { ...options, comment: commentLines(options.comment) };
  await drain(await ioKernels.matrixWriter(A.handle, settings), destination, options);
}

/** Writes a vector, or several as the columns of one array, for Matrix Market or NumPy. */
export async function writeVector(
  destination: FileDestination,
  x: VectorInput | readonly VectorInput[],
  options: WriteVectorOptions = {},
): Promise<void> {
  checkDestination(destination);
  checkOptions(options, 'writeVector', writeSchema, vectorSchema);
  checkSignal(options.signal);
  const { field = 'real', format = numpyFormatOf(destination) } = options;
  const isList = Array.isArray(x) && typeof x[0] === 'object';
  const given: unknown[] = isList ? x : [x];
  const nameOf = (k: number): string => (isList ? `x[${k}]` : 'x');
  const { length } = toFloat64(given[0], nameOf(0));
  if (length % widthOf(field) !== 0) {
    const message = `${nameOf(0)} has the odd length ${length}; expected (re, im) pairs.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  const columns = Array.from(given, (column, k) => checkedVector(column, nameOf(k), length));
  const rows = length / widthOf(field);
  if (format === 'npy' || format === 'npz') {
    const copies = columns.map((column) => new Float64Array(column));
    const array = arrayOfVectors(
      copies,
      copies.length === 1 ? [rows] : [rows, copies.length],
      field,
    );
    if (format === 'npz') return writeArchive({ x: array }, destination, options);
    return writeTo(destination, paced(npyPieces(array), options.signal), options.gzip);
  }
  const comment = commentLines(options.comment);
  const writer = ioKernels.vectorWriter(columns, rows, field, comment);
  await drain(writer, destination, options);
}

function numpyFormatOf(destination: FileDestination): string | undefined {
  const path = isLocation(destination) ? pathOf(destination, 'destination') : '';
  return /\.(np[yz])$/i.exec(path)?.[1].toLowerCase();
}

function writeArchive(
  arrays: Record<string, NumpyArray>,
  destination: FileDestination,
  { gzip = false, signal }: WriteOptions,
): Promise<void> {
  return writeTo(destination, paced(npzPieces(arrays, gzip), signal), false);
}

function commentLines(comment: string | undefined): string {
  const lines = comment?.replaceAll('\0', '').split(/\r\n|\r|\n/) ?? [];
  return lines.map((line) => `% ${line}\n`).join('');
}

async function drain(
  writer: Handle,
  destination: FileDestination,
  { gzip, signal }: WriteOptions,
): Promise<void> {
  try {
    await writeTo(destination, piecesOfWriter(writer, signal), gzip);
  } finally {
    runtime.release(writer);
  }
}
