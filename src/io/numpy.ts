// Writes NumPy's .npy format, and the .npz archives that scipy.sparse.load_npz reads.
import { type Pieces, slices } from '../core/files/pieces.js';
import type { Field } from '../core/scalar.js';
import type { Csr } from '../matrix/input-forms.js';
import { writtenBy, zipPackage } from './archives.js';

export interface NumpyArray {
  /** NumPy's name for the type of an element, such as <f8. */
  type: string;
  shape: number[];
  /** The elements, column by column. */
  data: readonly ArrayBufferView[];
}

/** Typed arrays are written as they lie in memory. */
const byteOrder = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? '<' : '>';

const scalarType = (field: Field): string => byteOrder + (field === 'complex' ? 'c16' : 'f8');

export function arrayOfVectors(columns: Float64Array[], shape: number[], field: Field): NumpyArray {
  return { type: scalarType(field), shape, data: columns };
}

export function arraysOfMatrix(csr: Csr): Record<string, NumpyArray> {
  const { rows, cols, field, rowPointers, columnIndices, values } = csr;
  const integers = (list: Int32Array): NumpyArray => ({
    type: `${byteOrder}i4`,
    shape: [list.length],
    data: [list],
  });
  return {
    format: { type: '|S3', shape: [], data: [new TextEncoder().encode('csr')] },
    shape: integers(Int32Array.of(rows, cols)),
    indptr: integers(rowPointers),
    indices: integers(columnIndices),
    data: arrayOfVectors([values], [columnIndices.length], field),
  };
}

/** The signature, version 1.0, and a dictionary padded so that the data start at a multiple of 64. */
function headerOf({ type, shape }: NumpyArray): Uint8Array {
  const order = shape.length > 1 ? 'True' : 'False';
  const tuple = shape.map((length) => `${length},`).join('');
  const dictionary = `{'descr': '${type}', 'fortran_order': ${order}, 'shape': (${tuple})}`;
  const length = 128 - 10;
  const text = `\x93NUMPY\x01\0${String.fromCharCode(length)}\0${dictionary.padEnd(length - 1)}\n`;
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

export async function* npyPieces(array: NumpyArray): Pieces {
  yield headerOf(array);
  for (const { buffer, byteOffset, byteLength } of array.data) {
    yield* slices(new Uint8Array(buffer, byteOffset, byteLength));
  }
}

export function npzPieces(arrays: Record<string, NumpyArray>, compresses: boolean): Pieces {
  return writtenBy(async (stream) => {
    const { ZipWriter } = await zipPackage();
    const archive = new ZipWriter(stream, {
      useWebWorkers: false,
      level: compresses ? undefined : 0,
      // With the format's earliest date, the same matrix gives the same bytes.
      lastModDate: new Date(1980, 0, 1),
      extendedTimestamp: false,
    });
    for (const [name, array] of Object.entries(arrays)) {
      const pieces = npyPieces(array);
      const readable = new ReadableStream<Uint8Array>({
        async pull(controller) {
          const { done, value } = await pieces.next();
          if (done) controller.close();
          else controller.enqueue(value);
        },
      });
      const size = array.data.reduce((sum, part) => sum + part.byteLength, headerOf(array).length);
      await archive.add(`${name}.npy`, { readable, size });
    }
    await archive.close();
  });
}
