import {
  amg,
  approximateCholesky,
  gallery,
  solve,
  type SolveOptions,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { entriesOf, type Entry, fromEntries, gridEdges, laplacian } from '../../support/graphs.js';
import { randomStream, randomVector, scaledMatrix } from '../../support/matrices.js';
import { dot, multiply, relativeError } from '../../support/reference.js';

/** The steps of CG, which must find the x that b was made from, up to a constant. */
function steps(A: SparseMatrix, preconditioner: NonNullable<SolveOptions['preconditioner']>) {
  const x = randomVector(A.rows);
  const result = solve(A, multiply(A, x), { method: 'cg', preconditioner, tolerance: 1e-11 });
  const level = (v: Float64Array) => v.map((value) => value - v[0]);
  expect(relativeError(level(result.x), level(x))).toBeLessThan(1e-4);
  return result.iterations;
}

/** A ring with random chords that favour a few hubs, and weights over four decades. */
function network(n: number) {
  const random = randomStream(7);
  return Array.from({ length: 5 * n }, (_, k): Entry => {
    const other = k < n ? (k + 1) % n : Math.floor(n * Math.abs(random()) ** 3);
    return [k % n, other, 100 ** random()];
  });
}

const random = randomStream(8);
const rough = gridEdges(50, () => 1000 ** random());
const hubs = laplacian(4000, network(4000));

describe('amg on a network with heavy edges', () => {
  it('needs a third of the steps of Jacobi, with hardly any further levels', () => {
    const M = amg(hubs);
    expect(M.definite).toBe(true);
    expect(M.levels[1].nnz).toBeLessThan(hubs.nnz / 10);
    expect(steps(hubs, M)).toBeLessThan(steps(hubs, 'jacobi') / 3);
    const [u, v] = [randomVector(4000, 2), randomVector(4000, 3)];
    expect(relativeError(dot(M.apply(u), v), dot(u, M.apply(v)))).toBeLessThan(1e-11);
    const scaled = amg(scaledMatrix(hubs, 2 ** -300)).apply(u);
    expect(scaled.map((value) => value * 2 ** -300)).toEqual(M.apply(u));
  });

  it('sweeps instead if some entries are positive', () => {
    const signed = entriesOf(laplacian(4000, network(4000), 0.01));
    const A = fromEntries(
      4000,
      signed.map(([i, j, a]) => [i, j, i !== j && (i + j) % 50 === 0 ? -a : a]),
    );
    expect(amg(A).levels[1].size).toBeGreaterThan(400);
    expect(steps(A, 'amg')).toBeLessThan(steps(A, 'jacobi') / 2);
  });
});

describe('approximateCholesky', () => {
  it('takes few steps whatever the weights, and fewer with more samples', () => {
    for (const A of [laplacian(2500, rough), laplacian(2500, rough, 1e-3), hubs]) {
      const one = steps(A, 'approximate-cholesky');
      expect(one).toBeLessThanOrEqual(35);
      expect(steps(A, { kind: 'approximate-cholesky', samples: 4 })).toBeLessThan(one);
    }
    const A = laplacian(2500, rough);
    expect(steps(A, 'approximate-cholesky')).toBeLessThan(steps(A, 'amg'));
  });

  it('is exact on a path, in which no elimination fills', () => {
    const A = laplacian(
      50,
      Array.from({ length: 49 }, (_, k): Entry => [k, k + 1, k + 1]),
    );
    const grounded = fromEntries(50, [...entriesOf(A), [0, 0, 2]]);
    const x = randomVector(50);
    expect(
      relativeError(approximateCholesky(grounded).apply(multiply(grounded, x)), x),
    ).toBeLessThan(1e-11);
  });

  it('equals A on average over the seeds', () => {
    const A = laplacian(
      16,
      gridEdges(4, (node, axis) => 1 + node + axis),
      0.5,
    );
    const mean = new Float64Array(256);
    const seeds = 300;
    for (let seed = 0; seed < seeds; seed++) {
      const { lower, diagonal, upper, rowOrder } = approximateCholesky(A, { seed }).factors();
      for (const [k, l, value] of entriesOf(lower.times(diagonal).times(upper))) {
        mean[16 * rowOrder[k] + rowOrder[l]] += value / seeds;
      }
    }
    const exact = new Float64Array(256);
    for (const [i, j, value] of entriesOf(A)) exact[16 * i + j] = value;
    expect(relativeError(mean, exact)).toBeLessThan(0.01);
  });

  it('repeats for one seed, and changes only its scale with A', () => {
    const A = laplacian(2500, rough, 1e-3);
    const u = randomVector(2500);
    const first = approximateCholesky(A, { seed: 5 }).apply(u);
    expect(approximateCholesky(A, { seed: 6 }).apply(u)).not.toEqual(first);
    for (const factor of [1, 2 ** 300, 2 ** -300]) {
      const M = approximateCholesky(scaledMatrix(A, factor), { seed: 5 });
      expect(M.apply(u).map((value) => value * factor)).toEqual(first);
    }
  });

  it('takes lone vertices and no vertices, and refuses what is no Laplacian', () => {
    const A = laplacian(4, [[0, 1, 2]]);
    expect(
      relativeError(multiply(A, approximateCholesky(A).apply([1, -1, 0, 0])), [1, -1, 0, 0]),
    ).toBeLessThan(1e-14);
    expect(approximateCholesky(fromEntries(0, [])).apply([])).toHaveLength(0);
    const build = (a: number) => () =>
      approximateCholesky(
        SparseMatrix.fromDense([
          [1, a],
          [a, 3],
        ]),
      );
    expect(build(0.5)).toThrow(/row 0, column 1 is positive/);
    expect(build(-1.5)).toThrow(/sum of row 0 is negative/);
    expect(() => approximateCholesky(gallery.convectionDiffusion(4, 2, 0.5).A)).toThrow(
      /symmetric/,
    );
  });
});
