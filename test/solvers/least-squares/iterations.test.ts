import { ictNormal, solve, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { gridEdges, laplacian } from '../../support/graphs.js';
import { randomMatrix, randomVector } from '../../support/matrices.js';
import {
  krylovBasis,
  minimizeResidual,
  multiply,
  relativeError,
  residual,
  toDense,
} from '../../support/reference.js';
import { ofRank, shortestSolution } from '../../support/singular.js';

describe.each(['real', 'complex'] as const)('in %s arithmetic', (field) => {
  const width = field === 'complex' ? 2 : 1;
  const A = randomMatrix(30, { cols: 12, field, diagonal: 1 });
  const b = randomVector(30 * width, 5);

  it('lsmr has the least ‖A*r‖ in the Krylov space, and knows ‖r‖', () => {
    const normal = (v: Float64Array) => multiply(A, multiply(A, v), true);
    const start = multiply(A, b, true);
    for (const k of [1, 2, 3, 6]) {
      const { x, history } = solve(A, b, { method: 'lsmr', maxIterations: k, history: true });
      const expected = minimizeResidual(normal, start, krylovBasis(normal, start, k, field), field);
      expect(relativeError(x, expected)).toBeLessThan(1e-11);
      expect(history?.[k]).toBeCloseTo(residual(A, x, b), 12);
    }
  });

  describe.each(['lsqr', 'lsmr'] as const)('%s', (method) => {
    it.each([
      [20, 9],
      [9, 20],
    ])('finds the shortest minimizer for a %i×%i matrix of rank 5', (rows, cols) => {
      const [B, rhs] = [ofRank([rows, cols], 5, field), b.subarray(0, rows * width)];
      const { x, status } = solve(B, rhs, { method });
      expect(status).toBe('least-squares');
      expect(relativeError(x, shortestSolution(B, rhs))).toBeLessThan(1e-9);
    });

    it('damps x itself, whatever the guess and the preconditioner', () => {
      const damping = 0.7;
      const below = Array.from({ length: 12 }, (_, i) =>
        new Array<number>(12 * width).fill(0).with(i * width, damping),
      );
      const stacked = SparseMatrix.fromDense([...toDense(A), ...below], { field });
      const x0 = randomVector(12 * width, 9);
      const preconditioner = { kind: 'ict-normal', damping } as const;
      for (const rhs of [b, multiply(A, x0)]) {
        const expected = shortestSolution(stacked, [...rhs, ...new Float64Array(12 * width)]);
        for (const more of [{}, { x0 }, { preconditioner }, { x0, preconditioner }]) {
          const result = solve(A, rhs, { method, damping, history: true, ...more });
          expect(result.status).toBe('least-squares');
          expect(relativeError(result.x, expected)).toBeLessThan(1e-8);
          expect(result.history?.at(-1)).toBeCloseTo(residual(A, result.x, rhs), 9);
        }
      }
    });
  });

  it('ict-normal without dropping solves in a step or two, even with dependent columns', () => {
    for (const B of [A, ofRank([30, 12], 7, field)]) {
      using preconditioner = ictNormal(B, { dropTolerance: 0 });
      const result = solve(B, b, { method: 'lsmr', preconditioner });
      expect(result.iterations).toBeLessThanOrEqual(3);
      expect(result.relativeResidual).toBeCloseTo(residual(B, shortestSolution(B, b), b), 10);
    }
  });

  it('minres-qlp takes the steps of minres', () => {
    const H = randomMatrix(30, { field, structure: 'hermitian', diagonal: 0.5 });
    const apply = (v: Float64Array) => multiply(H, v);
    for (const k of [1, 2, 3, 7]) {
      const { x } = solve(H, b, { method: 'minres-qlp', maxIterations: k });
      const expected = minimizeResidual(apply, b, krylovBasis(apply, b, k, field), field);
      expect(relativeError(x, expected)).toBeLessThan(1e-11);
    }
  });

  it.each([1, 6, 29])('minres-qlp finds the shortest minimizer at rank %i', (rank) => {
    const H = ofRank([30, 30], rank, field, 'indefinite');
    const { x, status } = solve(H, b, { method: 'minres-qlp' });
    expect(status).toBe('least-squares');
    expect(relativeError(x, shortestSolution(H, b))).toBeLessThan(1e-6);
  });
});

it('minres-qlp leaves no constant in the solution of an inconsistent Neumann problem', () => {
  const A = laplacian(3600, gridEdges(60));
  const given = randomVector(3600);
  const mean = given.reduce((sum, value) => sum + value) / 3600;
  const expected = given.map((value) => value - mean);
  const b = multiply(A, expected).map((value) => value + 0.01);
  const { x, status } = solve(A, b, { method: 'minres-qlp' });
  expect(status).toBe('least-squares');
  expect(relativeError(x, expected)).toBeLessThan(1e-6);
});

it('ict-normal stays sparse despite a dense row, and takes an empty column', () => {
  const n = 2000;
  const each = Array.from({ length: n - 1 }, (_, i) => i);
  const A = SparseMatrix.fromTriplets({
    rows: n,
    cols: n,
    rowIndices: [...each, ...each.map(() => n - 1)],
    columnIndices: [...each, ...each],
    values: [...each.map((i) => 1 + i), ...each.map(() => 0.1)],
  });
  const expected = randomVector(n).fill(0, n - 1);
  const result = solve(A, multiply(A, expected), { method: 'lsqr', preconditioner: 'ict-normal' });
  expect(result.fill).toBe(n);
  expect(result.iterations).toBeLessThan(12);
  expect(relativeError(result.x, expected)).toBeLessThan(1e-6);
});
