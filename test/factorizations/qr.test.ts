import {
  factorize,
  factorizeAsync,
  type Field,
  refactorAsync,
  runtimeInfo,
  setMemoryBudget,
  solve,
  solveAsync,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { exactFit } from '../support/exact-fit.js';
import { gridEdges, laplacian } from '../support/graphs.js';
import { onEveryKernelPath } from '../support/kernel-paths.js';
import { randomMatrix, randomStream, randomVector, scaledMatrix } from '../support/matrices.js';
import { dot, multiply, norm, relativeError, subtract, toComplex } from '../support/reference.js';
import { ofRank, shortestSolution } from '../support/singular.js';

const qr = { method: 'qr' } as const;
const widthOf = (field: Field) => (field === 'complex' ? 2 : 1);

/** ‖A*r‖/‖A*b‖. */
const normalResidual = (A: SparseMatrix, x: Float64Array, b: Float64Array) =>
  norm(multiply(A, subtract(b, multiply(A, x)), true)) / norm(multiply(A, b, true));

describe.each(['real', 'complex'] as const)('in %s arithmetic', (field) => {
  const width = widthOf(field);

  it.each([
    [40, 13, 13],
    [40, 30, 17],
    [13, 40, 13],
    [30, 40, 9],
    [27, 27, 27],
    [27, 27, 20],
    [5, 1, 1],
    [1, 5, 1],
  ])('gives the shortest minimizer for %i×%i of rank %i, and for the adjoint', (m, n, rank) => {
    const A = ofRank([m, n], rank, field);
    const [b, c] = [randomVector(m * width, 2), randomVector(n * width, 3)];
    const [x, y] = [shortestSolution(A, b), shortestSolution(A.adjoint(), c)];
    onEveryKernelPath(() => {
      using F = factorize(A, qr);
      expect(F.rank).toBe(rank);
      expect(F.solve(b).status).toBe(rank === m ? 'converged' : 'least-squares');
      for (const found of [F.solve(b).x, F.apply(b)])
        expect(relativeError(found, x)).toBeLessThan(1e-9);
      for (const found of [F.solveAdjoint(c).x, F.applyAdjoint(c)])
        expect(relativeError(found, y)).toBeLessThan(1e-9);
    }, [1]);
  });

  it.each([
    [70, 50],
    [50, 70],
    [60, 60],
  ])('handles the empty rows and columns of a sparse %i×%i matrix', (rows, cols) => {
    const A = randomMatrix(rows, { cols, field, perRow: 2 });
    const b = randomVector(rows * width, 2);
    for (const ordering of ['amd', 'natural'] as const) {
      expect(
        relativeError(solve(A, b, { ...qr, ordering }).x, shortestSolution(A, b)),
      ).toBeLessThan(1e-8);
    }
  });

  it('is right without refinement on large fronts, on every kernel path', () => {
    const A = randomMatrix(900, { cols: 600, field, diagonal: 2 });
    const b = randomVector(900 * width, 2);
    onEveryKernelPath((path) => {
      using F = factorize(A);
      expect(normalResidual(A, F.apply(b), b), path).toBeLessThan(1e-13);
    });
  });

  it('gives orthonormal bases of both null spaces', () => {
    for (const A of [ofRank([12, 9], 5, field), ofRank([9, 12], 5, field)]) {
      using F = factorize(A);
      for (const adjoint of [false, true]) {
        const basis = F.qrNullBasis(adjoint);
        expect(basis).toHaveLength((adjoint ? A.rows : A.cols) - 5);
        for (const v of basis) {
          expect(norm(multiply(A, v, adjoint))).toBeLessThan(1e-11);
          for (const w of basis)
            expect(Math.hypot(...dot(v, w, field))).toBeCloseTo(Number(v === w), 12);
        }
      }
    }
  });

  it('keeps R sparse beside dense rows, and the same for the dense columns of a wide A', () => {
    const n = 3000;
    const row = (seed: number) => Array.from(randomVector(n * width, seed));
    const dense = SparseMatrix.fromDense([row(1), row(2)], { field });
    const A = SparseMatrix.fromBlocks([
      [randomMatrix(n, { field, perRow: 0, diagonal: 1 })],
      [dense],
    ]);
    const b = randomVector(A.rows * width, 3);
    using F = factorize(A);
    expect(F.fill).toBeLessThan(30 * n);
    expect(normalResidual(A, F.solve(b).x, b)).toBeLessThan(1e-12);
    const y = multiply(A, randomVector(n * width, 4));
    const wide = solve(A.adjoint(), multiply(A, y, true), qr);
    expect(wide.fill).toBeLessThan(30 * n);
    expect(relativeError(wide.x, y)).toBeLessThan(1e-9);
  });
});

describe('the rank', () => {
  it('does not favour the longer of two parallel columns', () => {
    const A = SparseMatrix.fromDense([1, 2, 3].map((v) => [v, 1000 * v]));
    const share = 17 / 14 / (1 + 1e6);
    const result = solve(A, [1, 2, 4], qr);
    expect(result).toMatchObject({ status: 'least-squares', converged: false, rank: 1 });
    expect(result.x[0] / share).toBeCloseTo(1, 12);
    expect(result.x[1] / share).toBeCloseTo(1000, 9);
  });

  it.each([80, 1500])('is found where no pivot of order %i is small', (n) => {
    // Its pivots are all 1, and it nearly annihilates (1, −1/2, 1/4, …).
    const diagonal = Array.from({ length: n }, (_, k) => k);
    const A = SparseMatrix.fromTriplets({
      rows: n,
      cols: n,
      rowIndices: [...diagonal, ...diagonal.slice(0, -1)],
      columnIndices: [...diagonal, ...diagonal.slice(1)],
      values: [...diagonal.map(() => 1), ...diagonal.slice(1).map(() => 2)],
    });
    const x = multiply(A, randomVector(n), true);
    const result = solve(A, multiply(A, x), { ...qr, ordering: 'natural' });
    expect(result.rank).toBe(n - 1);
    expect(relativeError(result.x, x)).toBeLessThan(1e-12);
  });

  it('is found through a dense row', () => {
    const n = 900;
    const alternating = Array.from({ length: n }, (_, k) => (-1) ** k);
    const L = laplacian(n, gridEdges(30));
    const A = SparseMatrix.fromBlocks([[L], [SparseMatrix.fromDense([alternating])]]);
    const b = randomVector(n + 1);
    const { x, rank } = solve(A, b, qr);
    expect(rank).toBe(n - 1);
    expect(normalResidual(A, x, b)).toBeLessThan(1e-12);
    expect(Math.abs(x.reduce((sum, v) => sum + v))).toBeLessThan(1e-11 * norm(x));
  });

  it('is zero for a matrix without entries', () => {
    for (const [rows, cols] of [
      [3, 2],
      [2, 3],
      [3, 0],
      [0, 3],
    ]) {
      const A = SparseMatrix.fromTriplets({
        rows,
        cols,
        rowIndices: [],
        columnIndices: [],
        values: [],
      });
      const { x, rank } = solve(A, randomVector(rows), qr);
      expect([rank, ...x]).toEqual(Array(cols + 1).fill(0));
    }
  });

  it('does not depend on the units of the columns, or of A and b', () => {
    const rows = Array.from({ length: 9 }, (_, k) => [1, 2 ** 70 * k, 2 ** -70 * k * k]);
    const b = randomVector(9);
    const expected = exactFit(rows, b);
    for (const unit of [2 ** -300, 1, 2 ** 300]) {
      const { x } = solve(scaledMatrix(SparseMatrix.fromDense(rows), unit), b, qr);
      for (const j of x.keys()) expect((x[j] * unit) / expected[j]).toBeCloseTo(1, 12);
    }
  });
});

describe.each([2 ** 27, 2 ** 40, 2 ** 67])('with some rows %d times as heavy', (weight) => {
  it.each(['independent', 'dependent'])('that are %s, x is right without refinement', (kind) => {
    for (let seed = 1; seed <= 20; seed++) {
      const random = randomStream(seed);
      const sparseRow = () =>
        Array.from({ length: 10 }, () => (random() > 0.2 ? Math.round(9 * random()) : 0));
      const heavy = Array.from({ length: 4 }, sparseRow);
      if (kind === 'dependent')
        heavy.push(
          heavy[0].map((v, j) => 3 * v - heavy[1][j]),
          heavy[2],
        );
      const rows = [
        ...Array.from({ length: 25 }, sparseRow),
        ...heavy.map((row) => row.map((v) => weight * v)),
      ];
      const b = rows.map((_, i) => random() * (i < 25 ? 1 : weight));
      using F = factorize(SparseMatrix.fromDense(rows));
      const expected = exactFit(rows, b);
      expect(relativeError(F.apply(b), expected), `seed ${seed}`).toBeLessThan(1e-11);
      expect(relativeError(F.solve(b).x, expected), `seed ${seed}`).toBeLessThan(1e-11);
    }
  });
});

describe('a kept QR factorization', () => {
  const A = randomMatrix(50, { cols: 20, diagonal: 1 });
  const columns = [1, 2, 3].map((seed) => randomVector(50, seed));
  const expected = columns.map((b) => shortestSolution(A, b));

  it('is the default for a rectangular matrix, and solves for many or for complex b', () => {
    using F = factorize(A);
    expect(F).toMatchObject({ method: 'qr', rank: 20, rows: 20, cols: 50 });
    for (const [k, { x }] of F.solveMany(columns).entries())
      expect(relativeError(x, expected[k])).toBeLessThan(1e-12);
    const { x } = F.solve(toComplex(columns[0]), { field: 'complex' });
    expect(relativeError(x, toComplex(expected[0]))).toBeLessThan(1e-12);
  });

  it('refactors for other values, another pattern or another shape', () => {
    using F = factorize(A);
    const others = [
      scaledMatrix(A, 3),
      randomMatrix(50, { cols: 20, seed: 9 }),
      randomMatrix(50, { cols: 60 }),
    ];
    for (const B of others) {
      const { x } = F.refactor(B).solve(columns[0]);
      expect(relativeError(x, shortestSolution(B, columns[0]))).toBeLessThan(1e-9);
    }
    expect(F.refactor(SparseMatrix.identity(4)).method).toBe('ldl');
  });

  it('works off the event loop', async () => {
    using F = await factorizeAsync(A);
    using G = await refactorAsync(F, A);
    for (const { x } of await Promise.all([
      G.solveAsync(columns[0]),
      solveAsync(A, columns[0], qr),
    ])) {
      expect(relativeError(x, expected[0])).toBeLessThan(1e-12);
    }
  });

  it('refuses what only a square factorization has', () => {
    using F = factorize(A);
    expect(() => F.logDeterminant).toThrow("'qr' gives no determinant");
    expect(() => F.factors()).toThrow("'qr' gives no factors");
    expect(() => F.conditionEstimate()).toThrow('needs a square matrix');
    expect(() => solve(A, columns[0], { method: 'lsqr', preconditioner: F })).toThrow('20×50');
  });

  it('keeps to the memory budget and the time limit', () => {
    const large = randomMatrix(6000, { cols: 4000 });
    expect(() => factorize(large, { timeLimitMs: 10 })).toThrow(
      expect.objectContaining({ code: 'ERR_INTERRUPTED' }),
    );
    const { memoryBudget, memoryInUse } = runtimeInfo();
    try {
      setMemoryBudget(memoryInUse + 2 ** 23);
      expect(() => factorize(large)).toThrow(
        expect.objectContaining({ code: 'ERR_MEMORY_BUDGET' }),
      );
    } finally {
      setMemoryBudget(memoryBudget);
    }
  });
});
