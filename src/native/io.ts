import { addon, type Handle } from './addon.js';
import type { DirectMethod } from './direct.js';
import type { NativeMatrix } from './matrix.js';

type Field = 'real' | 'complex';

export type BinaryFormat = 'npy' | 'npz' | 'matlab' | 'petsc';

/** Beside these, a reader takes the options of readMatrix. */
export interface ReaderSettings {
  /** The name that errors give. */
  file: string;
  target: 'matrix' | 'vectors';
  /** Undefined for text. */
  binary: BinaryFormat | undefined;
  /** The length of the text, or 0 if it is not known. */
  textBytes: number;
  share: { index: number; count: number } | undefined;
}

export interface WriterSettings {
  format?: string | undefined;
  field?: string | undefined;
  symmetry?: string | undefined;
  /** Whole lines, each starting with %. */
  comment: string;
}

export interface DenseArray {
  rows: number;
  cols: number;
  field: Field;
  /** Column by column. */
  values: Float64Array;
}

export interface SparsityGrid {
  /** Each cell covers this many rows and as many columns. */
  cellSize: number;
  rows: number;
  cols: number;
  /** The entries in each cell, row by row. */
  counts: Float64Array;
}

export interface LoadedFactorization {
  method: DirectMethod;
  /** JSON, as it stood in the file. */
  options: string;
  matrix: NativeMatrix;
  factors: Handle;
}

interface IoBindings {
  createReader(settings: ReaderSettings): Handle;
  /** Starts the file, or its next member. `length` is 0 if it is not known. */
  beginPart(reader: Handle, name: string, length: number): void;
  readPiece(reader: Handle, piece: Uint8Array): void;
  finishMatrix(reader: Handle): Promise<NativeMatrix>;
  /** Gives no values if there are too many columns, unless they make one row and that is allowed. */
  finishVectors(reader: Handle, mostColumns: number, allowsRow: boolean): Promise<DenseArray>;
  matrixWriter(A: Handle, settings: WriterSettings): Promise<Handle>;
  /** Copies the vectors. */
  vectorWriter(columns: Float64Array[], rows: number, field: Field, comment: string): Handle;
  /** Returns the length of the piece, which is 0 at the end. */
  writePiece(writer: Handle, buffer: Uint8Array): number;
  /** A writer of the factors' file. The pivoting is that with which they were made. */
  factorWriter(
    A: Handle,
    order: Handle | undefined,
    factors: Handle,
    options: string,
    threshold: number,
    partial: boolean,
  ): Promise<Handle>;
  factorFileLength(writer: Handle): number;
  /** `length` is that of the file, or 0 if it is not known. */
  createFactorLoader(length: number): Handle;
  loadPiece(loader: Handle, piece: Uint8Array): void;
  finishLoading(loader: Handle): Promise<LoadedFactorization>;
  countEntries(map: Handle, mostCells: number): SparsityGrid;
}

export const ioKernels = addon as IoBindings;
