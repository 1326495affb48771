import {
  type EigenOptions,
  eigenpairs,
  eigenpairsAsync,
  type Field,
  SparseMatrix,
  skewPart,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import {
  cosines,
  departure,
  disguised,
  type Entry,
  fromEntries,
  pairsOf,
  product,
  tridiagonal,
} from '../support/known-spectra.js';
import { matrixFree, randomMatrix, scaledMatrix } from '../support/matrices.js';
import { addScaled, krylovBasis, multiply, norm, type Pair } from '../support/reference.js';
import { range } from '../support/spectra.js';

function mismatch({ which, near }: EigenOptions, [re, im]: Pair) {
  if (typeof near === 'number') return Math.hypot(re - near, im);
  if (near) return Math.hypot(re - near.re, im - near.im);
  return which === 'smallest' ? re : which === 'largest' ? -re : -Math.hypot(re, im);
}

/** Checks the values against the whole spectrum, with multiplicity, and each vector against A. */
function check(
  A: SparseMatrix,
  spectrum: Pair[],
  options: EigenOptions,
  given: Parameters<typeof eigenpairs>[0] = A,
) {
  const result = eigenpairs(given, options);
  expect(result.message).toMatch(/^Every residual/);
  expect(result.field).toBe('complex');
  const values = pairsOf(result.values);
  expect(values).toHaveLength(options.count ?? NaN);
  const radius = Math.max(...spectrum.map((value) => Math.hypot(...value)));
  const left = spectrum.toSorted((p, q) => mismatch(options, p) - mismatch(options, q));
  const ranks = left.map((value) => mismatch(options, value));
  for (const [k, value] of values.entries()) {
    const allowed = 1e-8 * Math.hypot(...value) + 1e-13 * radius;
    expect(Math.abs(mismatch(options, value) - ranks[k])).toBeLessThanOrEqual(allowed);
    const match = left.findIndex(([re, im]) => Math.hypot(re - value[0], im - value[1]) <= allowed);
    expect(left.splice(match < 0 ? left.length : match, 1)).toHaveLength(1);
    const x = result.vectors[k];
    const Mx = options.mass instanceof SparseMatrix ? multiply(options.mass, x) : x;
    if (!options.mass || options.mass instanceof SparseMatrix) {
      const residual = addScaled(multiply(A, x), [-value[0], -value[1]], Mx);
      expect(norm(residual)).toBeLessThanOrEqual(allowed * norm(Mx));
    }
    expect(norm(x)).toBeGreaterThan(0);
  }
  return result;
}

const repeated = <T>(list: T[], copies: number) => range(copies).flatMap(() => list);

describe('eigenpairs of a skew matrix', () => {
  const difference = (n: number, copies = 1) => tridiagonal(n, [-1, 0, 1], copies);
  const spectrumOf = (n: number, copies = 1) =>
    repeated(
      cosines(n).map((c): Pair => [0, 2 * c]),
      copies,
    );
  const targets: EigenOptions[] = [{}, { near: 0 }, { near: 3 }, { near: { re: 0, im: 0.7 } }];

  describe.each([
    [300, 1],
    [301, 1],
    [40, 6],
    [41, 6],
    [12, 1],
    [5, 3],
  ])('of order %i in %i copies', (n, copies) => {
    it.each(targets)('finds %j', (target) => {
      const A = difference(n, copies);
      const count = Math.min(14, A.rows);
      const { values, vectors, method } = check(A, spectrumOf(n, copies), { count, ...target });
      expect(method).toBe(A.rows > 100 ? 'skew-lanczos' : 'dense');
      expect(pairsOf(values).map(([re]) => Math.abs(re))).toEqual(range(count).map(() => 0));
      expect(departure(vectors, 'complex')).toBeLessThan(1e-12);
    });
  });

  it('gives exact conjugate pairs, the upper one first', () => {
    const { values, vectors } = eigenpairs(difference(200), { count: 5, which: 'largest' });
    expect(values[1]).toBeCloseTo(2 * cosines(200)[0], 13);
    expect(values[3]).toBe(-values[1]);
    expect(vectors[1].map((entry, k) => (k % 2 ? -entry : entry))).toEqual(vectors[0]);
    expect(vectors).toHaveLength(5);
  });

  it.each(targets)('is orthonormal in a mass matrix for %j', (target) => {
    // With M = L·L*, the pencil (L·S·L*, M) has the eigenvalues of S.
    const [L, Lt] = [tridiagonal(183, [0.4, 2, 0]), tridiagonal(183, [0, 2, 0.4])];
    const [A, mass] = [skewPart(product(L, difference(61, 3), Lt)), product(L, Lt)];
    const { vectors, method } = check(A, spectrumOf(61, 3), { count: 9, mass, ...target });
    expect(method).toBe('skew-lanczos');
    expect(
      departure(
        vectors,
        'complex',
        vectors.map((x) => multiply(mass, x)),
      ),
    ).toBeLessThan(1e-12);
  });

  it.each(targets)('takes a complex skew-Hermitian matrix for %j', (target) => {
    const heights = range(150).map((k) => (Math.floor(k / 2) - 30) / 10);
    const A = skewPart(
      disguised(
        fromEntries(
          150,
          150,
          heights.map((h, k) => [k, k, 0, h]),
        ),
      ),
    );
    check(
      A,
      heights.map((h) => [0, h]),
      { count: 7, ...target },
    );
  });

  it('keeps tiny values accurate beside huge ones', () => {
    const heights = range(100).map((k) => 10 ** (k / 8 - 12));
    const entries = heights.flatMap((h, k): Entry[] => [
      [2 * k, 2 * k + 1, h],
      [2 * k + 1, 2 * k, -h],
    ]);
    const { values, converged } = eigenpairs(fromEntries(200, 200, entries), {
      count: 80,
      near: 0,
      method: 'skew-lanczos',
    });
    expect(converged).toBe(true);
    for (const k of range(40)) expect(values[4 * k + 1] / heights[k]).toBeCloseTo(1, 9);
  });

  it.each([{}, { near: 0 }])('takes an operator for %j', (target) => {
    for (const n of [120, 121]) {
      check(
        difference(n),
        spectrumOf(n),
        { count: 5, ...target },
        matrixFree(difference(n), 'skew'),
      );
    }
  });

  it.each([2 ** 300, 2 ** -300])('does not depend on the scale %d', (scale) => {
    const spectrum = spectrumOf(151).map(([, im]): Pair => [0, scale * im]);
    for (const target of [{}, { near: 0 }]) {
      check(scaledMatrix(difference(151), scale), spectrum, { count: 5, ...target });
    }
  });

  it('leaves an indefinite mass matrix to the general method', () => {
    const mass = SparseMatrix.fromDense([
      [1, 0],
      [0, -4],
    ]);
    check(
      difference(2),
      [
        [0.5, 0],
        [-0.5, 0],
      ],
      { count: 2, mass },
    );
  });
});

describe('eigenpairs of a general matrix', () => {
  /** Not normal: each copy is block triangular, with conjugate pairs among real values. */
  function example(blocks: number, copies: number, field: Field) {
    const spectrum: Pair[] = [];
    const entries: Entry[] = [];
    for (const k of repeated(range(blocks), copies)) {
      const i = spectrum.length;
      const [re, im] = [3 * Math.cos(k) * 0.97 ** k + 0.1, 2 * Math.sin(1.7 * k + 1) * 0.97 ** k];
      if (k > 0) entries.push([i - 1, i, 0.01]);
      if (field === 'complex') entries.push([i, i, re, im], [i + 1, i + 1, im, re]);
      else if (k % 3 === 0) entries.push([i, i, re], [i + 1, i + 1, im]);
      else entries.push([i, i, re], [i + 1, i + 1, re], [i, i + 1, 2 * im], [i + 1, i, -im / 2]);
      if (field === 'complex') spectrum.push([re, im], [im, re]);
      else if (k % 3 === 0) spectrum.push([re, 0], [im, 0]);
      else spectrum.push([re, im], [re, -im]);
    }
    return { A: disguised(fromEntries(spectrum.length, spectrum.length, entries)), spectrum };
  }
  const targets: EigenOptions[] = [
    {},
    { which: 'smallest' },
    { which: 'largest' },
    { near: 0.9 },
    { near: { re: -1, im: 1 } },
  ];

  describe.each(['real', 'complex'] as const)('that is %s', (field) => {
    it.each(targets)('finds %j, with six copies of each', (target) => {
      const { A, spectrum } = example(25, 6, field);
      const { vectors, method } = check(A, spectrum, { count: 15, ...target });
      expect(method).toBe('krylov-schur');
      // The copies have vectors of their own.
      const rest = vectors.slice(1);
      const basis = krylovBasis(
        () => rest.shift() ?? vectors[0],
        vectors[0],
        vectors.length,
        'complex',
      );
      expect(departure(basis, 'complex')).toBeLessThan(1e-10);
      for (const [k, q] of basis.entries()) {
        expect(
          Math.abs(q.reduce((sum, entry, i) => sum + entry * vectors[k][i], 0)),
        ).toBeGreaterThan(1e-3);
      }
    });

    it.each(targets)('finds %j with a mass matrix, and for an operator', (target) => {
      const { A, spectrum } = example(70, 1, field);
      const mass = randomMatrix(140, { diagonal: 5, field });
      check(product(mass, A), spectrum, { count: 6, mass, ...target });
      check(A, spectrum, { count: 6, ...target }, matrixFree(A));
    });

    it.each(targets)('finds all of a small one for %j', (target) => {
      const { A, spectrum } = example(10, 2, field);
      expect(check(A, spectrum, { count: 40, ...target })).toMatchObject({
        method: 'dense',
        countProven: true,
      });
    });

    it.each([0, 1e-12])('copes with a point %d from an eigenvalue', (offset) => {
      const { A, spectrum } = example(60, 2, field);
      const [re, im] = spectrum[6];
      check(A, spectrum, { count: 7, near: { re: re + offset, im } });
    });
  });

  it('finds the slow modes of convection and diffusion', () => {
    const [below, above] = [-1.01, -0.99];
    const spectrum = cosines(300).map((c): Pair => [2 - 2 * Math.sqrt(below * above) * c, 0]);
    for (const target of [{ near: 0 }, { which: 'smallest' } as const]) {
      check(tridiagonal(300, [below, 2, above]), spectrum, { count: 4, ...target });
    }
  });

  it('finds roots of unity, on which plain QR steps stall', () => {
    const cycle = fromEntries(
      24,
      24,
      range(24).map((i) => [i, (i + 1) % 24, 1]),
    );
    const roots = range(24).map((k): Pair => [
      Math.cos((k * Math.PI) / 12),
      Math.sin((k * Math.PI) / 12),
    ]);
    check(cycle, roots, { count: 24, which: 'largest' });
  });

  it('solves with a large operator by iteration', () => {
    const diagonal = range(520).map((k): Entry => [k, k, 3 - 2 * 0.7 ** k]);
    const A = fromEntries(520, 520, [...diagonal, [0, 1, 0.1]]);
    check(
      A,
      diagonal.map(([, , re]) => [re, 0]),
      { count: 2, near: 0 },
      matrixFree(A),
    );
  });

  it('finds the finite eigenvalues beside a singular mass matrix', () => {
    const A = fromEntries(
      120,
      120,
      range(120).flatMap((k): Entry[] => [
        [k, k, k + 1],
        [k, Math.min(k + 1, 119), k < 119 ? 0.2 : 0],
      ]),
    );
    const mass = fromEntries(
      120,
      120,
      range(10).map((k) => [3 * k, 3 * k, 1]),
    );
    check(
      A,
      range(10).map((k) => [3 * k + 1, 0]),
      { count: 4, near: 0, mass },
    );
    expect(eigenpairs(A, { count: 12, near: 0, mass }).message).toMatch(/only 10 finite/);
    expect(eigenpairs(A, { count: 2, mass })).toMatchObject({
      status: 'singular',
      converged: false,
    });
  });

  it('says so when no shift makes the pencil regular', () => {
    const [A, mass] = [
      fromEntries(3, 3, [
        [0, 0, 1],
        [0, 1, 1],
        [1, 1, 2],
      ]),
      fromEntries(3, 3, [
        [0, 0, 1],
        [1, 1, 1],
      ]),
    ];
    expect(eigenpairs(A, { count: 1, near: 0, mass }).message).toMatch(/null vector in common/);
  });

  it('returns what it has at a limit, and the same bits off the event loop', async () => {
    const A = tridiagonal(400, [-1, 0.5, 1]);
    const stopped = eigenpairs(A, { count: 4, maxIterations: 70 });
    expect(stopped).toMatchObject({ status: 'max-iterations', iterations: 70, converged: false });
    expect(Math.abs(stopped.values[1])).toBeCloseTo(2, 1);
    const { values } = await eigenpairsAsync(A, { count: 4, near: 0 });
    expect(values).toEqual(eigenpairs(A, { count: 4, near: 0 }).values);
  });
});
