// Jacobi, SSOR, and the incomplete LU and Cholesky factorizations.
import fc from 'fast-check';
import { gallery, ic0, ict, ilu0, ilut, jacobi, solve, SparseMatrix, ssor } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomMatrix } from '../../support/matrices.js';
import { type Pair, residual } from '../../support/reference.js';
import {
  adjoint,
  applied,
  arrow,
  dense,
  distance,
  div,
  eliminateKeeping,
  factorsOf,
  largest,
  mul,
  product,
  refusal,
  size,
  tabulate,
} from './dense.js';

const zero: Pair = [0, 0];
const sizes = fc.integer({ min: 1, max: 16 });

describe.each(['real', 'complex'] as const)('on %s matrices', (field) => {
  const general = (n: number, seed: number, diagonal = 5) =>
    randomMatrix(n, { field, diagonal, seed });
  const definite = (n: number, seed: number) =>
    randomMatrix(n, { field, structure: 'hermitian', diagonal: 12, seed });

  it('jacobi and ssor follow their formulas', () => {
    const A = general(12, 1);
    const a = dense(A);
    const omega = 1.4;
    expect(
      distance(
        factorsOf(jacobi(A)).M,
        tabulate(12, (i, j) => (i === j ? a[i][i] : zero)),
      ),
    ).toBeLessThan(1e-15);
    const triangle = (side: number) =>
      tabulate(12, (i, j) =>
        i === j ? a[i][i] : side * (i - j) > 0 ? mul([omega, 0], a[i][j]) : zero,
      );
    const middle = tabulate(12, (i, j) =>
      i === j ? div([1 / (omega * (2 - omega)), 0], a[i][i]) : zero,
    );
    expect(
      distance(
        factorsOf(ssor(A, { relaxation: omega })).M,
        product(triangle(1), middle, triangle(-1)),
      ),
    ).toBeLessThan(1e-14);
  });

  it('ilu0 and ic0 are Gaussian elimination confined to the pattern', () => {
    fc.assert(
      fc.property(sizes, fc.nat(), (n, seed) => {
        for (const [A, build] of [
          [general(n, seed), ilu0],
          [definite(n, seed), ic0],
        ] as const) {
          const a = dense(A);
          const expected = eliminateKeeping(a, (i, j) => size(a[i][j]) > 0);
          expect(distance(factorsOf(build(A)).M, expected)).toBeLessThan(1e-14);
          expect(build(A).fill).toBe(build === ilu0 ? A.nnz : (A.nnz + n) / 2);
        }
      }),
    );
  });

  it('ict drops what is below the tolerance times √(aᵢᵢ·aⱼⱼ)', () => {
    const A = definite(25, 2);
    const a = dense(A);
    const expected = eliminateKeeping(
      a,
      (i, j, entry) => size(entry) > 0.004 * Math.sqrt(a[i][i][0] * a[j][j][0]),
    );
    expect(distance(expected, a)).toBeGreaterThan(1e-4);
    expect(
      distance(factorsOf(ict(A, { dropTolerance: 0.004, ordering: 'natural' })).M, expected),
    ).toBeLessThan(1e-14);
  });

  it('ilut drops what is below the tolerance times its row’s norm', () => {
    // With 1 on the diagonal and less elsewhere, the matrix is already scaled.
    const random = dense(general(25, 3));
    const a = tabulate(25, (i, j) => (i === j ? [1, 0] : mul([0.3, 0], random[i][j])));
    const rows = a.map((row) => (field === 'complex' ? row.flat() : row.map(([re]) => re)));
    const expected = eliminateKeeping(
      a,
      (i, _, entry) => size(entry) > 0.02 * Math.hypot(...rows[i]),
    );
    const settings = {
      dropTolerance: 0.02,
      ordering: 'natural',
      matching: false,
      pivotThreshold: 0,
    } as const;
    expect(distance(expected, a)).toBeGreaterThan(1e-3);
    expect(
      distance(factorsOf(ilut(SparseMatrix.fromDense(rows, { field }), settings)).M, expected),
    ).toBeLessThan(1e-14);
  });

  it('ilut and ict are exact without dropping', () => {
    const orderings = fc.constantFrom('natural', 'rcm', 'amd');
    fc.assert(
      fc.property(sizes, fc.nat(), orderings, fc.boolean(), (n, seed, ordering, matching) => {
        const [A, B] = [general(n, seed, 0.1), definite(n, seed)];
        expect(
          distance(factorsOf(ilut(A, { dropTolerance: 0, ordering, matching })).M, dense(A)),
        ).toBeLessThan(1e-12);
        expect(
          distance(factorsOf(ict(B, { dropTolerance: 0, ordering })).M, dense(B)),
        ).toBeLessThan(1e-14);
      }),
    );
  });

  it('the halves are L and D·U for ilu0, and adjoints for Cholesky', () => {
    const lu = ilu0(general(10, 4));
    const { L } = factorsOf(lu);
    expect(distance(product(applied(lu.halves()[0]), L, L), L)).toBeLessThan(1e-14);
    for (const build of [ic0, ict]) {
      const [left, right] = build(definite(10, 4)).halves();
      expect(distance(applied(right), adjoint(applied(left)))).toBeLessThan(1e-14);
    }
  });

  it('fillCap bounds each row of ilut and each column of ict', () => {
    const longest = (rows: Pair[][]) =>
      Math.max(...rows.map((row) => row.filter((entry) => size(entry) > 0).length));
    const { L, U } = factorsOf(ilut(general(30, 5), { dropTolerance: 0, fillCap: 3 }));
    const cholesky = factorsOf(ict(definite(30, 5), { dropTolerance: 0, fillCap: 3 }));
    expect([L, U, cholesky.U].map(longest)).toEqual([4, 4, 4]);
  });
});

it('jacobi divides by a power of two exactly', () => {
  expect([
    ...jacobi(
      SparseMatrix.fromDense([
        [2, 1],
        [1, 8],
      ]),
    ).apply([1, 1]),
  ]).toEqual([0.5, 0.125]);
});

it('ilu0 is right where a dense row meets short ones', () => {
  const A = arrow(70, 1, 4);
  const a = dense(A);
  expect(
    distance(
      factorsOf(ilu0(A)).M,
      eliminateKeeping(a, (i, j) => size(a[i][j]) > 0),
    ),
  ).toBeLessThan(1e-15);
});

it('ilut with pivotThreshold 1 takes the largest entry of each row', () => {
  const A = SparseMatrix.fromDense([
    [1e-9, 1, 0.5],
    [1, 0.2, 1],
    [0.3, 1, 1],
  ]);
  const settings = { matching: false, ordering: 'natural', dropTolerance: 0 } as const;
  expect(largest(factorsOf(ilut(A, { ...settings, pivotThreshold: 1 })).U)).toBeLessThanOrEqual(1);
  expect(largest(factorsOf(ilut(A, { ...settings, pivotThreshold: 0 })).U)).toBeGreaterThan(1e8);
});

describe('breakdowns', () => {
  const swap = SparseMatrix.fromDense([
    [0, 1],
    [1, 0],
  ]);

  it('a zero pivot names its row and a preconditioner that pivots', () => {
    for (const build of [jacobi, ssor, ilu0]) {
      expect(refusal(() => build(swap))).toMatch(/^ERR_FACTORIZATION.*row 0\b.*'ilut'/);
    }
    const cancelling = SparseMatrix.fromDense([
      [1, 2, 0],
      [3, 6, 1],
      [0, 1, 1],
    ]);
    expect(refusal(() => ilu0(cancelling))).toMatch(/zero pivot in row 1\b/);
    expect([...ilut(swap).apply([1, 2])]).toEqual([2, 1]);
  });

  it('ilu0 takes a zero on the diagonal that elimination fills', () => {
    const A = SparseMatrix.fromDense([
      [2, 1],
      [1, 0],
    ]);
    expect(distance(factorsOf(ilu0(A)).M, dense(A))).toBe(0);
    expect([ilu0(A).symmetric, ilu0(A).definite]).toEqual([true, false]);
  });

  it('ilut counts the pivots that it replaces', () => {
    const M = ilut(
      SparseMatrix.fromDense([
        [1, 1, 0],
        [1, 1, 0],
        [0, 0, 0],
      ]),
    );
    expect(M.substitutedPivots).toBe(2);
    expect(M.warning).toMatch(/replaced 2 vanished pivots/);
    expect(M.apply([1, 2, 3]).every(Number.isFinite)).toBe(true);
  });

  it('Cholesky shifts the diagonal of Kershaw’s matrix', () => {
    const A = SparseMatrix.fromDense([
      [3, -2, 0, 2],
      [-2, 3, -2, 0],
      [0, -2, 3, -2],
      [2, 0, -2, 3],
    ]);
    const a = dense(A);
    for (const M of [ic0(A), ict(A, { ordering: 'natural', dropTolerance: 0.45 })]) {
      const shifted = tabulate(4, (i, j) => mul([i === j ? 1 + M.shift : 1, 0], a[i][j]));
      const { D, M: approximation } = factorsOf(M);
      expect(M.shift).toBeGreaterThan(0);
      expect(D.every((row, i) => row[i][0] > 0)).toBe(true);
      for (const i of [0, 1, 2, 3])
        expect(approximation[i][i][0]).toBeCloseTo(shifted[i][i][0], 12);
    }
    // The last pivot turns positive at α = 2/√3 − 1 = 0.155.
    expect(ic0(A).shift).toBe(0.256);
    expect(ic0(A, { shift: 0.16 }).shift).toBe(0.16);
  });

  it('Cholesky refuses what is plainly not definite', () => {
    for (const build of [ic0, ict]) {
      expect(refusal(() => build(swap))).toMatch(/^ERR_FACTORIZATION.*row 0\b.*'ildl'/);
      expect(refusal(() => build(randomMatrix(5, { diagonal: 4 })))).toMatch(/^ERR_STRUCTURE/);
      expect(
        refusal(() =>
          build(
            SparseMatrix.fromDense([
              [1, 1e12],
              [1e12, 1],
            ]),
          ),
        ),
      ).toMatch(/no shift.*'ildl'/);
    }
  });
});

it('more fill means fewer steps on the model problems', () => {
  const runs = [
    [gallery.poisson(14), 'cg', ['none', 'ssor', 'ic0', 'ict']],
    [gallery.convectionDiffusion(14), 'gmres', ['none', 'ssor', 'ilu0', 'ilut']],
  ] as const;
  for (const [{ A, b }, method, ladder] of runs) {
    const steps = ladder.map((preconditioner) => {
      const result = solve(A, b, { method, preconditioner });
      expect(residual(A, result.x, b)).toBeLessThan(1e-8);
      return result.iterations;
    });
    expect(steps).toEqual([...steps].sort((x, y) => y - x));
    expect(steps[3]).toBeLessThan(steps[0] / 4);
  }
});
