import {
  factorize,
  gallery,
  Mrs,
  productOf,
  shifted,
  solve,
  solveMany,
  SparseMatrix,
  sumOf,
  symmetricPart,
  toSparseMatrix,
  TwoLevel,
} from 'skewsolve';
import { skewSymmetrizer } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import { Deflation, skewLanczos } from '#internal/solvers/skew/mrs-deflation.js';
import { matrixFree, randomMatrix, randomVector } from '../../support/matrices.js';
import {
  dot,
  multiply,
  norm,
  relativeError,
  residual,
  solveDense,
  subtract,
  toDense,
} from '../../support/reference.js';
import { codeOf, diagonal, dissipativeSystem, iterate } from './support.js';

describe('mrs', () => {
  const J = randomMatrix(60, { structure: 'skew' });
  const [A, b] = [shifted(J, 0.5), randomVector(60)];

  it('stays under its bound', () => {
    const { A: band, b: ones } = gallery.skewBand(200);
    const rate = 20 / (1 + Math.hypot(1, 20));
    const { history } = solve(band, ones, { method: 'mrs', history: true });
    expect(
      history!.filter((value, k) => value > Math.min(2 * rate ** k, history![k - 1] ?? 1)),
    ).toEqual([]);
  });

  it('splits off Q·T·Qᵀ, leaving a skew matrix that annihilates all but the last of Q', () => {
    const { Q, T } = skewLanczos(A, 5);
    expect(
      relativeError(
        Q.flatMap((q) => Q.map((p) => dot(p, multiply(J, q))[0])),
        T.flat(),
      ),
    ).toBeLessThan(1e-14);
    const deflated = new Deflation(A, 0.5, 5, 1e-10).inverse.A;
    const rest = deflated.whileHeld(() => shifted(deflated, -0.5));
    for (const q of Q.slice(0, -1)) expect(norm(rest.multiply(q))).toBeLessThan(1e-14);
    expect(dot(b, rest.multiply(b))[0]).toBeCloseTo(0, 13);
  });

  it.each([1, 5, 20, 100])('gives the same solution with deflation %i', (deflation) => {
    for (const operator of [A, matrixFree(A, 'shifted-skew')]) {
      const { x } = solve(operator, b, { method: 'mrs', deflation, tolerance: 1e-11 });
      expect(relativeError(x, solveDense(A, b))).toBeLessThan(1e-9);
    }
    const complexB = randomVector(120);
    expect(
      residual(A, solve(A, complexB, { method: 'mrs', deflation, field: 'complex' }).x, complexB),
    ).toBeLessThan(1e-8);
  });

  it('saves steps by deflating outliers, and refuses to without a shift', () => {
    const values = [900, 700, 500, 300, 200];
    const large = SparseMatrix.fromTriplets({
      rows: 60,
      cols: 60,
      structure: 'skew',
      rowIndices: [1, 3, 5, 7, 9],
      columnIndices: [0, 2, 4, 6, 8],
      values,
    });
    const [plain, deflated] = [0, 20].map((deflation) =>
      solve(sumOf(A, large), b, { method: 'mrs', deflation }),
    );
    expect(deflated.converged).toBe(true);
    expect(deflated.iterations).toBeLessThan(plain.iterations / 2);
    expect(codeOf(() => new Mrs(J, { deflation: 2 }))).toBe('ERR_INVALID_ARGUMENT');
  });

  it.each([A, matrixFree(A, 'shifted-skew')])('keeps several right-hand sides apart, %#', (A) => {
    const columns = [1, 2, 3, 4, 5, 6].map((seed) => randomVector(60, seed).fill(0, 10 * seed));
    for (const [k, result] of solveMany(A, columns, {
      method: 'mrs',
      maxIterations: 15,
    }).entries()) {
      const alone = solve(A, columns[k], { method: 'mrs', maxIterations: 15 });
      expect(relativeError(result.x, alone.x)).toBeLessThan(1e-13);
      expect(result.matvecs).toBe(alone.matvecs);
    }
  });
});

describe('split-mrs and sqd-mrs', () => {
  it('take the iterates of rapoport, with or without the negated rows', () => {
    const { A, b } = dissipativeSystem('real');
    const grid = gallery.quasiDefiniteGrid(4);
    const sign = (i: number) => (i < grid.split! ? 1 : -1);
    const negated = SparseMatrix.fromDense(
      toDense(grid.A).map((row, i) => row.map((value) => sign(i) * value)),
    );
    for (const k of [1, 2, 6]) {
      expect(
        relativeError(
          iterate(A, b, { method: 'split-mrs' }, k),
          iterate(A, b, { method: 'rapoport' }, k),
        ),
      ).toBeLessThan(1e-12);
      const expected = iterate(
        negated,
        grid.b.map((value, i) => sign(i) * value),
        { method: 'rapoport' },
        k,
      );
      expect(
        relativeError(iterate(grid.A, grid.b, { method: 'sqd-mrs' }, k), expected),
      ).toBeLessThan(1e-10);
    }
    expect(residual(A, solve(A, b, { method: 'split-mrs', deflation: 6 }).x, b)).toBeLessThan(1e-8);
    expect(
      residual(grid.A, solve(grid.A, grid.b, { method: 'sqd-mrs', deflation: 6 }).x, grid.b),
    ).toBeLessThan(1e-8);
  });

  it('report blocks that are not definite', () => {
    const { A, b } = gallery.crouzeixRaviartCavity(2);
    for (const method of ['split-mrs', 'sqd-mrs'] as const)
      expect(solve(A, b, { method }).status).toBe('indefinite');
  });
});

describe('the skew-symmetrizer', () => {
  const A = randomMatrix(12, { diagonal: 0.3, seed: 4 });
  const objectiveOf = (X: number[][], gamma: number) =>
    X.flatMap((row, i) =>
      row.map((x, j) => (i === j ? gamma * (x - 1) ** 2 : (x + X[j][i]) ** 2 / 2)),
    ).reduce((a, c) => a + c);

  it.each([
    {},
    { halfBandwidth: 0 },
    { halfBandwidth: 2, gamma: 4 },
    { shape: 'matrix' } as const,
    { pattern: gallery.skewBand(12).A },
  ])('minimizes its objective with %o', (options) => {
    const { S, left, right, product, objective, replaced } = skewSymmetrizer(A, options);
    const matched = toSparseMatrix(productOf(left, productOf(A, right)));
    for (const [i, row] of toDense(matched).entries()) {
      expect([Math.abs(row[i]), Math.max(...row.map(Math.abs))]).toEqual([
        expect.closeTo(1, 12),
        expect.closeTo(1, 12),
      ]);
    }
    const gamma = options.gamma ?? 1;
    expect(replaced).toBe(false);
    expect(objectiveOf(toDense(product), gamma)).toBeCloseTo(objective, 9);
    for (const step of [1e-4, -1e-4]) {
      const nudged = S.withValues(
        subtract(
          S.toCsr().values,
          randomVector(S.nnz).map((value) => step * value),
        ),
      );
      expect(
        objectiveOf(toDense(toSparseMatrix(productOf(matched, nudged))), gamma),
      ).toBeGreaterThan(objective);
    }
    expect(skewSymmetrizer(A, { ...options, leastSquares: 'lsqr' }).objective).toBeCloseTo(
      objective,
      4,
    );
  });

  it('gives I for I, though the minimizer is not unique, and replaces a singular S', () => {
    const identity = diagonal(...new Array<number>(10).fill(1));
    const { S, equations, unknowns } = skewSymmetrizer(identity);
    expect([equations, unknowns]).toEqual([19, 28]);
    expect(relativeError(toDense(S).flat(), toDense(identity).flat())).toBeLessThan(1e-10);
    // prettier-ignore
    const awkward = SparseMatrix.fromDense([[1, 1, 1], [1, 1, 0], [1, 0, 1]]);
    expect(skewSymmetrizer(awkward, { halfBandwidth: 0 }).replaced).toBe(true);
    expect(solve(awkward, [1, 2, 3], { method: 'two-level', halfBandwidth: 0 }).converged).toBe(
      true,
    );
    expect(codeOf(() => skewSymmetrizer(A, { pattern: identity }))).toBe('ERR_SIZE_MISMATCH');
  });
});

describe('two-level and mps-rcm', () => {
  const { A, b } = gallery.brusselator(8);

  it.each([0, 5, 20])('is exact without dropping, whatever the deflation (%i)', (deflation) => {
    using solver = new TwoLevel(A, { dropTolerance: 0, innerTolerance: 1e-12, deflation });
    expect(solver.solve(b)).toMatchObject({ converged: true, iterations: 1 });
    const { negative } = factorize(symmetricPart(skewSymmetrizer(A).product)).inertia!;
    expect(negative).toBeGreaterThan(0);
    expect(solver.statistics.negativePivots).toBe(negative);
  });

  it.each(['two-level', 'mps-rcm'] as const)(
    '%s solves a badly scaled matrix with a zero diagonal',
    (method) => {
      const rows = toDense(randomMatrix(50, { diagonal: 2 })).map((row, i) =>
        row.map((value) => value * 10 ** (i % 7)),
      );
      const hard = SparseMatrix.fromDense([...rows.slice(1), rows[0]]);
      const rhs = multiply(hard, randomVector(50));
      for (const outer of ['gmres', 'tfqmr'] as const)
        expect(
          residual(hard, solve(hard, rhs, { method, outerMethod: outer }).x, rhs),
        ).toBeLessThan(1e-8);
      expect(solve(diagonal(1, 0), [1, 1], { method }).message).toMatch(/structurally singular/);
    },
  );

  it('says when it capped the rank', () => {
    expect(solve(A, b, { method: 'two-level', maxRank: 1, maxIterations: 1 }).message).toMatch(
      /Only 1 of \d+ negative/,
    );
  });
});
