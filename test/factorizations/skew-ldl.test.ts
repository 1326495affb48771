import fc from 'fast-check';
import { type Factors, factorize, gallery, solve, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomMatrix, randomVector } from '../support/matrices.js';
import { dot, multiply, norm, relativeError, residual, toDense } from '../support/reference.js';
import { pfaffian, reconstructionError } from './support.js';

const pivotsOf = ({ D }: Factors) =>
  toDense(D).flatMap((row, i) => (i % 2 === 1 ? [Math.abs(row[i - 1])] : []));
const largestEntry = (A: SparseMatrix) =>
  A.toCsr().values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const largestMultiplier = ({ L }: Factors) =>
  Math.max(...toDense(L).flatMap((row, i) => row.slice(0, i).map(Math.abs)));
const randomSkew = (n: number, seed: number, perRow = n) =>
  randomMatrix(n, { structure: 'skew', perRow, seed });

describe('the examples of Lau (2009)', () => {
  it('2.1 has the pivots and multipliers of partial and of rook pivoting', () => {
    const { A } = gallery.lau21();
    const partial = factorize(A, { pivoting: 'partial' }).factors();
    expect(relativeError(pivotsOf(partial), [12, 41 / 12, 57 / 41])).toBeLessThan(1e-14);
    expect([...partial.rowOrder.subarray(0, 2)]).toEqual([0, 4]);
    expect(largestMultiplier(partial)).toBeCloseTo(1.25, 14);
    expect(largestMultiplier(factorize(A, { pivoting: 'rook' }).factors())).toBeCloseTo(0.8667, 4);
  });

  it('2.2 ends in the order 1 2 3 7 5 6 4 8', () => {
    const factors = factorize(gallery.lau22().A, { pivoting: 'partial' }).factors();
    expect([...factors.rowOrder].map((index) => index + 1)).toEqual([1, 2, 3, 7, 5, 6, 4, 8]);
    expect(relativeError(pivotsOf(factors), [10, 12, 41 / 12, 57 / 41])).toBeLessThan(1e-14);
  });

  it.each(['partial', 'rook', 'threshold'] as const)(
    'have their determinants under %s',
    (pivoting) => {
      for (const [{ A }, expected] of [
        [gallery.lau21(), 3249],
        [gallery.lau22(), 324_900],
      ] as const) {
        const { sign, logAbs } = factorize(A, { pivoting }).logDeterminant;
        expect(sign).toBe(1);
        expect(logAbs).toBeCloseTo(Math.log(expected), 12);
      }
    },
  );
});

describe('skew-ldl', () => {
  it('keeps L within 1 under rook pivoting, dense or sparse', () => {
    const ordering = fc.constantFrom('dense', 'amd');
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 2, max: 70 }), ordering, (seed, n, ordering) => {
        const A = randomSkew(n, seed, 4);
        const factors = factorize(A, { method: 'skew-ldl', pivoting: 'rook', ordering }).factors();
        expect(reconstructionError(A, factors)).toBeLessThan(1e-13);
        expect(largestEntry(factors.L)).toBeLessThan(1 + 1e-12);
      }),
    );
  });

  it('gives the Pfaffian with its sign, on bipartite graphs too', () => {
    const ordering = fc.constantFrom('dense', 'amd');
    fc.assert(
      fc.property(fc.nat(), fc.boolean(), ordering, (seed, bipartite, ordering) => {
        const side = [0, 1, 1, 0, 0, 0, 1, 1];
        const rows = toDense(randomSkew(8, seed, 30)).map((row, i) =>
          row.map((entry, j) => (bipartite && side[i] === side[j] ? 0 : entry)),
        );
        const { sign, logAbs } =
          factorize(SparseMatrix.fromDense(rows), { ordering }).pfaffian ?? {};
        expect((Number(sign) * Math.exp(Number(logAbs))) / pfaffian(rows)).toBeCloseTo(1, 9);
      }),
    );
  });

  it('factors a bipartite matrix into one L without the zeros between its sides', () => {
    const { A } = gallery.iso(6);
    const F = factorize(A);
    const factors = F.factors();
    expect(reconstructionError(A, factors)).toBeLessThan(1e-12);
    expect(factors.D.structure).toBe('skew');
    expect(F.fill).toBe(factors.L.nnz + A.rows);
    const b = randomVector(A.rows);
    expect(relativeError(multiply(A, F.applyAdjoint(b), true), b)).toBeLessThan(1e-11);

    const rows = toDense(A);
    [rows[0][2], rows[2][0]] = [1, -1];
    const withinOneSide = SparseMatrix.fromDense(rows);
    expect(residual(withinOneSide, F.refactor(withinOneSide).apply(b), b)).toBeLessThan(1e-11);
  });

  it('has a skew inverse and a definite L·|D|·Lᵀ, with which MINRES needs two steps', () => {
    for (const { A, b } of [gallery.iso(6), gallery.nine(12)]) {
      const F = factorize(A);
      const y = randomVector(A.rows);
      const image = F.apply(y);
      expect(Math.abs(dot(y, image)[0])).toBeLessThan(1e-11 * norm(y) * norm(image));
      const preconditioner = F.absolute();
      expect(dot(y, preconditioner.apply(y))[0]).toBeGreaterThan(0);
      const result = solve(A, b, { method: 'skew-minres', preconditioner, tolerance: 1e-6 });
      expect(result).toMatchObject({ converged: true, iterations: 2 });
    }
  });

  it('solves the problem of the paper to 1e-10 with a fill under 1.5 million', () => {
    const { A, b } = gallery.iso(24);
    const result = solve(A, b, { method: 'skew-ldl', tolerance: 1e-10 });
    expect(residual(A, result.x, b)).toBeLessThan(1e-10);
    expect(result.fill).toBeLessThan(1.5e6);
  });

  it.each(['aniso', 'scaled', 'nine', 'plane'] as const)('solves %s to 1e-12', (name) => {
    const { A, b } = gallery[name](16);
    const { x } = solve(A, b, { method: 'skew-ldl', tolerance: 1e-12 });
    expect(residual(A, x, b)).toBeLessThan(1e-12);
  });

  it('reports the rank of a singular matrix', () => {
    for (const pivoting of ['partial', 'rook', 'threshold'] as const) {
      const F = factorize(randomSkew(61, 2), { pivoting });
      expect(F.rank).toBe(60);
      expect(F.pfaffian).toEqual({ sign: 0, logAbs: -Infinity });
    }
    expect(factorize(gallery.iso(5).A).rank).toBe(124);
  });

  it('solves with a matrix of odd order', () => {
    const A = SparseMatrix.fromDense([
      [0, 1, 2],
      [-1, 0, 3],
      [-2, -3, 0],
    ]);
    // The null vector is (3, −2, 1).
    const [inside, outside] = [
      solve(A, [3, 2, -5], { method: 'skew-ldl' }),
      factorize(A).solve([6, 0, -4]),
    ];
    expect([inside.status, outside.status]).toEqual(['converged', 'least-squares']);
    for (const { x } of [inside, outside]) {
      expect(relativeError(x, [4 / 7, 9 / 7, 6 / 7])).toBeLessThan(1e-14);
    }
  });
});
