import { SkewsolveError } from '../core/errors.js';
import { paced, throwIfAborted } from '../core/files/pieces.js';
import { sizeRule } from '../core/operator.js';
import { checkOptions, type OptionSchema } from '../core/options.js';
import { checkSignal } from '../core/request.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { type Field, widthOf } from '../core/scalar.js';
import { type Structure, structures } from '../core/structure.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Handle } from '../native/addon.js';
import { type DenseArray, ioKernels, type ReaderSettings } from '../native/io.js';
import type { NativeMatrix } from '../native/matrix.js';
import { runtime } from '../native/runtime.js';
import { contentsOf } from './contents.js';
import { type FileSource, nameOfSource, withFile } from './source.js';

/** What a file may leave open. An error names the option whenever one is needed. */
export interface ReadOptions {
  /** The index of the first row and column. */
  indexBase?: 0 | 1;
  /** For entries in both triangles of a matrix that is declared symmetric, skew or Hermitian. */
  bothTriangles?: 'keep' | 'mirror';
  /** The decimal mark. The other of the two may then separate thousands. */
  decimal?: '.' | ',';
  /** The file holds one triangle of a matrix with this structure, and does not say so itself. */
  structure?: Structure;
  /** Which array to read from a file of several: a variable, or a member of an archive. */
  variable?: string;
  /** Plain tables only, as are all the options down to `dofsPerNode`. */
  layout?: 'triplets' | 'dense' | 'abaqus';
  /** Whether the first line of triplets is `rows columns entries`. */
  sizeLine?: boolean;
  rows?: number;
  cols?: number;
  /** Also tells PETSc's single-precision complex numbers from real ones. */
  field?: Field;
  /** For Abaqus: gives every node this many unknowns, whether the file has them or not. */
  dofsPerNode?: number;
  /** What errors call the file. */
  name?: string;
  signal?: AbortSignal;
}

/** The options that describe a file's contents. */
export const contentSchema: OptionSchema<Omit<ReadOptions, 'name' | 'signal'>> = {
  indexBase: { type: 'integer', min: 0, max: 1, about: 'the index of the first row, 0 or 1' },
  bothTriangles: {
    type: 'choice',
    choices: ['keep', 'mirror'],
    about: 'what to do with entries in both triangles of a symmetric file',
  },
  decimal: { type: 'choice', choices: ['.', ','], about: 'the decimal mark' },
  layout: {
    type: 'choice',
    choices: ['triplets', 'dense', 'abaqus'],
    about: 'what a plain table holds',
  },
  sizeLine: { type: 'boolean', about: "plain triplets start with 'rows columns entries'" },
  rows: { ...sizeRule, about: 'the number of rows of plain triplets' },
  cols: { ...sizeRule, about: 'the number of columns of plain triplets' },
  field: { type: 'choice', choices: ['real', 'complex'], about: 'the values of a plain table' },
  structure: {
    type: 'choice',
    choices: structures,
    about: 'the file holds one triangle of such a matrix',
  },
  variable: { type: 'string', about: 'which array of a .mat, .npz or other archive to read' },
  dofsPerNode: { ...sizeRule, min: 1, about: 'the unknowns at each node of an Abaqus export' },
};

export const signalRule = { type: 'object', about: 'an AbortSignal' } as const;

/** Each vector is an object on the JavaScript heap, which a header must not be able to fill. */
const mostVectors = 2 ** 20;

/** Right-hand sides or solutions. Complex values are interleaved. */
export interface Vectors {
  rows: number;
  field: Field;
  columns: AnyFloat64Array[];
}

/**
 * Reads Matrix Market, Harwell-Boeing, Rutherford-Boeing, plain tables, and the files of SciPy,
 * NumPy, MATLAB, Octave, PETSc, Abaqus and the SuiteSparse collection, gzipped or not.
 */
export function readMatrix(source: FileSource, options: ReadOptions = {}): Promise<SparseMatrix> {
  return readRowShare(source, options, undefined);
}

/**
 * The matrix with only the rows from ⌊rows·index / count⌋ up to the next share's first; the other
 * rows are empty. Their entries are dropped as they are read, if the file is Matrix Market or
 * Harwell-Boeing.
 */
export async function readRowShare(
  source: FileSource,
  options: ReadOptions,
  share: ReaderSettings['share'],
): Promise<SparseMatrix> {
  const finish = (reader: Handle): Promise<NativeMatrix> => ioKernels.finishMatrix(reader);
  const A = SparseMatrix.adopt(await parse(source, options, { target: 'matrix', share }, finish));
  if (options.signal?.aborted) A.dispose();
  throwIfAborted(options.signal);
  return A;
}

/** Reads one vector for each column of a file, or the right-hand sides of a Harwell-Boeing file. */
export async function readVectors(source: FileSource, options: ReadOptions = {}): Promise<Vectors> {
  const { rows, cols, field, values } = await readArray(source, options, mostVectors, false);
  if (cols > mostVectors) {
    const message = `${options.name ?? nameOfSource(source)} has ${cols} columns`;
    throw new SkewsolveError('ERR_SIZE_LIMIT', `${message}; the limit is ${mostVectors}.`);
  }
  const length = rows * widthOf(field);
  const column = (_: unknown, k: number): Float64Array =>
    values.slice(k * length, (k + 1) * length);
  return { rows, field, columns: cols === 1 ? [values] : Array.from({ length: cols }, column) };
}

/** Reads a file of one column, or of one row. Complex values are interleaved. */
export async function readVector(
  source: FileSource,
  options: ReadOptions = {},
): Promise<AnyFloat64Array> {
  const { rows, cols, values } = await readArray(source, options, 1, true);
  if (cols === 1 || rows === 1) return values;
  const message =
    `${options.name ?? nameOfSource(source)} has ${cols} columns; expected one. Use readVectors ` +
    "for several, or set the option field to 'complex' for a table of real and imaginary parts.";
  throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
}

/** With too many columns, there are no values. */
async function readArray(
  source: FileSource,
  options: ReadOptions,
  mostColumns: number,
  allowsRow: boolean,
): Promise<DenseArray> {
  const finish = (reader: Handle): Promise<DenseArray> =>
    ioKernels.finishVectors(reader, mostColumns, allowsRow);
  const array = await parse(source, options, { target: 'vectors', share: undefined }, finish);
  throwIfAborted(options.signal);
  return array;
}

/** Parses between turns of the event loop; `finish` then works on a thread of its own. */
async function parse<T>(
  source: FileSource,
  options: ReadOptions,
  settings: Pick<ReaderSettings, 'target' | 'share'>,
  finish: (reader: Handle) => Promise<T>,
): Promise<T> {
  checkOptions(options, 'read', contentSchema, {
    name: { type: 'string', about: 'what errors call the file' },
    signal: signalRule,
  });
  const { signal, name: file = nameOfSource(source), ...content } = options;
  checkSignal(signal);
  throwIfAborted(signal);
  return withFile(source, { name: file, signal }, async (opened) => {
    const wanted = { target: settings.target, variable: content.variable };
    const { name, parts, ...format } = await contentsOf(opened, wanted);
    const reader = ioKernels.createReader({ ...content, ...settings, ...format, file: name });
    try {
      for await (const part of parts) {
        ioKernels.beginPart(reader, part.name, part.length);
        for await (const piece of paced(part.pieces, signal)) ioKernels.readPiece(reader, piece);
      }
      return await finish(reader);
    } finally {
      runtime.release(reader);
    }
  });
}
