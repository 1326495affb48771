import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import {
  readMatrix,
  readVectors,
  SparseMatrix,
  writeMatrix,
  type WriteMatrixOptions,
  writeVector,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { refusal, scratchFolder } from './support.js';

async function written(write: (stream: PassThrough) => Promise<void>) {
  const chunks: Buffer[] = [];
  await write(new PassThrough().on('data', (chunk: Buffer) => chunks.push(chunk)));
  return Buffer.concat(chunks);
}

const textOf = async (A: SparseMatrix, options?: WriteMatrixOptions) =>
  (await written((stream) => writeMatrix(stream, A, options))).toString();

const skew = SparseMatrix.fromDense([
  [0, 1],
  [-1, 0],
]);
const anyDouble = fc.double({ noNaN: true, noDefaultInfinity: true });
const seeded = { seed: 20_090_601, numRuns: 300 };

describe('the text', () => {
  it.each<[WriteMatrixOptions, string]>([
    [{ format: 'array' }, 'array real skew-symmetric\n2 2\n-1\n'],
    [{ comment: 'a\r\n1 1' }, 'coordinate real skew-symmetric\n% a\n% 1 1\n2 2 1\n2 1 -1\n'],
    [
      { symmetry: 'general', field: 'integer' },
      'coordinate integer general\n2 2 2\n2 1 -1\n1 2 1\n',
    ],
    [{ field: 'pattern' }, 'coordinate pattern general\n2 2 2\n2 1\n1 2\n'],
    [{ field: 'complex' }, 'coordinate complex skew-symmetric\n2 2 1\n2 1 -1 0\n'],
  ])('%j', async (options, expected) => {
    expect(await textOf(skew, options)).toBe(`%%MatrixMarket matrix ${expected}`);
  });

  it('refuses what would lose something', async () => {
    const half = SparseMatrix.fromDense([[0.5]]);
    const complex = SparseMatrix.fromDense([[1, 2]], { field: 'complex' });
    await expect(textOf(half, { field: 'integer' })).rejects.toThrow(/A\[0\]\[0\] = 0.5/);
    await expect(textOf(complex, { field: 'real' })).rejects.toThrow(/complex/);
    await expect(textOf(skew, { symmetry: 'symmetric' })).rejects.toMatchObject({
      code: 'ERR_STRUCTURE',
    });
    await expect(writeVector(new PassThrough(), [1, NaN])).rejects.toThrow(/x\[1\] is NaN/);
    await expect(writeVector(new PassThrough(), [[1, 2], [3]])).rejects.toThrow(
      /x\[1\] has length 1/,
    );
  });
});

describe('a round trip keeps every bit', () => {
  it('of a matrix', async () => {
    const part = fc.oneof(anyDouble, fc.constantFrom(0, -0));
    const entry = fc.tuple(fc.nat(40), fc.nat(40), part, part);
    const cases = fc.record({
      rows: fc.integer({ min: 1, max: 7 }),
      cols: fc.integer({ min: 1, max: 7 }),
      entries: fc.array(entry, { maxLength: 25 }),
      field: fc.constantFrom('real', 'complex'),
      structure: fc.constantFrom('general', 'symmetric', 'skew', 'hermitian', 'skew-hermitian'),
      format: fc.constantFrom('coordinate', 'array'),
      gzip: fc.boolean(),
    });
    const property = fc.asyncProperty(
      cases,
      async ({ rows, field, structure, format, gzip, ...given }) => {
        const cols = structure === 'general' ? given.cols : rows;
        const placed = given.entries.map(([i, j, re, im]) => ({
          i: i % rows,
          j: j % cols,
          re,
          im,
        }));
        const entries = [...new Map(placed.map((e) => [`${e.i} ${e.j}`, e])).values()].filter(
          ({ i, j }) => structure === 'general' || i > j || (i === j && structure === 'symmetric'),
        );
        using A = SparseMatrix.fromTriplets({
          rows,
          cols,
          field,
          structure,
          rowIndices: entries.map(({ i }) => i),
          columnIndices: entries.map(({ j }) => j),
          values: entries.flatMap(({ re, im }) => (field === 'real' ? re : [re, im])),
        });
        using B = await readMatrix(
          await written((stream) => writeMatrix(stream, A, { format, gzip })),
        );
        expect(B.toCsr()).toEqual(A.toCsr());
        expect(B.structure).toBe(A.structure);
      },
    );
    await fc.assert(property, seeded);
  });

  it('of vectors, the sign of zero included', async () => {
    const column = fc.array(fc.oneof(anyDouble, fc.constantFrom(0, -0)), {
      minLength: 6,
      maxLength: 6,
    });
    const field = fc.constantFrom('real', 'complex');
    const property = fc.asyncProperty(
      fc.array(column, { minLength: 1 }),
      field,
      async (x, field) => {
        const read = await readVectors(
          await written((stream) => writeVector(stream, x, { field })),
        );
        expect(read.field).toBe(field);
        expect(read.columns.map((values) => [...values])).toEqual(x);
      },
    );
    await fc.assert(property, seeded);
  });
});

describe('files', () => {
  const long = Float64Array.from({ length: 100_000 }, (_, i) => Math.sin(i));

  it('gzips by the name, and writes the vector as it was at the call', async () => {
    const path = join(scratchFolder(), 'x.mtx.gz');
    const x = long.slice();
    const writing = writeVector(path, x);
    x.fill(0);
    await writing;
    const [read] = (await readVectors(gunzipSync(readFileSync(path)))).columns;
    expect(Buffer.from(read.buffer).equals(Buffer.from(long.buffer))).toBe(true);
  });

  it('leaves the old file, and nothing else, when writing stops halfway', async () => {
    const folder = scratchFolder();
    const path = join(folder, 'x.mtx');
    writeFileSync(path, 'good');
    let checks = 0;
    const signal = Object.defineProperty(new AbortController().signal, 'aborted', {
      get: () => ++checks > 5,
    });
    await expect(writeVector(path, long, { signal })).rejects.toMatchObject({ name: 'AbortError' });
    expect(readFileSync(path, 'utf8')).toBe('good');
    expect(readdirSync(folder)).toEqual(['x.mtx']);
  });

  it.skipIf(process.platform === 'win32')('keeps a link and the permissions', async () => {
    const folder = scratchFolder();
    const [path, link] = ['A.mtx', 'link.mtx'].map((name) => join(folder, name));
    writeFileSync(path, 'old');
    chmodSync(path, 0o600);
    symlinkSync(path, link);
    await writeMatrix(link, skew);
    expect(lstatSync(link).isSymbolicLink()).toBe(true);
    expect(statSync(path).mode & 0o777).toBe(0o600);
    expect((await readMatrix(path)).toCsr()).toEqual(skew.toCsr());
  });

  it('names a place that cannot be written', async () => {
    await expect(writeMatrix(join(scratchFolder(), 'absent', 'A.mtx'), skew)).rejects.toMatchObject(
      refusal('ERR_FILE_ACCESS', /^Cannot write .*A\.mtx: no such/),
    );
  });
});
