import { createReadStream, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import {
  type Factorization,
  factorize,
  gallery,
  loadFactorization,
  readMatrix,
  runtimeInfo,
  setSimdLevel,
  setThreads,
  SkewsolveError,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it, onTestFinished } from 'vitest';
import { limitMemory, refusal, scratchFolder } from '../io/support.js';
import { exactFit } from '../support/exact-fit.js';
import {
  multiply,
  norm,
  relativeError,
  residual,
  solveDense,
  subtract,
  toDense,
} from '../support/reference.js';
import { shortestSolution } from '../support/singular.js';
import { factorKinds } from './kinds.js';
import { archivedKinds, otherKinds, rightHandSide } from './saved-kinds.js';

const archived = (name: string) => readFileSync(new URL(`saved/1/${name}.skf`, import.meta.url));

function factsOf(F: Factorization) {
  const { method, field, rank, fill, ordering, precision, inertia, warning, definite } = F;
  const determinant = method === 'qr' || precision === 'single' ? undefined : F.logDeterminant;
  return {
    method,
    field,
    rank,
    fill,
    ordering,
    precision,
    inertia,
    warning,
    definite,
    determinant,
  };
}

it.each([...factorKinds, ...archivedKinds, ...otherKinds])(
  'gives back the very same factors: %s',
  async (_, make, options) => {
    const A = make();
    const F = factorize(A, options);
    const bytes = await F.toBytes();
    const G = await loadFactorization(bytes);
    expect(factsOf(G)).toEqual(factsOf(F));
    const [b, c] = [rightHandSide(A), rightHandSide(A, 'cols')];
    expect(G.solve(b).x).toEqual(F.solve(b).x);
    expect(G.applyAdjoint(c)).toEqual(F.applyAdjoint(c));
    expect(Buffer.compare(await G.toBytes(), bytes)).toBe(0);
    expect(relativeError(G.refactor(A).solve(b).x, F.solve(b).x) || 0).toBeLessThan(1e-6);
  },
);

it.each(archivedKinds)('opens the file of version 1 for %s', async (name, make, options) => {
  const A = make();
  const F = await loadFactorization(archived(name));
  expect(F.precision).toBe(options.precision ?? 'double');
  const b = rightHandSide(A);
  if (name === 'qr-layers') {
    const rows = toDense(A).map((row) => [...row]);
    expect(relativeError(F.solve(b).x, exactFit(rows, b))).toBeLessThan(1e-9);
  } else if (A.rows === A.cols && F.rank === A.rows) {
    // Without refinement, which would hide a misread entry.
    expect(relativeError(F.apply(b), solveDense(A, b))).toBeLessThan(1e-12);
  } else if (F.rank === A.cols) {
    expect(norm(multiply(A, subtract(b, multiply(A, F.apply(b))), true))).toBeLessThan(1e-11);
  } else {
    expect(relativeError(F.solve(b).x, shortestSolution(A, b))).toBeLessThan(1e-9);
  }
});

it('takes new values in the order in which the first were given', async () => {
  const positions = { rows: 2, cols: 2, rowIndices: [1, 0, 1, 1], columnIndices: [1, 0, 0, 1] };
  const given = {
    ...positions,
    values: [1, 2, 0, 3],
    structure: 'symmetric',
    keepZeros: true,
  } as const;
  const A = SparseMatrix.fromTriplets(given);
  const F = await loadFactorization(await factorize(A).toBytes());
  expect(relativeError(F.refactor([2, 4, 1, 1]).solve([6, 7]).x, [1, 2])).toBeLessThan(1e-14);
  const stored = A.withValues([4, 1, 1, 3], { order: 'stored' });
  const G = await loadFactorization(await factorize(stored).toBytes());
  expect(relativeError(G.refactor([5, 1, 1, 2]).solve([7, 5]).x, [1, 2])).toBeLessThan(1e-14);
});

it('goes through files and streams, and to other threads and SIMD levels', async () => {
  const { simdLevel, threads } = runtimeInfo();
  onTestFinished(() => {
    setSimdLevel(simdLevel);
    setThreads(threads);
  });
  const { A, b } = gallery.poisson(16);
  const path = join(scratchFolder(), 'F.skf');
  setThreads(3);
  const F = factorize(A);
  const saving = F.save(path);
  F.dispose();
  await saving;
  setThreads(1);
  setSimdLevel('portable');
  for (const source of [path, createReadStream(path, { highWaterMark: 40_001 })]) {
    expect(residual(A, (await loadFactorization(source)).apply(b), b)).toBeLessThan(1e-12);
  }
  const small = await loadFactorization(
    Readable.from(Array.from(archived('qr'), (byte) => Buffer.of(byte))),
  );
  await small.save(`${path}.gz`);
  expect((await loadFactorization(`${path}.gz`)).rank).toBe(24);
});

it('leaves the old file if saving fails, and obeys the limits', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'F.skf');
  writeFileSync(path, 'old');
  const F = factorize(gallery.poisson(20).A);
  const controller = new AbortController();
  const saving = F.save(path, { signal: controller.signal, timeLimitMs: 1e6 });
  controller.abort();
  await expect(saving).rejects.toMatchObject({ name: 'AbortError' });
  expect([readdirSync(folder), readFileSync(path, 'utf8')]).toEqual([['F.skf'], 'old']);
  await expect(loadFactorization(new PassThrough(), { timeLimitMs: 1 })).rejects.toMatchObject({
    code: 'ERR_INTERRUPTED',
  });
  const bytes = await F.toBytes();
  limitMemory(bytes.length / 2);
  await expect(loadFactorization(bytes)).rejects.toMatchObject({ code: 'ERR_MEMORY_BUDGET' });
});

describe('a bad file', () => {
  /** Goes by docs/factor-format.md: sets every checksum right, and lists the sections. */
  function sealed(bytes: Buffer) {
    const sections: { name: string; type: number; start: number; end: number }[] = [];
    let crc = crc32(bytes.subarray(0, 16));
    for (let at = 16; at < bytes.length;) {
      crc = crc32(bytes.subarray(at, at + 28), crc);
      bytes.writeUInt32LE(crc, at + 28);
      const name = bytes.toString('latin1', at, at + 16).replaceAll('\0', '');
      const type = bytes.readUInt32LE(at + 24);
      const end = at + 32 + bytes.readUInt32LE(at + 16) * [1, 4, 4, 8, 8, 16][type];
      if (end > at + 32) crc = crc32(bytes.subarray(at + 32, end), crc);
      sections.push({ name, type, start: at + 32, end });
      at = end;
    }
    return sections;
  }
  const expectRefusal = (bytes: Uint8Array, message: RegExp) =>
    expect(loadFactorization(bytes)).rejects.toMatchObject(refusal('ERR_FILE_FORMAT', message));

  it('is known by its checksums, its length or its version', async () => {
    const good = archived('skew-dense');
    const again = Buffer.from(good);
    sealed(again);
    expect(again.equals(good)).toBe(true);
    for (let at = 16; at < good.length; at += 37) {
      await expectRefusal(good.subarray(0, at), /cut short/);
      await expectRefusal(
        good.map((byte, k) => (k === at ? byte ^ 4 : byte)),
        /damaged: the checksum/,
      );
    }
    await expectRefusal(Buffer.concat([good, Buffer.of(0)]), /goes on after its end/);
    await expectRefusal(Buffer.from(good).fill(2, 12, 13), /version 2.*later release/);
    await expectRefusal(Buffer.from('%%MatrixMarket matrix'), /not a factorization/);
    await expectRefusal(Buffer.from('1 2'), /not a factorization/);
    await expect(readMatrix(good)).rejects.toThrow(/loadFactorization/);
  });

  it.each([
    ['options', /section 'options'/],
    ['form', /section 'form'/],
    ['L', /section 'L'/],
    ['parent', /section 'parent'/],
  ])('with right checksums is refused for its %s', async (name, message) => {
    const bytes = archived('cholesky');
    const { start, end, type } = sealed(bytes).find((section) => section.name === name)!;
    sealed(bytes.fill(type === 1 ? 0 : 255, start, end));
    await expectRefusal(bytes, message);
  });

  it.each(archivedKinds)(
    'with any one index changed is refused or safe: %s',
    { tags: 'long' },
    async (name) => {
      let refused = 0;
      for (const { start, end } of sealed(archived(name)).filter(({ type }) => type === 1)) {
        for (const [at, change] of start < end
          ? [
              [start, 1],
              [end - 4, -1],
              [end - 4, 1000],
            ]
          : []) {
          const bytes = archived(name);
          bytes.writeInt32LE(bytes.readInt32LE(at) + change, at);
          sealed(bytes);
          try {
            using F = await loadFactorization(bytes);
            F.solve(new Float64Array(F.cols * (F.field === 'real' ? 1 : 2)).fill(1));
          } catch (error) {
            expect(error).toBeInstanceOf(SkewsolveError);
            refused++;
          }
        }
      }
      expect(refused).toBeGreaterThan(20);
    },
  );
});
