import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gallery, readVector, readVectors, solve, writeMatrix, writeVector } from 'skewsolve';
import { beforeAll, describe, expect, it } from 'vitest';
import { randomVector } from '../support/matrices.js';
import { relativeError, residual } from '../support/reference.js';
import { neumann } from '../support/singular.js';
import { folder, launch, root } from './launch.js';

const { A } = gallery.iso(7, 0.5);
const columns = [randomVector(2 * A.rows, 1), randomVector(2 * A.rows, 2)];
const run = (ranks: number, line: string) =>
  launch(ranks, join(root, 'dist', 'cli', 'main.js'), 'solve', '--mpi', ...line.split(' '));

beforeAll(async () => {
  await writeMatrix(join(folder, 'A.mtx'), A);
  await writeMatrix(join(folder, 'S.mtx.gz'), gallery.poisson(7).A);
  await writeVector(join(folder, 'b.mtx'), columns, { field: 'complex' });
  const banner = '%%MatrixMarket matrix coordinate real general\n';
  writeFileSync(join(folder, 'tiny.mtx'), `${banner}2 2 3\n1 1 2\n2 1 1\n2 2 3\n`);
  writeFileSync(join(folder, 'hole.mtx'), `${banner}3 3 3\n1 1 2\n2 2 1\n3 2 3\n`);
  writeFileSync(join(folder, 'short.mtx'), `${banner}3 3 5\n1 1 2\n`);
});

describe('skewsolve solve --mpi', () => {
  it('prints one report and writes the whole solution', async () => {
    const { status, stdout, stderr } = run(3, 'S.mtx.gz --out x.mtx');
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout.match(/on 3 ranks: 343 × 343, 2,107 entries, real symmetric/g)).toHaveLength(1);
    const x = await readVector(join(folder, 'x.mtx'));
    expect(relativeError(x, new Float64Array(343).fill(1))).toBeLessThan(1e-7);
  });

  it('shares out the vectors of --null-space', async () => {
    const system = neumann(6, 2);
    const ones = new Float64Array(72).fill(1);
    await writeMatrix(join(folder, 'L.mtx'), system.A);
    await writeVector(join(folder, 'f.mtx'), system.b);
    await writeVector(join(folder, 'N.mtx'), [ones, ones.slice().fill(0, 36)]);
    const { stdout, stderr } = run(3, 'L.mtx --rhs f.mtx -m cg --null-space N.mtx --out u.mtx');
    expect(stdout, stderr).toContain('least-squares');
    expect(relativeError(await readVector(join(folder, 'u.mtx')), system.x)).toBeLessThan(1e-6);
  });

  it('takes several complex right-hand sides, and starts from --x0', async () => {
    const { status, stdout } = run(2, 'A.mtx --rhs b.mtx --method mrs --json --out y.mtx');
    expect(status).toBe(0);
    const written = await readVectors(join(folder, 'y.mtx'));
    for (const [k, b] of columns.entries()) {
      const serial = solve(A, b, { method: 'mrs', field: 'complex' });
      expect(Math.abs(JSON.parse(stdout)[k].iterations - serial.iterations)).toBeLessThanOrEqual(2);
      expect(residual(A, written.columns[k], b)).toBeLessThan(1e-8);
    }
    const again = run(3, 'A.mtx --rhs b.mtx --x0 y.mtx --json');
    expect(JSON.parse(again.stdout)).toMatchObject([{ iterations: 0 }, { iterations: 0 }]);
  });

  it('adds coarse levels', () => {
    const { stdout } = run(2, 'S.mtx.gz -m cg -p ic0 --coarse --json');
    const expected = { converged: true, preconditioner: 'two-level(block-jacobi(ic0))' };
    expect(JSON.parse(stdout)).toMatchObject(expected);
  });

  it('has more ranks than rows, and overlap', () => {
    const { stdout } = run(3, 'tiny.mtx -m gmres -p ilut --drop-tolerance 0 --overlap 1 --json');
    const expected = { converged: true, iterations: 1, preconditioner: 'schwarz(ilut)' };
    expect(JSON.parse(stdout)).toMatchObject(expected);
  });

  it('exits with 1 short of convergence', () => {
    const { status, stdout } = run(2, '--gallery iso:8 --time-limit-ms 0 --json');
    expect([status, JSON.parse(stdout).status]).toEqual([1, 'time-limit']);
  });

  it.each([
    ['short.mtx', /short\.mtx/],
    ['A.mtx --rhs missing.mtx', /missing\.mtx/],
    ['A.mtx --method lu', /'lu' cannot run distributed/],
    ['A.mtx --tolerence 1', /unknown option/],
    ['hole.mtx -m gmres -p jacobi', /Rank 1: .*rows 1 to 2 of A/],
  ])('exits with 2 and one message for %s', (line, message) => {
    const { status, stdout, stderr } = run(2, line);
    expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
    expect(stderr).toMatch(message);
    expect(stderr.match(/error:/g)).toHaveLength(1);
  });
});
