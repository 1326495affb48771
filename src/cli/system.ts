// The matrix and right-hand sides that a command works on.
import { basename } from 'node:path';
import { type Command, Option } from 'commander';
import { SkewsolveError } from '../core/errors.js';
import { checkFinite } from '../core/input.js';
import type { LinearOperator } from '../core/operator.js';
import { commonField, type Field, widthOf } from '../core/scalar.js';
import {
  contentSchema,
  type ReadOptions,
  readRowShare,
  readVectors,
  type Vectors,
} from '../io/read.js';
import { withCommas } from '../io/svg.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { vectorKernels } from '../native/vectors.js';
import { addFlags, type Flags, plainValues } from './flags.js';
import { generate } from './gallery.js';
import { sourceOf } from './inputs.js';

export interface MatrixFlags extends Flags {
  gallery?: string;
}

export interface SystemFlags extends MatrixFlags {
  rhs?: string;
  rhsField?: Field;
  x0?: string;
  adjointRhs?: string;
  y0?: string;
}

export interface NamedMatrix {
  name: string;
  A: SparseMatrix;
  /** These come with a gallery problem. */
  b?: Float64Array;
  x?: Float64Array | undefined;
  split?: number;
  g?: Float64Array;
}

/** The matrix may be a distributed one. */
export interface NamedOperator extends Omit<NamedMatrix, 'A'> {
  A: LinearOperator & { readonly nnz: number };
}

export interface System extends NamedOperator {
  /** Of the right-hand sides and solutions. */
  field: Field;
  columns: Float64Array[];
  x0: Float64Array[] | undefined;
  /** The right-hand sides and initial guesses of A*·y = g. */
  adjointColumns: Float64Array[] | undefined;
  y0: Float64Array[] | undefined;
  /** Where the right-hand sides came from, in words. */
  origin: string;
  /** True if there was no --rhs, so that b = A·1 was used. */
  isAssumed: boolean;
}

export function addMatrixFlags(command: Command): void {
  command
    .argument('[matrix]', 'a file such as .mtx, .rb, .csv, .npz, .mat or .tar.gz; - for stdin')
    .optionsGroup('The system:')
    .option('--gallery <problem>', 'a generated problem in place of a file, such as iso:24');
}

export function addSystemFlags(command: Command): void {
  addMatrixFlags(command);
  addRhsFlags(command);
  command.option('--x0 <file>', 'initial guess (zero)');
}

export function addRhsFlags(command: Command): void {
  command
    .option('--rhs <file>', 'right-hand sides, one a column; data.mat:f picks a variable (b = A·1)')
    .addOption(
      new Option('--rhs-field <field>', 'the values of plain tables of vectors').choices([
        'real',
        'complex',
      ]),
    );
}

export function addFileFlags(command: Command): void {
  addFlags(command, contentSchema, 'Files that leave something open:');
}

export async function loadMatrix(
  path: string | undefined,
  flags: MatrixFlags,
  share?: { index: number; count: number },
): Promise<NamedMatrix> {
  if (path === undefined && flags.gallery !== undefined) {
    return { name: flags.gallery, ...generate(flags.gallery) };
  }
  if (path === undefined || flags.gallery !== undefined) {
    const message = 'Give either a matrix file or --gallery, such as --gallery iso:24.';
    throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
  }
  const A = await readRowShare(...sourceOf(path, plainValues(contentSchema, flags)), share);
  return { name: path === '-' ? 'stdin' : basename(path), A };
}

export async function loadSystem(
  path: string | undefined,
  flags: SystemFlags,
): Promise<System & NamedMatrix> {
  const matrix = await loadMatrix(path, flags);
  return { ...(await withVectors(matrix, flags, (ones) => matrix.A.multiply(ones))), A: matrix.A };
}

/** Adds the right-hand sides and initial guesses. `rowSums` multiplies A by a vector of ones. */
export async function withVectors(
  matrix: NamedOperator,
  flags: SystemFlags,
  rowSums: (ones: Float64Array) => Float64Array,
): Promise<System> {
  const { A } = matrix;
  const read = (file: string, rows: number): Promise<Vectors> =>
    readColumns(file, rows, flags, flags.rhsField);

  let rhs: Vectors;
  let { x } = matrix;
  let origin = 'b from the gallery problem';
  if (flags.rhs !== undefined) {
    rhs = await read(flags.rhs, A.rows);
    x = undefined;
    origin = flags.rhs + (rhs.columns.length > 1 ? `, ${rhs.columns.length} columns` : '');
  } else if (matrix.b) {
    rhs = asVectors(matrix.b, A.rows);
  } else {
    x = widened(new Float64Array(A.cols).fill(1), 'real', A.field);
    rhs = { rows: A.rows, field: A.field, columns: [rowSums(x)] };
    checkFinite(rhs.columns[0], '(A·1)');
    origin = 'b = A·1, since no --rhs was given';
  }

  const guess = flags.x0 === undefined ? undefined : await read(flags.x0, A.cols);
  const ownG = matrix.g && asVectors(matrix.g, A.cols);
  const g = flags.adjointRhs === undefined ? ownG : await read(flags.adjointRhs, A.cols);
  const y0 = flags.y0 === undefined ? undefined : await read(flags.y0, A.rows);
  const field = commonField(...[A, rhs, guess, g, y0].map((part) => part?.field ?? 'real'));
  const inField = (vectors: Vectors): Float64Array[] =>
    vectors.columns.map((column) => widened(column, vectors.field, field));
  return {
    ...matrix,
    x: x && widened(x, rhs.field, field),
    field,
    columns: inField(rhs),
    x0: guess && inField(guess),
    adjointColumns: g && inField(g),
    y0: y0 && inField(y0),
    origin,
    isAssumed: flags.rhs === undefined && !matrix.b,
  };
}

function asVectors(vector: Float64Array, rows: number): Vectors {
  return { rows, field: vector.length > rows ? 'complex' : 'real', columns: [vector] };
}

export async function readColumns(
  file: string,
  rows: number,
  flags: Flags,
  assumed: Field | undefined,
): Promise<Vectors> {
  const { decimal } = plainValues(contentSchema, flags) as ReadOptions;
  const vectors = await readVectors(...sourceOf(file, { decimal, field: assumed }));
  const { field, columns } = vectors;
  if (vectors.rows === rows && columns.length > 0) return vectors;
  if (vectors.rows === 1 && columns.length === rows) {
    return { rows, field, columns: [Float64Array.from(columns.flatMap((entry) => [...entry]))] };
  }
  const message = `${file} is ${vectors.rows} × ${columns.length}; the matrix needs ${rows} rows.`;
  throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
}

export function widened(vector: Float64Array, from: Field, to: Field): Float64Array {
  if (from === to) return vector;
  const wide = new Float64Array(vector.length * widthOf(to));
  vectorKernels.copyPart(wide, 0, vector, true);
  return wide;
}

export function describeMatrix({ name, A }: NamedOperator): string {
  const size = `${withCommas(A.rows)} × ${withCommas(A.cols)}`;
  return `${name}: ${size}, ${withCommas(A.nnz)} entries, ${A.field} ${A.structure}`;
}
