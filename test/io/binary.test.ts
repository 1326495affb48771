// The samples were written by SciPy, NumPy and PETSc, through make-samples.py.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync, gunzipSync, gzipSync } from 'node:zlib';
import {
  readMatrix,
  readVector,
  readVectors,
  runtimeInfo,
  SparseMatrix,
  writeMatrix,
  writeVector,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { general, limitMemory, refusal, rowsOf, sample, scratchFolder } from './support.js';

const b = [1.5, -2.25, 3];
const wide = [
  [1, 0, 0, 0, 0, 2, 0, 0, 0, 0, 3, 0],
  [0, 0, 4, -5, 0, 0, 0, 0, 6, 0, 0, 0],
];
const bytesOf = (name: string) => readFileSync(sample(name));
const edited = (name: string, from: string, to: string) =>
  Buffer.from(bytesOf(name).toString('latin1').replace(from, to), 'latin1');

it.each<[string, string | undefined, number[][]]>([
  ['csr.npz', undefined, general],
  ['csc.npz', undefined, general],
  ['coo.npz', undefined, general],
  ['dia.npz', undefined, general],
  ['bsr.npz', undefined, wide],
  ['arrays.npz', undefined, general],
  ['general.npy', undefined, general],
  ['collection.mat', undefined, general],
  ['collection.tar.gz', undefined, general],
  ['workspace.mat', 'A', general],
  ['workspace.mat', 'Z', wide],
  ['workspace.mat', 'mask', general.map((row) => row.map((value) => Number(value !== 0)))],
  [
    'workspace.mat',
    'C{1}',
    [
      [1, -2],
      [3, 4],
    ],
  ],
  ['system.petsc', undefined, general],
  ['system.petsc', 'matrix2', general.slice(0, 2)],
])('reads the matrix of %s (variable %s)', async (name, variable, expected) => {
  expect(await rowsOf(sample(name), { variable })).toEqual(expected);
  expect(
    await rowsOf(
      new Blob([gzipSync(name.endsWith('gz') ? gunzipSync(bytesOf(name)) : bytesOf(name))]),
      { variable },
    ),
  ).toEqual(expected);
});

it.each<[string, string | undefined, number]>([
  ['arrays.npz', undefined, 1],
  ['sparse-vector.npz', undefined, 1],
  ['collection.mat', undefined, 1],
  ['collection.mat', 'aux.x', -1],
  ['collection.tar.gz', undefined, 1],
  ['collection.tar.gz', 'x', -1],
  ['workspace.mat', undefined, 1],
  ['system.petsc', undefined, 1],
])('reads the vector of %s (variable %s)', async (name, variable, sign) => {
  const { columns } = await readVectors(sample(name), { variable });
  expect(columns).toEqual([Float64Array.from(b, (value) => sign * value)]);
});

function npy(description: string, shape: string, data: ArrayBufferView) {
  const header = `{'descr': ${description}, 'fortran_order': False, 'shape': ${shape}}`;
  const start = `\x93NUMPY\x02\0${String.fromCharCode(header.length)}\0\0\0${header}`;
  return Buffer.concat([Buffer.from(start, 'latin1'), new Uint8Array(data.buffer)]);
}

it.each<[string, ArrayBufferView, number[]]>([
  ['|i1', Int8Array.of(-3, 4), [-3, 4]],
  ['<u2', Uint16Array.of(65535, 4), [65535, 4]],
  ['>i2', Uint8Array.of(255, 254, 1, 0), [-2, 256]],
  ['<i8', BigInt64Array.of(-(2n ** 40n), 4n), [-(2 ** 40), 4]],
  ['<f2', Uint16Array.of(1, 0xfbff), [2 ** -24, -65504]],
  ['<c8', Float32Array.of(1, 2, 3, 4), [1, 2, 3, 4]],
])('reads the NumPy type %s', async (type, data, expected) => {
  expect([...(await readVector(npy(`'${type}'`, '(2L,)', data)))]).toEqual(expected);
});

it.each([
  ['64-bit indices', 8, 8, 1, undefined],
  ['complex values', 4, 8, 2, undefined],
  ['single precision', 4, 4, 1, undefined],
  ['complex values in single precision', 4, 4, 2, 'complex'],
] as const)('reads a PETSc file with %s', async (_, indexBytes, realBytes, width, field) => {
  const integers = [1211216, 2, 2, 2, 1, 1, 1, 0];
  const values = [5, 6, 7, 8].slice(0, 2 * width);
  const bytes = Buffer.alloc(integers.length * indexBytes + values.length * realBytes);
  let at = 0;
  for (const integer of integers) at = bytes.writeInt32BE(integer, at + indexBytes - 4);
  for (const value of values)
    at = bytes[realBytes === 8 ? 'writeDoubleBE' : 'writeFloatBE'](value, at);
  const expected = width === 1 ? [0, 5, 6, 0] : [0, 0, 5, 6, 7, 8, 0, 0];
  expect((await rowsOf(bytes, { field })).flat()).toEqual(expected);
});

const matHeader = (version: string) => Buffer.from('MATLAB MAT-file'.padEnd(124) + version);

it('reads a big-endian MAT-file whose doubles are stored as bytes', async () => {
  const words = Buffer.from(Uint32Array.of(14, 48, 6, 8, 6, 0, 5, 8, 2, 1).buffer).swap32();
  const rest = Buffer.from('\0\x01\0\x01v\0\0\0\0\x02\0\x02\x07\x09\0\0');
  const file = Buffer.concat([matHeader('\x01\0MI'), words, rest]);
  expect(await readVector(file)).toEqual(Float64Array.of(7, 9));
});

it.each<[string, Uint8Array, RegExp, string?]>([
  ['a choice of matrices', bytesOf('workspace.mat'), /option variable.*'Z' \(sparse, 2 by 6\)/],
  ['a name that is not there', bytesOf('arrays.npz'), /named 'K'.*'A' \(3 by 3\)/, 'K'],
  ['three dimensions', bytesOf('workspace.mat'), /'C\{2\}' \(an array of 3 dim/, 'C{2}'],
  ['a member that is not there', bytesOf('collection.tar.gz'), /'small\/small_b.mtx'/, 'K'],
  ['version 7.3', matHeader('\0\x02IM'), /version 7\.3.*'-v7'/],
  ['a pickle', npy("'|O'", '()', Uint8Array.of()), /pickled.*save_npz/],
  ['records', npy("[('a', '<f8')]", '()', Uint8Array.of()), /records/],
  ['NaN', npy("'<f8'", '(2,)', Float64Array.of(1, NaN)), /entry \(1, 0\).*not a finite/],
  ['a vast shape', npy("'<f8'", '(4000000000, 4000000000)', Uint8Array.of()), /cut short/],
  [
    'a wrong checksum',
    edited('csc.npz', '\0\0\x90@', '\0\0\x91@'),
    /zip archive is cut short or damaged/,
  ],
  [
    'a column out of range',
    edited('system.petsc', '\0\0\0\x02@\x12', '\0\0\0\x07@\x12'),
    /\(2, 7\).*outside/,
  ],
  [
    'wrong row lengths',
    edited('system.petsc', '\x06\0\0\0\x02', '\x06\0\0\0\x03'),
    /do not add up/,
  ],
  [
    'a negative size in a tar header',
    Buffer.from(gunzipSync(bytesOf('collection.tar.gz'))).fill('-0000001000', 124, 135),
    /tar archive is cut/,
  ],
])('refuses %s', async (_, bytes, message, variable) => {
  await expect(readMatrix(bytes, { variable })).rejects.toMatchObject(
    refusal('ERR_FILE_FORMAT', message),
  );
});

it.each(['csr.npz', 'general.npy', 'collection.mat', 'collection.tar.gz', 'system.petsc'])(
  'refuses %s when it is cut short',
  async (name) => {
    const bytes = bytesOf(name);
    for (const share of [0.3, 0.7, 0.98]) {
      await expect(readMatrix(bytes.subarray(0, share * bytes.length))).rejects.toMatchObject(
        refusal('ERR_FILE_FORMAT', /./),
      );
    }
  },
);

it('keeps what archives unpack to within the memory budget', async () => {
  const before = runtimeInfo().memoryInUse;
  const path = join(scratchFolder(), 'zeros.npz');
  await writeVector(path, new Float64Array(before / 8 + 2 ** 19).fill(1), { gzip: true });
  const packed = deflateSync(Buffer.alloc(before + 2 ** 22));
  const tag = new Uint8Array(Uint32Array.of(15, packed.length).buffer);
  const tar = Buffer.concat([
    gunzipSync(bytesOf('collection.tar.gz')),
    Buffer.alloc(before + 2 ** 22),
  ]);
  limitMemory(2 ** 20);
  for (const source of [
    path,
    Buffer.concat([matHeader('\0\x01IM'), tag, packed]),
    tar,
    gzipSync(tar),
  ]) {
    await expect(readVector(source)).rejects.toMatchObject({ code: 'ERR_MEMORY_BUDGET' });
  }
  expect(runtimeInfo().memoryInUse).toBeLessThanOrEqual(before);
});

describe('writing for NumPy', () => {
  it.each([false, true])('gives back a matrix, compressed: %s', async (gzip) => {
    const path = join(scratchFolder(), 'A.npz');
    await writeMatrix(path, SparseMatrix.fromDense(wide, { field: 'complex' }), { gzip });
    expect(readFileSync(path).includes("'descr': '<c16'")).toBe(!gzip);
    expect(await rowsOf(path)).toEqual(wide);
  });

  it.each(['x.npy', 'x.npz'])(
    'gives back the vectors in %s as they were at the call',
    async (name) => {
      const path = join(scratchFolder(), name);
      const columns = [Float64Array.from(b), Float64Array.of(-0, 1e-320, Math.PI)];
      const expected = structuredClone(columns);
      const writing = writeVector(path, columns);
      columns[0].fill(0);
      await writing;
      expect((await readVectors(path)).columns).toEqual(expected);
    },
  );

  it('refuses what the format cannot hold, and can be aborted', async () => {
    const path = join(scratchFolder(), 'A.npz');
    const A = SparseMatrix.fromDense(general);
    await expect(writeMatrix(path, A, { field: 'pattern' })).rejects.toThrow(/'real' for .npz/);
    await expect(writeMatrix(`${path}.npy`, A)).rejects.toThrow(/ends in .npz/);
    await expect(writeMatrix(path, A, { signal: AbortSignal.abort() })).rejects.toThrow(/aborted/);
  });
});
