import { once } from 'node:events';
import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { gzipSync } from 'node:zlib';
import { readMatrix, readVector, readVectors, runtimeInfo } from 'skewsolve';
import { expect, it } from 'vitest';
import { readRowShare } from '#internal/io/read.js';
import { toDense } from '../support/reference.js';
import { general, limitMemory, market, refusal, rowsOf, sample, scratchFolder } from './support.js';

const url = sample('general.mtx');
const bytes = readFileSync(url);
const byteByByte = (all: Buffer) => Readable.from(Array.from(all, (byte) => Buffer.of(byte)));

function diagonalFile(n: number) {
  const entries = Array.from({ length: n }, (_, i) => `${n - i} ${n - i} ${n - i}.5`);
  return market('coordinate real general', `${n} ${n} ${n}`, entries.join('\n'));
}

it('reads from a path, a URL, bytes and streams', async () => {
  const misnamed = join(scratchFolder(), 'packed.mtx');
  writeFileSync(misnamed, gzipSync(bytes));
  const windows = Buffer.from(`\ufeff${bytes.toString().replaceAll('\n', '\r\n')}`, 'utf16le');
  for (const source of [
    fileURLToPath(url),
    url,
    misnamed,
    bytes,
    new Uint8Array(bytes).buffer,
    new Blob([bytes]),
    new Blob([gzipSync(bytes)]).stream(),
    createReadStream(url),
    createReadStream(url, 'utf8'),
    byteByByte(gzipSync(windows)),
    Buffer.concat([gzipSync(bytes.subarray(0, 70)), gzipSync(bytes.subarray(70))]),
  ]) {
    expect(await rowsOf(source)).toEqual(general);
  }
});

it('counts lines alike wherever the pieces are cut', async () => {
  const text = `${bytes.toString()}${'% padding\n'.repeat(40)}oops`.replaceAll('\n', '\r\n');
  await expect(readMatrix(byteByByte(Buffer.from(text)))).rejects.toThrow(/line 50: /);
});

it('reads a long file with turns of the event loop in between, whether or not its length is known', async () => {
  const n = 200_000;
  const file = diagonalFile(n);
  for (const source of [file, Readable.from([file])]) {
    let turns = 0;
    let ticker = setImmediate(function tick() {
      turns++;
      ticker = setImmediate(tick);
    });
    using A = await readMatrix(source);
    clearImmediate(ticker);
    expect(turns).toBeGreaterThanOrEqual(Math.floor(file.length / 2 ** 18));
    expect(A.toCsr().values.every((value, i) => value === i + 1.5)).toBe(true);
    expect(A.nnz).toBe(n);
  }
});

it.each<[string, unknown, string, RegExp]>([
  [
    'a missing file',
    'no-such-file.mtx',
    'ERR_FILE_ACCESS',
    /^Cannot read no-such-file.mtx: no such/,
  ],
  ['a folder', sample(''), 'ERR_FILE_ACCESS', /folder/],
  ['contents for a path', bytes.toString(), 'ERR_INVALID_ARGUMENT', /Buffer.from/],
  ['another kind of URL', new URL('data:,1'), 'ERR_INVALID_ARGUMENT', /file: URL/],
  ['a number', 3, 'ERR_INVALID_ARGUMENT', /source is 3/],
  ['cut gzip', gzipSync(bytes).subarray(0, 60), 'ERR_FILE_FORMAT', /gzip data is damaged/],
  ['a workbook', Buffer.from('PK\x03\x04'), 'ERR_FILE_FORMAT', /zip archive/],
  ['a tar archive', gzipSync(`${'\0'.repeat(257)}ustar`), 'ERR_FILE_FORMAT', /tar archive/],
  ['binary data', Buffer.of(1, 2, 0, 0, 3), 'ERR_FILE_FORMAT', /binary/],
])('refuses %s', async (_, source, code, message) => {
  await expect(readMatrix(source as string)).rejects.toMatchObject(refusal(code, message));
});

it("passes on a stream's own error, and closes a stream whose text is bad", async () => {
  const failing = new PassThrough();
  failing.write(gzipSync(diagonalFile(1000)).subarray(0, 1000));
  setImmediate(() => failing.destroy(new Error('cable cut')));
  await expect(readMatrix(failing)).rejects.toThrow('cable cut');

  const endless = new PassThrough();
  const closed = new Promise((resolve) => endless.on('close', resolve));
  endless.write(market('coordinate real general', 'bad\n'.repeat(500)));
  await expect(readMatrix(endless)).rejects.toThrow(/line 2/);
  await closed;
});

it('can be aborted while a stream stalls', async () => {
  const controller = new AbortController();
  const reading = readMatrix(new PassThrough(), { signal: controller.signal });
  setImmediate(() => controller.abort());
  await expect(reading).rejects.toMatchObject({ name: 'AbortError' });
});

it('keeps to the memory budget, and leaves nothing behind', async () => {
  const before = runtimeInfo().memoryInUse;
  limitMemory(2 ** 20);
  const comments = gzipSync(
    Buffer.concat([diagonalFile(300), Buffer.alloc(before + 2 ** 22, '% filler\n')]),
  );
  await expect(readMatrix(comments)).rejects.toMatchObject(refusal('ERR_MEMORY_BUDGET', /unpacks/));
  const vast = market('coordinate real general', '2000000000 1 1', '1 1 1');
  for (const reading of [
    () => readMatrix(vast),
    () => readVector(vast),
    () => readMatrix(diagonalFile(1e5)),
  ]) {
    await expect(reading()).rejects.toMatchObject({ code: 'ERR_MEMORY_BUDGET' });
  }
  expect(runtimeInfo().memoryInUse).toBeLessThanOrEqual(before);
});

it('refuses too many vectors before it makes room for them', async () => {
  limitMemory(2 ** 20);
  const file = (size: string) => market('coordinate real general', size, '1 1 1');
  await expect(readVectors(file('1 100000000 1'))).rejects.toMatchObject({
    code: 'ERR_SIZE_LIMIT',
  });
  await expect(readVector(file('2 100000000 1'))).rejects.toMatchObject({
    code: 'ERR_SIZE_MISMATCH',
  });
});

it('gives each share its own rows, mirrored entries included', async () => {
  for (const name of ['skew.mtx', 'general.rua', 'general.csv', 'elements.rse']) {
    const whole = await rowsOf(sample(name));
    for (const [index, owned] of [[0], [1, 2]].entries()) {
      const share = toDense(await readRowShare(sample(name), {}, { index, count: 2 }));
      const expected = whole.map((row, i) => (owned.includes(i) ? row : [0, 0, 0]));
      expect(share.map((row) => [...row])).toEqual(expected);
    }
  }
});

it('lets a worker end while it reads', async () => {
  const script = `
    const { parentPort, workerData } = require('node:worker_threads');
    import(workerData.entry).then(async ({ readMatrix }) => {
      parentPort.postMessage('reading');
      for (;;) (await readMatrix(workerData.file)).dispose();
    });`;
  // With few entries and many rows, nearly all the time goes to assembly, on its own thread.
  const file = market('coordinate real general', '3000000 3000000 1', '1 2 1');
  const entry = new URL('../../dist/index.js', import.meta.url).href;
  const worker = new Worker(script, { eval: true, workerData: { entry, file } });
  await once(worker, 'message');
  await new Promise((resolve) => setTimeout(resolve, 30));
  expect(await worker.terminate()).toBe(1);
  expect(await rowsOf(url)).toEqual(general);
});
