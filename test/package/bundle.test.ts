import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { userProject } from './project.js';

const program = `
import { Cg, factorizeAsync, gallery, solve, SolverPool } from 'skewsolve';
import { inspect } from 'node:util';
const { A } = gallery.poisson(6, 2);
const x = Float64Array.from({ length: A.rows }, (_, i) => Math.sin(i));
const b = A.multiply(x);
const pool = new SolverPool({ size: 1 });
const solver = new Cg(A, { preconditioner: 'ic0' });
const results = [
  solve(A, b),
  solve(A, b, { method: 'fqmr', innerPreconditioner: 'ilut' }),
  await solver.solveAsync(b),
  await pool.solve(solver, b),
  (await factorizeAsync(A)).solve(b),
];
A.dispose();
let message;
try { A.multiply(x); } catch (error) { message = error.message; }
const errors = results.map((result) => Math.max(...result.x.map((value, i) => Math.abs(value - x[i]))));
console.log(JSON.stringify({ errors, message, shown: inspect(solver), ...pool.counters }));
`;

function bundleIn(folder: string) {
  const outfile = join(folder, 'out', 'app.js');
  const stdin = { contents: program, resolveDir: folder };
  buildSync({
    stdin,
    outfile,
    bundle: true,
    minify: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
  });
  // Node would print an uncaught error after the bundle's whole text.
  const start = "import('./out/app.js').catch(({ message }) => console.log(message))";
  return () => execFileSync(process.execPath, ['--eval', start], { cwd: folder, encoding: 'utf8' });
}

test('a minified bundle solves, on its own thread and on workers', () => {
  const printed = JSON.parse(bundleIn(userProject())());
  expect(printed.errors).toHaveLength(5);
  expect(Math.max(...printed.errors)).toBeLessThan(1e-6);
  expect(printed).toMatchObject({ workers: 1, completed: 1, cooperative: 0 });
  expect(printed.message).toBe('This SparseMatrix has been disposed of.');
  expect(printed.shown).toMatch(/^Solver \{ method: 'cg'/);
});

test('a bundle without the installed package says what it lacks', () => {
  const folder = userProject();
  const run = bundleIn(folder);
  rmSync(join(folder, 'node_modules'), { recursive: true });
  expect(run()).toMatch(/The package is not installed where this file can find it/);
});
