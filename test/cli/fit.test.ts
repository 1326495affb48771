import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readVector } from 'skewsolve';
import { afterAll, expect, it } from 'vitest';
import { relativeError } from '../support/reference.js';
import { run } from './support.js';

const cwd = mkdtempSync(join(tmpdir(), 'skewsolve-fit-'));
writeFileSync(
  join(cwd, 'A.mtx'),
  '%%MatrixMarket matrix array real general\n4 2\n1\n1\n1\n1\n0\n1\n2\n3\n',
);
writeFileSync(join(cwd, 'b.txt'), '1\n3\n4\n8\n');
writeFileSync(join(cwd, 'w.txt'), '1\n1\n0\n0\n');
afterAll(() => rmSync(cwd, { recursive: true }));

const fit = (words: string) => run(`fit A.mtx --rhs b.txt ${words}`, [], { cwd });

it.concurrent('succeeds on a line that misses its points', async () => {
  const { status, stdout } = await fit('--out x.mtx');
  expect(status).toBe(0);
  expect(stdout).toContain('Fitted.');
  expect(relativeError(await readVector(join(cwd, 'x.mtx')), [0.7, 2.2])).toBeLessThan(1e-14);
});

it.concurrent('takes weights, and prints JSON', async () => {
  const { stdout } = await fit('--weights w.txt --json --out y.mtx');
  expect(JSON.parse(stdout)).toMatchObject({ converged: true, method: 'qr', rank: 2 });
  expect(relativeError(await readVector(join(cwd, 'y.mtx')), [1, 2])).toBeLessThan(1e-14);
});

it.concurrent('tells an unfinished fit from bad input', async () => {
  expect((await fit('--method lsmr --max-iterations 1')).status).toBe(1);
  expect((await fit('--weights A.mtx')).status).toBe(2);
});
