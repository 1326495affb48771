import { setImmediate } from 'node:timers/promises';
import { SkewsolveError } from '../core/errors.js';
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
import { accessError } from './paths.js';
import { type FileSource, nameOfSource, pieceBytes, throwIfAborted, withText } from './source.js';

/** What a file may leave open. An error names the option whenever one is needed. */
export interface ReadOptions {
  /** The index of the first row and column. */
  indexBase?: 0 | 1;
  /** For entries in both triangles of a matrix that is declared symmetric, skew or Hermitian. */
  bothTriangles?: 'keep' | 'mirror';
  /** The decimal mark. The other of the two may then separate thousands. */
  decimal?: '.' | ',';
  /** Plain tables only, as are all the options down to `structure`. */
  layout?: 'triplets' | 'dense';
  /** Whether the first line of triplets is `rows columns entries`. */
  sizeLine?: boolean;
  rows?: number;
  cols?: number;
  field?: Field;
  /** The table holds one triangle of a matrix with this structure. */
  structure?: Structure;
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
  layout: { type: 'choice', choices: ['triplets', 'dense'], about: 'what a plain table holds' },
  sizeLine: { type: 'boolean', about: "plain triplets start with 'rows columns entries'" },
  rows: { ...sizeRule, about: 'the number of rows of plain triplets' },
  cols: { ...sizeRule, about: 'the number of columns of plain triplets' },
  field: { type: 'choice', choices: ['real', 'complex'], about: 'the values of a plain table' },
  structure: {
    type: 'choice',
    choices: structures,
    about: 'a plain table holds one triangle of such a matrix',
  },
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

/** Reads Matrix Market, Harwell-Boeing, Rutherford-Boeing or plain triplets, gzipped or not. */
export function readMatrix(source: FileSource, options: ReadOptions = {}): Promise<SparseMatrix> {
  return readRowShare(source, options, undefined);
}

/**
 * The matrix with only the rows from ⌊rows·index / count⌋ up to the next share's first; the other
 * rows are empty. Their entries are dropped as they are read, unless the file is a plain table.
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
  const { rows, cols, field, values } = await readArray(source, options);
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
  const { rows, cols, values } = await readArray(source, options);
  if (cols === 1 || rows === 1) return values;
  const message =
    `${options.name ?? nameOfSource(source)} has ${cols} columns; expected one. Use readVectors ` +
    "for several, or set the option field to 'complex' for a table of real and imaginary parts.";
  throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
}

async function readArray(source: FileSource, options: ReadOptions): Promise<DenseArray> {
  const finish = (reader: Handle): Promise<DenseArray> => ioKernels.finishVectors(reader);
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
  try {
    return await withText(source, { name: file, signal }, async ({ pieces, length }) => {
      const reader = ioKernels.createReader({ ...content, ...settings, file, textBytes: length });
      try {
        let sinceLastTurn = 0;
        for await (const piece of pieces) {
          ioKernels.readPiece(reader, piece);
          sinceLastTurn += Math.max(piece.length, 256); // A tiny piece takes its time too.
          if (sinceLastTurn >= pieceBytes) sinceLastTurn = await setImmediate(0);
        }
        return await finish(reader);
      } finally {
        runtime.release(reader);
      }
    });
  } catch (error) {
    // The parsers name the file themselves, but assembly and the memory budget do not know it.
    if (error instanceof SkewsolveError && !error.message.startsWith(file)) {
      if (error.code !== 'ERR_INVALID_ARGUMENT')
        throw new SkewsolveError(error.code, `${file}: ${error.message}`);
    }
    throw accessError(error, 'read', file);
  }
}
