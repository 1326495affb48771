import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import {
  type EigenOptions,
  eigenpairs,
  eigenpairsAsync,
  type EigenResult,
  runtimeInfo,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { beam } from '../support/assembled.js';
import { entriesOf, type Entry, fromEntries, gridEdges, laplacian } from '../support/graphs.js';
import { matrixFree, randomStream, scaledMatrix } from '../support/matrices.js';
import { addScaled, dot, multiply, norm, toDense } from '../support/reference.js';
import { diagonal, range, rings, rising } from '../support/spectra.js';

type Selection = Pick<EigenOptions, 'count' | 'which' | 'interval'> & { near?: number };

const tridiagonal = (n: number, middle: number, beside: number, copies = 1) =>
  fromEntries(
    n * copies,
    range(n * copies).flatMap((i): Entry[] => [
      [i, i, middle],
      ...[i - 1, i + 1]
        .filter((j) => Math.floor(j / n) === Math.floor(i / n))
        .map((j): Entry => [i, j, beside]),
    ]),
  );
const stringValues = (n: number) =>
  range(n).map((k) => 4 * Math.sin((Math.PI * (k + 1)) / (2 * (n + 1))) ** 2);

/** The Laplacian of a cube of m³ points, most of whose eigenvalues occur three or six times. */
function cube(m: number, shift = 0) {
  const entries = range(m ** 3).flatMap((i): Entry[] => [
    [i, i, 6 + shift],
    ...[1, m, m * m]
      .filter((stride) => Math.floor(i / stride) % m > 0)
      .flatMap((stride): Entry[] => [
        [i, i - stride, -1],
        [i - stride, i, -1],
      ]),
  ]);
  const line = stringValues(m);
  const all = line.flatMap((p) => line.flatMap((q) => line.map((r) => p + q + r + shift)));
  return { A: fromEntries(m ** 3, entries), all };
}

/** A free block of masses, each joined by bars to all its neighbours. */
function truss(length: number) {
  const random = randomStream(5);
  const places = range(9 * length).map((i) => [i % 3, Math.floor(i / 3) % 3, Math.floor(i / 9)]);
  const points = places.map((place) => place.map((c) => c + 0.2 * random()));
  const entries: Entry[] = [];
  for (const [i, p] of points.entries()) {
    for (const [j, q] of points.entries()) {
      if (i === j || places[i].some((c, axis) => Math.abs(c - places[j][axis]) > 1)) continue;
      for (const [a, b] of range(9).map((k) => [k % 3, Math.floor(k / 3)])) {
        const stiffness = 2e11 * (p[a] - q[a]) * (p[b] - q[b]);
        entries.push([3 * i + a, 3 * i + b, stiffness], [3 * i + a, 3 * j + b, -stiffness]);
      }
    }
  }
  const n = 3 * points.length;
  const M = diagonal(range(n).map((k) => 7800 * (1 + (Math.floor(k / 3) % 4))));
  return { K: fromEntries(n, entries), M, points };
}

/** The eigenvalues of B⁻¹·A for a definite B, by another library. */
function denseValues(A: SparseMatrix, B: SparseMatrix) {
  const G = inverse(new CholeskyDecomposition(toDense(B)).lowerTriangularMatrix);
  const C = G.mmul(new Matrix(toDense(A))).mmul(G.transpose());
  return new EigenvalueDecomposition(C, { assumeSymmetric: true }).realEigenvalues;
}

function select(all: number[], { count, which, near, interval }: Selection) {
  if (interval) {
    return rising(all.filter((v) => v >= interval[0] && v <= interval[1])).slice(0, count);
  }
  const distance = (v: number) =>
    near === undefined ? { smallest: v, largest: -v }[which as 'largest'] : Math.abs(v - near);
  const rank = (v: number) => (distance(v) as number | undefined) ?? -Math.abs(v);
  return all.toSorted((p, q) => rank(p) - rank(q)).slice(0, count);
}

/** Checks the values against `expected`, and the vectors by products of our own. */
function check(result: EigenResult, A: SparseMatrix, expected: number[], M?: SparseMatrix) {
  const { field, vectors } = result;
  expect(result.message).toMatch(/^Every residual/);
  expect(result.converged).toBe(true);
  const values = [...result.values].filter((_, k) => field === 'real' || k % 2 === 0);
  expect(values).toHaveLength(expected.length);
  const size = Math.max(...expected.map(Math.abs));
  const images = vectors.map((x) => (M ? multiply(M, x) : x));
  for (const [k, x] of vectors.entries()) {
    const allowed = 1e-9 * Math.abs(expected[k]) + 1e-11 * size;
    expect(Math.abs(values[k] - expected[k]), `value ${k}`).toBeLessThanOrEqual(allowed);
    const residual = norm(addScaled(multiply(A, x), [-values[k], 0], images[k]));
    expect(residual).toBeLessThanOrEqual(1e-7 * size * norm(images[k]));
    const errors = range(k + 1).map(
      (j) => Math.hypot(...dot(vectors[j], images[k], field)) - Number(j === k),
    );
    expect(norm(errors)).toBeLessThan(1e-9);
  }
}

const selections: Selection[] = [
  { count: 20, which: 'smallest' },
  { count: 17, which: 'largest' },
  { count: 4 },
  { count: 9, near: 3.3 },
  { count: 3, near: -5e6 },
  { count: 3, near: 50 },
  { interval: [1.1, 2.3] },
  { interval: [-1e6, 1.3], count: 5 },
];

describe('a Hermitian matrix', () => {
  describe.each(selections)('with %o', (selection) => {
    it.each([4, 9])('has every copy of the values of a cube of side %i', (m) => {
      const { A, all } = cube(m);
      check(eigenpairs(A, selection), A, select(all, selection));
    });

    it('has them as an operator', () => {
      const { A, all } = cube(8, -0.7);
      const result = eigenpairs(matrixFree(A, 'symmetric'), selection);
      check(result, A, select(all, selection));
      expect(result.countProven).toBe(false);
    });

    it.each([20, 101])('has them for three complex rings of %i', (n) => {
      const { A, spectrum } = rings('complex', n, 3, 0.25);
      check(eigenpairs(A, selection), A, select(spectrum, selection));
    });

    it.each([30, 200])('has them with a consistent mass of order 2·%i', (n) => {
      const [K, M] = [tridiagonal(n, 2, -1, 2), tridiagonal(n, 4 / 6, 1 / 6, 2)];
      const all = stringValues(n).flatMap((v) => [v / (1 - v / 6), v / (1 - v / 6)]);
      check(eigenpairs(K, { ...selection, mass: M }), K, select(all, selection), M);
    });
  });

  describe.each(['dense', 'lanczos', 'shift-invert-lanczos', 'lobpcg'] as const)('%s', (method) => {
    it.each(['smallest', 'largest'] as const)('finds six copies of the %s', (which) => {
      const [K, M] = [tridiagonal(30, 2, -1, 6), tridiagonal(30, 4 / 6, 1 / 6, 6)];
      const all = stringValues(30).flatMap((v) => range(6).map(() => v / (1 - v / 6)));
      const result = eigenpairs(K, { count: 13, which, method, mass: M });
      check(result, K, select(all, { count: 13, which }), M);
      expect(result.method).toBe(method);
      expect(result.countProven).toBe(method === 'dense' || method === 'shift-invert-lanczos');
    });

    it('separates a cluster', () => {
      const all = range(200).map((k) => (k < 7 ? 1 + k * 1e-8 : 1 + k / 10));
      const A = diagonal(all);
      check(eigenpairs(A, { count: 9, which: 'smallest', method }), A, all.slice(0, 9));
    });

    it.each([2 ** 300, 2 ** -300])('does not mind a scale of %d', (scale) => {
      const { A, spectrum } = rings('complex', 40, 1);
      const result = eigenpairs(scaledMatrix(A, scale), { count: 5, which: 'smallest', method });
      check({ ...result, values: result.values.map((v) => v / scale) }, A, spectrum.slice(0, 5));
    });

    it.each([1, 2, 7, 40])('finds all %i pairs', (n) => {
      const A = tridiagonal(n, 2, -1);
      check(eigenpairs(A, { count: n, which: 'smallest', method }), A, stringValues(n));
    });

    it.each([0, 3])('handles %i times the identity', (value) => {
      const A = diagonal(range(200).map(() => value));
      check(eigenpairs(A, { count: 3, which: 'largest', method }), A, [value, value, value]);
    });

    it('finds the six rigid motions of a free structure, and its modes', () => {
      const { K, M, points } = truss(6);
      const result = eigenpairs(K, { count: 10, which: 'smallest', mass: M, method });
      check(result, K, [0, 0, 0, 0, 0, 0, ...denseValues(K, M).slice(6, 10)], M);
      const turn = points.flatMap(([x, y]) => [-y, x, 0]);
      const weighted = multiply(M, turn);
      const parts = result.vectors.slice(0, 6).map((x) => dot(x, weighted)[0]);
      expect(norm(parts) ** 2 / dot(turn, weighted)[0]).toBeCloseTo(1, 10);
    });
  });

  it('takes a point that is an eigenvalue, and an interval that ends at two', () => {
    const all = range(400).map((k) => Math.floor(k / 2));
    const A = diagonal(all);
    check(eigenpairs(A, { count: 2, near: 7 }), A, [7, 7]);
    check(eigenpairs(A, { interval: [0, 60] }), A, all.slice(0, 122));
    check(eigenpairs(A, { interval: [7, 7] }), A, [7, 7]);
    check(eigenpairs(A, { interval: [7.2, 7.8] }), A, []);
    const method = 'shift-invert-lanczos';
    check(eigenpairs(matrixFree(A, 'symmetric'), { count: 2, near: 7, method }), A, [7, 7]);
    const { K, M } = truss(7);
    const expected = [0, 0, 0, 0, 0, 0, denseValues(K, M)[6]];
    check(eigenpairs(K, { count: 7, near: 0, mass: M }), K, expected, M);
  });

  it('moves the shift up to a crowded end', () => {
    const n = 3000;
    for (const [shift, selection] of [
      [0, { count: 3, which: 'largest' }],
      [1000, { count: 3, which: 'smallest' }],
      [-2 - 1e-6, { count: 4 }],
    ] as const) {
      const A = tridiagonal(n, 2 + shift, -1);
      const result = eigenpairs(A, selection);
      const all = stringValues(n).map((value) => value + shift);
      check(result, A, select(all, selection));
      expect([result.method, result.countProven]).toEqual(['shift-invert-lanczos', true]);
    }
  });

  it('gets small values to their own precision', () => {
    const long = eigenpairs(tridiagonal(20_000, 2, -1), { count: 2, which: 'smallest' });
    expect(long.values[0] / stringValues(20_000)[0]).toBeCloseTo(1, 12);
    for (const n of [40, 300]) {
      const held = fromEntries(n, [...entriesOf(tridiagonal(n, 2, -1)), [0, 0, 1e30]]);
      const { values, converged } = eigenpairs(held, { count: 3, which: 'smallest' });
      expect(converged).toBe(true);
      expect(values[0] / stringValues(n - 1)[0]).toBeCloseTo(1, 12);
    }
  });

  it('finds values that span ten decades from the top', () => {
    const random = randomStream(8);
    const n = 40;
    const edges = range(n - 1).map((i): Entry => [i, i + 1, 10 ** (10 * random())]);
    const A = laplacian(n, edges, 0.01);
    const result = eigenpairs(A, { count: 36, which: 'largest', method: 'shift-invert-lanczos' });
    const all = denseValues(A, diagonal(range(n).map(() => 1)));
    check(result, A, all.reverse().slice(0, 36));
  });

  it('treats symmetry to rounding as symmetry, and measures against the matrix as given', () => {
    const random = randomStream(3);
    const { A, all } = cube(7);
    const rounded = entriesOf(A).map(([i, j, v]): Entry => [i, j, v * (1 + 1e-15 * random())]);
    const given = fromEntries(A.rows, rounded);
    expect(given.toCsr()).not.toEqual(given.transpose().toCsr());
    const result = eigenpairs(given, { count: 7, which: 'smallest' });
    check(result, given, rising(all).slice(0, 7));
    expect([result.field, result.method]).toEqual(['real', 'shift-invert-lanczos']);
  });

  it('iterates on a graph that is too dear to factor', () => {
    const d = 12;
    const edges = range(2 ** d).flatMap((i) =>
      range(d).flatMap((bit): Entry[] => (i & (1 << bit) ? [] : [[i, i | (1 << bit), 1 + bit]])),
    );
    const A = laplacian(2 ** d, edges);
    const result = eigenpairs(A, { count: 5, which: 'smallest' });
    check(result, A, [0, 2, 4, 6, 6]);
    expect(result.method).toBe('lobpcg');
  });

  it('uses a given preconditioner, and a mass that is only an operator', () => {
    const [K, M] = [laplacian(24 ** 2, gridEdges(24), 1), diagonal(range(24 ** 2).map(() => 2))];
    const lowest = [1, 1 + stringValues(23)[0], 1 + stringValues(23)[0]].map((v) => v / 2);
    const options = { count: 3, mass: matrixFree(M, 'symmetric') };
    const result = eigenpairs(K, { ...options, which: 'smallest', preconditioner: 'ic0' });
    check(result, K, lowest, M);
    expect(result.reason).toContain("'ic0'");
    check(eigenpairs(K, { ...options, which: 'smallest' }), K, lowest, M);
    check(eigenpairs(K, { ...options, near: 0.4 }), K, lowest, M);
  });
});

describe('a mass that is not definite', () => {
  // Condensing the massless nodes leaves a string of half the stiffness.
  const lumped = (n: number) => ({
    K: tridiagonal(2 * n + 1, 2, -1),
    M: diagonal(range(2 * n + 1).map((i) => i % 2)),
    all: stringValues(n).map((value) => value / 2),
  });

  it.each([...selections.slice(0, 3), { count: 4, near: 0.9 }, { interval: [0.1, 0.5] as const }])(
    'may be singular, with %o',
    (selection) => {
      for (const { K, M, all } of [lumped(21), lumped(300)]) {
        check(eigenpairs(K, { ...selection, mass: M }), K, select(all, selection), M);
      }
    },
  );

  it('may be singular with a full diagonal', () => {
    const n = 120;
    const chain = range(n - 1).filter((i) => i % 3 > 0);
    const M = laplacian(
      n,
      chain.map((i): Entry => [i, i + 1, 1 + Math.sin(i) / 2]),
    );
    const K = tridiagonal(n, 2.5, -1);
    const reciprocals = denseValues(M, K).reverse().slice(0, 30);
    const expected = reciprocals.map((value) => 1 / value);
    check(eigenpairs(K, { count: 30, which: 'smallest', mass: M }), K, expected, M);
  });

  it('says when too few values are finite', () => {
    const { K, M, all } = lumped(5);
    const result = eigenpairs(K, { count: 7, which: 'smallest', mass: M });
    expect([result.converged, result.status]).toEqual([false, 'singular']);
    expect(result.message).toContain('only 5 finite');
    expect([...result.values]).toEqual(all.map((value) => expect.closeTo(value, 12) as number));
  });

  it('says when A and mass share a null vector', () => {
    const A = diagonal([0, 1, 2, 3]);
    for (const selection of selections) {
      const result = eigenpairs(A, { ...selection, count: 2, mass: A });
      expect(result.message).toContain('null vector in common');
    }
  });

  it.each<Selection>([
    { count: 6, near: 0 },
    { count: 3, near: -150 },
    { count: 3, which: 'smallest' },
    { count: 3, which: 'largest' },
    { count: 3 },
    { interval: [-400, 400] },
  ])('may be indefinite, as in buckling, with %o', (selection) => {
    const { A: K } = beam(20, 'clamp');
    const G = diagonal(range(40).map((i) => (i % 2 === 0 ? 0 : i < 28 ? 0.05 : -0.08)));
    const finite = denseValues(G, K).filter((value) => Math.abs(value) > 1e-10);
    const all = finite.map((value) => 1 / value);
    check(eigenpairs(K, { ...selection, mass: G }), K, select(all, selection), G);
  });
});

describe('the call', () => {
  const { A, all } = cube(8);
  const lowest = { count: 4, which: 'smallest' } as const;

  it('gives the same bits off the event loop, and frees what it made', async () => {
    const before = runtimeInfo().memoryInUse;
    const blocking = eigenpairs(A, lowest);
    expect(runtimeInfo().memoryInUse).toBeLessThanOrEqual(before + 2 ** 16);
    let steps = 0;
    const result = await eigenpairsAsync(A, { ...lowest, onIteration: () => ++steps });
    expect([result.values, result.vectors]).toEqual([blocking.values, blocking.vectors]);
    expect(steps).toBeGreaterThan(0);
    check(await eigenpairsAsync(matrixFree(A, 'symmetric'), lowest), A, select(all, lowest));
  });

  it.each(['lanczos', 'shift-invert-lanczos', 'lobpcg'] as const)(
    'stops %s on request',
    (method) => {
      for (const maxIterations of [0, 3]) {
        const result = eigenpairs(A, { ...lowest, method, maxIterations });
        expect(result).toMatchObject({ converged: false, status: 'max-iterations' });
        expect(result.iterations).toBe(maxIterations);
      }
      const stopped = eigenpairs(A, {
        ...lowest,
        method,
        onIteration: (info) => info.iteration < 5,
      });
      expect(stopped).toMatchObject({ status: 'stopped', iterations: 5, countProven: false });
      const [x] = stopped.vectors;
      const residual = norm(addScaled(multiply(A, x), [-stopped.values[0], 0], x));
      expect(stopped.residuals[0] / residual).toBeCloseTo(1, 6);
    },
  );

  it('heeds a time limit and a signal', async () => {
    expect(eigenpairs(A, { ...lowest, timeLimitMs: 0 }).status).toBe('time-limit');
    const control = new AbortController();
    const onIteration = () => {
      control.abort();
    };
    const options = { ...lowest, signal: control.signal, onIteration };
    expect(() => eigenpairs(A, options)).toThrow('aborted');
    await expect(eigenpairsAsync(A, options)).rejects.toMatchObject({ name: 'AbortError' });
  });

  it('returns nothing for a count of zero', () => {
    expect(eigenpairs(A, { count: 0 })).toMatchObject({ converged: true, vectors: [] });
  });

  it.each<[object, string]>([
    [{}, 'count is undefined'],
    [{ count: 513 }, 'at most 512'],
    [{ count: 1, near: NaN }, 'near is NaN'],
    [{ count: 1, near: 0, which: 'largest' }, 'both given'],
    [{ interval: [2, 1] }, 'rising order'],
    [{ count: 1, mass: diagonal([1]) }, 'mass is 1×1'],
    [{ count: 1, near: 0, method: 'lobpcg' }, 'does not apply'],
    [{ count: 1, sigma: 0 }, 'Unknown eigenpairs option'],
  ])('refuses bad options, case %#', (options, message) => {
    expect(() => eigenpairs(A, options)).toThrow(message);
  });

  it('refuses a rectangular matrix, and products that are not finite', () => {
    expect(() => eigenpairs(SparseMatrix.fromDense([[1, 2]]), { count: 1 })).toThrow('square');
    const multiply = (_x: Float64Array, out: Float64Array) => out.fill(NaN);
    const broken = { rows: 600, cols: 600, structure: 'symmetric', multiply } as const;
    expect(() => eigenpairs(broken, { count: 1 })).toThrow('not finite');
  });
});
