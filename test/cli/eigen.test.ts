import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { plotSpectrum, readVectors, writeMatrix } from 'skewsolve';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { cosines, tridiagonal } from '../support/known-spectra.js';
import { addScaled, multiply, norm } from '../support/reference.js';
import { run } from './support.js';

const cwd = mkdtempSync(join(tmpdir(), 'skewsolve-eigen-'));
const A = tridiagonal(120, [-1, 0, 1]);
beforeAll(async () => {
  await writeMatrix(join(cwd, 'a&b.mtx'), A);
  await writeMatrix(join(cwd, 'M.mtx'), tridiagonal(120, [0, 2, 0]));
});
afterAll(() => rmSync(cwd, { recursive: true }));

describe('the eigen command', () => {
  it('prints JSON, and writes the vectors and a plot', async () => {
    const words =
      'eigen a&b.mtx --mass M.mtx --count 3 --near 1e-1+5i --json --out V.mtx --plot s.svg';
    const { status, stdout } = await run(words, [], { cwd });
    expect(status).toBe(0);
    const { values } = JSON.parse(stdout) as { values: { re: number; im: number }[] };
    const { columns } = await readVectors(join(cwd, 'V.mtx'));
    expect(columns).toHaveLength(3);
    for (const [k, x] of columns.entries()) {
      expect(values[k].im).toBeCloseTo(cosines(120)[k], 12);
      expect(norm(addScaled(multiply(A, x), [0, -2 * values[k].im], x))).toBeLessThan(1e-9);
    }
    expect(readFileSync(join(cwd, 's.svg'), 'utf8')).toContain('Eigenvalues of a&#38;b.mtx');
  });

  it('tells the outcome by its exit status', async () => {
    const [done, cut, bad] = await Promise.all(
      ['', ' --max-iterations 3', ' --near 1,2'].map((flags) =>
        run(`eigen a&b.mtx${flags}`, [], { cwd }),
      ),
    );
    expect([done.status, cut.status, bad.status]).toEqual([0, 1, 2]);
    expect(done.stdout).toContain(`-${(2 * cosines(120)[2]).toPrecision(12)}i`);
    expect(cut.stdout).toContain('Raise --max-iterations');
    expect(bad.stderr).toContain("--near is '1,2'");
  });
});

describe('plotSpectrum', () => {
  const heights = (svg: string) => [...svg.matchAll(/cy="([\d.]+)"/g)].map(([, y]) => Number(y));

  it('puts real values against their position', () => {
    const svg = plotSpectrum({ values: [1, 2, 4] }, { near: 2, title: '<script>' });
    const [a, b, c] = heights(svg);
    expect((b - c) / (a - b)).toBeCloseTo(2, 2);
    expect(svg).not.toContain('<script>');
  });

  it('counts the copies of a complex value', () => {
    const svg = plotSpectrum({ values: [0, 1, 0, 1, 0, -1], field: 'complex' });
    expect(heights(svg)).toHaveLength(2);
    expect(svg).toContain('×2');
  });

  it.each([[[]], [[0]], [[1e308, -1e308]], [[1e-320, 0]], [[1, 1 + 1e-15]]])(
    'draws %j',
    (values) => {
      const svg = plotSpectrum({ values });
      expect(heights(svg)).toHaveLength(values.length);
      expect(svg).not.toMatch(/NaN|Infinity/);
    },
  );

  it('checks its arguments', () => {
    expect(() => plotSpectrum({ values: [NaN] })).toThrow(/values\[0\] is NaN/);
    expect(() => plotSpectrum({ values: [1], field: 'complex' })).toThrow(/pairs/);
  });
});
