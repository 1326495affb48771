import { factorize, gallery, runtimeInfo, setThreads, type SparseMatrix } from 'skewsolve';
import { describe, expect, it, onTestFinished } from 'vitest';
import { analyze } from '#internal/factorizations/analysis.js';
import { entriesOf, type Entry, fromEntries, laplacian } from '../support/graphs.js';
import { randomStream, randomVector } from '../support/matrices.js';
import { multiply, relativeError } from '../support/reference.js';

const range = (n: number) => Array.from({ length: n }, (_, i) => i);
const skewOf = (n: number, edges: Entry[]) =>
  fromEntries(n, [...edges, ...edges.map(([i, j, a]): Entry => [j, i, -a])]);

/** The edges of an m×m grid cut into triangles, with random values. */
function triangles(m: number, seed = 1) {
  const random = randomStream(seed);
  return range(m * m).flatMap((i) =>
    [1, m, m + 1]
      .filter((step) => i + step < m * m && (step === m || i % m < m - 1))
      .map((step): Entry => [i, i + step, random()]),
  );
}

function expectSolves(A: SparseMatrix, F: ReturnType<typeof factorize>) {
  const x = randomVector(A.rows, 3);
  expect(F.rank).toBe(A.rows);
  expect(relativeError(F.solve(multiply(A, x), { tolerance: 1e-13 }).x, x)).toBeLessThan(1e-7);
}

describe('pivots that the fronts pair themselves', () => {
  it('leave a skew mesh about the fill of a definite one', () => {
    const A = skewOf(3600, triangles(60));
    const F = factorize(A);
    const positive = triangles(60).map(([i, j]): Entry => [i, j, 1]);
    expectSolves(A, F);
    expect(F.fill).toBeLessThan(1.15 * factorize(laplacian(3600, positive, 1)).fill);
  });

  it('give the Pfaffian of B·J·Bᵀ, which is det B', () => {
    const n = 1600;
    const diagonal = range(n).map((i) => (i === 7 ? -1 : 1) * (1 + (i % 3) / 4));
    const upper = triangles(40).map(([i, j, a]): Entry => [i, j, a / 2]);
    const B = fromEntries(n, [...upper, ...diagonal.map((d, i): Entry => [i, i, d])]);
    const J = skewOf(
      n,
      range(n / 2).map((k): Entry => [2 * k, 2 * k + 1, 1]),
    );
    const product = entriesOf(B.times(J).times(B.transpose())).filter(([i, j]) => i < j);
    const { pfaffian } = factorize(skewOf(n, product));
    expect(pfaffian?.sign).toBe(-1);
    const logAbs = diagonal.reduce((sum, d) => sum + Math.log(Math.abs(d)), 0);
    expect(pfaffian?.logAbs).toBeCloseTo(logAbs, 8);
  });

  it('find the rank of an odd order, and of a mesh with three leaves on one vertex', () => {
    const odd = factorize(skewOf(45 * 45, triangles(45)));
    expect([odd.rank, odd.attempts]).toEqual([45 * 45 - 1, 1]);
    const leaves = range(3).map((k): Entry => [0, 2025 + k, 1]);
    expect(factorize(skewOf(2028, [...triangles(45), ...leaves])).rank).toBe(2026);
  });

  it('keep the rank and the Pfaffian where a chain of weak pairs needs wide scales', () => {
    const chain = range(119).map((k): Entry => [2116 + k, 2117 + k, k % 2 === 0 ? 0.25 : 1]);
    const mesh = factorize(skewOf(2116, triangles(46))).pfaffian;
    const F = factorize(skewOf(2236, [...triangles(46), ...chain]));
    expect(F.rank).toBe(2236);
    expect(F.pfaffian?.sign).toBe(mesh?.sign);
    expect(F.pfaffian?.logAbs).toBeCloseTo((mesh?.logAbs ?? NaN) + 60 * Math.log(0.25), 7);
  });

  it.each(['ldl', 'lu'] as const)('serve %s on a saddle point', (method) => {
    const stiffness = entriesOf(gallery.poisson(50, 2).A);
    const constraints = range(800).flatMap((k): Entry[] => [
      [2500 + k, 3 * k, 1],
      [2500 + k, 3 * k + 1, -2],
    ]);
    const mirrored = constraints.map(([i, j, a]): Entry => [j, i, a]);
    const A = fromEntries(3300, [...stiffness, ...constraints, ...mirrored]);
    const F = factorize(A, { method });
    expectSolves(A, F);
    expect(F.inertia?.negative).toBe(method === 'ldl' ? 800 : undefined);
  });

  it('serve lu where the two rows of a pair lie in different blocks', () => {
    const K = entriesOf(gallery.poisson(35, 2).A);
    const blocks = K.flatMap(([i, j, a]): Entry[] => [
      [i, 1225 + j, a],
      [1225 + i, j, 2 * a],
    ]);
    const A = fromEntries(2450, blocks);
    expectSolves(A, factorize(A));
  });
});

describe('the automatic ordering', () => {
  it.each(['cholesky', 'lu'] as const)('keeps nodes with holes together in %s', (method) => {
    const isHole = (i: number, j: number) => i !== j && (i * j + i + j) % 11 === 0;
    const place = (i: number) => i - Math.ceil(i / 50);
    const entries = entriesOf(gallery.poisson(11, 3).A)
      .flatMap(([i, j]) => range(9).map((k) => [3 * i + (k % 3), 3 * j + Math.floor(k / 3)]))
      .filter(([i, j]) => !isHole(i, j) && i % 50 !== 0 && j % 50 !== 0)
      .map(([i, j]): Entry => [place(i), place(j), i === j ? 21 : -1]);
    const A = fromEntries(place(3992) + 1, entries);
    const F = factorize(A, { method });
    expectSolves(A, F);
    expect(F.ordering).toBe('nested-dissection');
    expect(F.fill).toBeLessThanOrEqual(F.analysis.fill);
  });

  it('dissects a large plane mesh alike on any number of threads', () => {
    const { threads } = runtimeInfo();
    onTestFinished(() => {
      setThreads(threads);
    });
    for (const { A } of [gallery.poisson(330, 2), gallery.poisson(33, 3)]) {
      const [one, four] = [1, 4].map((count) => {
        setThreads(count);
        const { ordering, fill, flops } = analyze(A, 'cholesky', {});
        return { ordering, fill, flops };
      });
      expect(four).toEqual(one);
      expect(one.ordering).toBe('nested-dissection');
      expect(one.fill).toBeLessThan(analyze(A, 'cholesky', { ordering: 'amd' }).fill);
    }
  });

  it('gives up on a network, but not on a tree that is as shallow', () => {
    const random = randomStream(2);
    const links = (count: number) =>
      range(count * 7999).map((k): Entry => {
        const i = 1 + Math.floor(k / count);
        return [i, Math.floor(Math.abs(random()) * i), 1];
      });
    const flopLimit = 1e6;
    const network = laplacian(8000, links(4), 1);
    const crude = analyze(network, 'cholesky', { flopLimit });
    expect(crude.flops).toBeGreaterThan(analyze(network, 'cholesky', { ordering: 'amd' }).flops);
    expect(analyze(laplacian(8000, links(1), 1), 'cholesky', { flopLimit }).fill).toBe(15999);
  });
});
