import { factorize, gallery, solve, solveAsync, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import {
  families,
  judge,
  judgeFactors,
  judgeMember,
  seeded,
  smallCirculants,
} from '../../bench/support/determinant-families.js';
import {
  banded,
  circulant,
  doubled,
  type Entry,
  foster,
  type Known,
  matrixOf,
  periodic,
  range,
  rescaled,
  sheared,
  sum,
  wilkinson,
  wright,
} from '../../bench/support/known-determinants.js';
import { onEveryKernelPath } from '../support/kernel-paths.js';
import { randomVector } from '../support/matrices.js';
import { multiply, relativeError } from '../support/reference.js';

function given(known: Known | undefined): Known {
  if (!known) throw new Error('The matrix is not well conditioned.');
  return known;
}

describe('factors that would grow', () => {
  const growing = given(circulant(101, [1, -4, -1]));

  it('give the determinant and the condition number of a circulant', () => {
    for (const pivotThreshold of [undefined, 1e-12]) {
      const F = factorize(matrixOf(growing), { pivotThreshold });
      expect(F.logDeterminant).toEqual({ sign: -1, logAbs: expect.closeTo(145.81, 2) as number });
      expect(F.conditionEstimate()).toBeLessThan(3);
      expect(judgeFactors(growing, F).fault).toBeUndefined();
    }
  });

  it('give those of all circulants with three small whole weights', () => {
    expect([...smallCirculants(101)].flatMap((known) => judge(known).fault ?? [])).toEqual([]);
  });

  it.each([100, 1100])('solve I − 2·shift of order %i, on a worker too', async (n) => {
    const A = matrixOf(given(circulant(n, [1, -2])));
    const x = randomVector(n);
    const b = multiply(A, x);
    expect(relativeError(solve(A, b).x, x)).toBeLessThan(1e-7);
    expect(relativeError((await solveAsync(A, b, { method: 'lu' })).x, x)).toBeLessThan(1e-13);
    const { sign, logAbs } = factorize(A).logDeterminant;
    expect([sign, logAbs / Math.LN2]).toEqual([-1, expect.closeTo(n, 10)]);
  });

  it('are caught by refactor', () => {
    const F = factorize(matrixOf(given(circulant(101, [4, -1, -1]))));
    expect(F.attempts).toBe(1);
    expect(judgeFactors(growing, F.refactor(matrixOf(growing))).fault).toBeUndefined();
  });

  it('are caught on every kernel path', () => {
    const known = given(
      periodic(200, 24, [
        [0, 0, 1, 0],
        [1, 0, -4, 1],
        [0, 1, -1, 0],
      ]),
    );
    const A = matrixOf(known);
    onEveryKernelPath((path) => {
      using F = factorize(A, { pivotThreshold: 1e-6 });
      expect(F.attempts, path).toBeGreaterThan(1);
      expect(judgeFactors(known, F).fault, path).toBeUndefined();
    });
  });

  it.each(['hermitian', 'symmetric', 'skew'] as const)('are caught in a %s matrix', (symmetry) => {
    const B = given(
      periodic(150, 1, [
        [0, 0, 1, 0],
        [1, 0, -4, 1],
        [2, 0, -1, 0],
      ]),
    );
    const findings = range(6).map((seed) =>
      judge(sheared(doubled(B, symmetry), seeded(seed)), {
        ordering: 'natural',
        pivotThreshold: 1e-14,
      }),
    );
    expect(findings.flatMap(({ fault }) => fault ?? [])).toEqual([]);
  });

  it.each([
    ['Wilkinson', wilkinson(150)],
    ['Foster', foster(150)],
    ['Wright', wright(400)],
  ])('are cured where partial pivoting fails, on the matrix of %s', (_, known) => {
    for (const ordering of ['auto', 'natural', 'dense'] as const) {
      expect(judge(known, { ordering, pivotThreshold: 1 }).fault, ordering).toBeUndefined();
    }
  });

  it.each(['iso', 'aniso', 'scaled', 'nine', 'plane'] as const)('are not seen in %s', (name) => {
    expect(factorize(gallery[name](12).A).attempts).toBe(1);
  });
});

describe('well-conditioned matrices', () => {
  it.each(Object.entries(families))('get the right values: %s', (_, family) => {
    expect(range(40).flatMap((seed) => judgeMember(family, seed).fault ?? [])).toEqual([]);
  });

  it('get an accurate x even if the scales of the matching rise along a band', () => {
    for (const seed of [156, 1005]) {
      expect(judgeMember(families.penalties, seed)).toMatchObject({
        fault: undefined,
        attempts: 2,
      });
    }
  });
});

describe('the determinant of a badly conditioned matrix', () => {
  it('has a warning once it has lost most of its digits', () => {
    const logFactorial = (m: number) => sum(range(m).map((i) => Math.log(i + 1)));
    const logSuperfactorial = (m: number) => sum(range(m).map(logFactorial));
    const hilbert = (n: number) =>
      factorize(SparseMatrix.fromDense(range(n).map((i) => range(n).map((j) => 1 / (i + j + 1)))));
    const logAbs = expect.closeTo(4 * logSuperfactorial(8) - logSuperfactorial(16), 5) as number;
    expect(hilbert(8).logDeterminant).toEqual({ sign: 1, logAbs });
    expect(hilbert(11).logDeterminant.warning).toContain('badly conditioned');
    expect(hilbert(14).warning).toContain('rank');
  });

  it('has none if the matrix is triangular', () => {
    const { logDeterminant } = factorize(matrixOf(banded(1100, [-2], 1)));
    expect(logDeterminant).toEqual({ sign: 1, logAbs: expect.closeTo(0, 14) as number });
  });
});

describe('the rank of a stiffness matrix', () => {
  const unknown = { logAbs: NaN, angle: NaN };

  /** Cubic elements on a unit length, without the first `held` deflections and slopes. */
  function beam(elements: number, held: number): Known {
    const h = 1 / elements;
    const stiffness = [
      [12, 6 * h, -12, 6 * h],
      [6 * h, 4 * h * h, -6 * h, 2 * h * h],
      [-12, -6 * h, 12, -6 * h],
      [6 * h, 2 * h * h, -6 * h, 4 * h * h],
    ];
    const entries = range(elements).flatMap((e) =>
      stiffness.flatMap((row, i) =>
        row.map((k, j): Entry => [2 * e + i - held, 2 * e + j - held, k / h ** 3, 0]),
      ),
    );
    const kept = entries.filter(([i, j]) => i >= 0 && j >= 0);
    return { order: 2 * elements + 2 - held, entries: kept, symmetry: 'hermitian', value: unknown };
  }

  /** Random weights on a square grid, with no boundary condition. */
  function floatingLaplacian(m: number): Known {
    const random = seeded(m);
    const entries = range(m * m).flatMap((i) =>
      [i % m > 0 ? i - 1 : -1, i - m].flatMap((j): Entry[] => {
        const w = random();
        return j < 0
          ? []
          : [
              [i, i, w, 0],
              [j, j, w, 0],
              [i, j, -w, 0],
              [j, i, -w, 0],
            ];
      }),
    );
    return { order: m * m, entries, symmetry: 'hermitian', value: unknown };
  }

  it.each([
    ['a beam of 70 elements on one pin', beam(70, 1), 1],
    ['a beam of 2,000 elements on one pin', beam(2000, 1), 1],
    ['a free beam', beam(500, 0), 2],
    ['a floating Laplacian', floatingLaplacian(40), 1],
    ['a clamped beam of 200 elements', beam(200, 2), 0],
    ['a clamped beam of 2,000 elements', beam(2000, 2), 0],
  ])('is right in any units for %s', (_, K, zero) => {
    const positive = K.order - zero;
    for (const A of [K, rescaled(K, 30, seeded(1))].map(matrixOf)) {
      expect(factorize(A, { method: 'ldl' }).inertia).toEqual({ positive, negative: 0, zero });
      expect(factorize(A, { method: 'lu' }).rank).toBe(positive);
      let rank = positive;
      try {
        ({ rank } = factorize(A, { method: 'cholesky' }));
      } catch (error) {
        expect([zero > 0, error]).toMatchObject([true, { code: 'ERR_FACTORIZATION' }]);
      }
      expect(rank).toBe(positive);
    }
    const unlike = matrixOf(rescaled({ ...K, symmetry: 'none' }, 30, seeded(2)));
    expect(factorize(unlike).rank).toBe(positive);
  });
});
