// What the commands other than `solve` print for a reader, and the files that they write.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gallery, readMatrix, readVector } from 'skewsolve';
import { expect, it } from 'vitest';
import { checkOutputs } from '#internal/cli/outputs.js';
import { scratchFolder } from '../io/support.js';
import { residual } from '../support/reference.js';
import { run } from './support.js';

it('info describes a matrix in words, and draws its factor', async () => {
  const cwd = scratchFolder();
  const command = 'info --gallery poisson:10,1 --factor cholesky --plot L.svg';
  const { stdout } = await run(command, [], { cwd });
  // tridiag(−1, 2, −1) has 10 + 2·9 entries whose squares sum to 58, and a factor with no fill.
  expect(stdout).toMatch(/Size +10 × 10, real\nEntries +28, 2.8 a row/);
  expect(stdout).toMatch(/Structure +symmetric\nSkew share +0% [^]*Diagonal +0 zeros/);
  expect(stdout).toMatch(/Frobenius 7.62[^]*Auto +cholesky[^]*Fill +19 entries/);
  expect(readFileSync(join(cwd, 'L.svg'), 'utf8')).toContain('cholesky of poisson:10,1');
});

it('methods shows what one method needs, and its flags', async () => {
  const { stdout } = await run('methods mrs');
  expect(stdout).toMatch(/Structure +shifted-skew\n +Matrices +square, real\n/);
  expect(stdout).toMatch(/Preconditioner +none\nSettings\n +--deflation/);
});

it('gallery lists the problems with their defaults', async () => {
  const lines = (await run('gallery')).stdout.trimEnd().split('\n');
  expect(lines).toHaveLength(1 + Object.keys(gallery).length);
  expect(lines).toContainEqual(expect.stringMatching(/^iso +m = 24, shift = 0$/));
});

it('compare picks the methods that suit the matrix, and plots them', async () => {
  const cwd = scratchFolder();
  const { status, stdout } = await run('compare --gallery iso:4 --json --plot h.svg', [], { cwd });
  const rows: { label: string; converged: boolean }[] = JSON.parse(stdout);
  const solved = rows.filter(({ converged }) => converged).map(({ label }) => label);
  expect(status).toBe(0);
  expect(solved).toEqual(expect.arrayContaining(['lu', 'skew-ldl', 'skew-minres', 'skew-cg']));
  expect(rows.map(({ label }) => label)).not.toContain('cg');
  expect(readFileSync(join(cwd, 'h.svg'), 'utf8')).toContain('skew-minres');
});

it('solve takes a right-hand side written as one row, and real for a complex matrix', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'b.csv'), '1;2;3;4;5;6\n');
  await run('gallery hain-lust:3 --out A.mtx', [], { cwd });
  await run('solve A.mtx --rhs b.csv --out x.mtx', [], { cwd });
  const [A, x] = [await readMatrix(join(cwd, 'A.mtx')), await readVector(join(cwd, 'x.mtx'))];
  expect(residual(A, x, [1, 0, 2, 0, 3, 0, 4, 0, 5, 0, 6, 0])).toBeLessThan(1e-8);
});

it.each<[string, RegExp]>([
  ['methods gmers', /Did you mean 'gmres'/],
  ['gallery iso:4,0,1', /numbers after the colon, for m = 24, shift = 0/],
  ['gallery wind-convection:3 --solution x.mtx', /exact solution .* is not known/],
  ['info', /either a matrix file or --gallery/],
  ['adjoint --gallery iso:2', /one column in --adjoint-rhs/],
  ['adjoint --gallery iso:2 --amplitude-only --out x.mtx', /no x or y to write/],
])("'%s' is bad input", async (words, message) => {
  const { status, stdout, stderr } = await run(words, [], { cwd: scratchFolder() });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
});

it('refuses an output that is a folder, or lies in one that is missing', () => {
  const folder = join(scratchFolder(), 'results');
  expect(() => checkOutputs([join(folder, 'x.mtx')], [])).toThrow(/Cannot write .*x.mtx/);
  mkdirSync(folder);
  expect(() => checkOutputs([folder], [])).toThrow(/it is a folder/);
});
