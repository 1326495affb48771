import { inspect } from 'node:util';
import {
  adjointOf,
  createSolver,
  eigenpairs,
  factorize,
  gallery,
  inverseOf,
  productOf,
  runtimeInfo,
  shifted,
  solve,
  solveAsync,
  SparseMatrix,
  sumOf,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomMatrix, randomVector } from '../support/matrices.js';
import { multiply, norm, relativeError, solveDense, subtract } from '../support/reference.js';

const { A: L } = gallery.poisson(14, 2);
const b = randomVector(L.rows);

describe('inverseOf', () => {
  it.each([
    ['real', 'general'],
    ['complex', 'general'],
    ['real', 'symmetric'],
    ['real', 'skew'],
    ['real', 'shifted-skew'],
    ['complex', 'symmetric'],
    ['complex', 'skew-hermitian'],
  ] as const)('inverts a %s %s matrix and its adjoint', (field, structure) => {
    const A = randomMatrix(20, { field, structure, diagonal: 4, perRow: 5 });
    const adjoint = createSolver(A.adjoint(), { method: 'lu' });
    const isPlain = structure === 'general' || structure === 'shifted-skew';
    const gmres = createSolver(A, { method: 'gmres' });
    expect(inverseOf(gmres).hasAdjoint).toBe(!isPlain);
    for (const inverse of [inverseOf(factorize(A)), inverseOf(gmres, isPlain ? { adjoint } : {})]) {
      expect(inverse.structure).toBe(isPlain ? 'general' : structure);
      const [v, wide] = [randomVector(40), { field: 'complex' } as const];
      expect(relativeError(inverse.multiply(v, undefined, wide), solveDense(A, v))).toBeLessThan(
        1e-10,
      );
      const y = inverse.multiplyAdjoint(v, undefined, wide);
      expect(relativeError(y, solveDense(A.adjoint(), v))).toBeLessThan(1e-10);
    }
  });

  it('gives the pseudo-inverse of a tall matrix', () => {
    const X = randomMatrix(12, { cols: 5, diagonal: 2 });
    const [inverse, y] = [inverseOf(factorize(X)), randomVector(12)];
    expect([inverse.rows, inverse.cols]).toEqual([5, 12]);
    const r = subtract(y, multiply(X, inverse.multiply(y)));
    expect(norm(multiply(X, r, true))).toBeLessThan(1e-13);
  });

  it('makes a Schur complement that can be solved with, also on a worker', async () => {
    const [B, C] = [randomMatrix(10, { cols: L.rows }), SparseMatrix.identity(10)];
    const S = sumOf(C, productOf(B, productOf(inverseOf(factorize(L)), adjointOf(B))));
    const g = randomVector(10);
    const whole = SparseMatrix.fromBlocks([
      [L, B.transpose()],
      [B, C.times(-1)],
    ]);
    const expected = solve(whole, [...b.map(() => 0), ...g.map((value) => -value)]).x.slice(-10);
    const { x } = solve(S, g, { method: 'cg', tolerance: 1e-12 });
    expect(relativeError(x, expected)).toBeLessThan(1e-9);
    expect((await solveAsync(S, g, { method: 'cg', tolerance: 1e-12 })).x).toEqual(x);
  });

  it('serves as a preconditioner', () => {
    const near = shifted(L, L.get(0, 0) / 1000);
    const expected = solve(L, b, { method: 'cholesky' }).x;
    for (const source of [factorize(near), createSolver(near, { method: 'cg' })]) {
      const result = solve(L, b, { method: 'cg', preconditioner: inverseOf(source) });
      expect(result.iterations).toBeLessThan(8);
      expect(relativeError(result.x, expected)).toBeLessThan(1e-7);
    }
    const loose = inverseOf(createSolver(near, { method: 'cg' }), { tolerance: 0.1 });
    expect(() => solve(L, b, { method: 'cg', preconditioner: loose })).toThrow(/is fixed/);
    const small = inverseOf(factorize(SparseMatrix.identity(2)));
    expect(() => solve(L, b, { preconditioner: small })).toThrow(/has size 2; expected 196/);
  });

  it('has the reciprocal eigenvalues', () => {
    const line = (k: number) => (L.get(0, 0) * (1 - Math.cos((k * Math.PI) / 15))) / 2;
    const least = [2 * line(1), line(1) + line(2), line(1) + line(2)];
    for (const source of [factorize(L), createSolver(L, { method: 'cg' })]) {
      const { values, converged } = eigenpairs(inverseOf(source), { count: 3 });
      expect(converged).toBe(true);
      expect(
        relativeError(
          values.map((value) => 1 / value),
          least,
        ),
      ).toBeLessThan(1e-10);
    }
  });

  it('is linear for a solver with fixed unknowns', () => {
    const inverse = inverseOf(createSolver(L, { fixed: { indices: [3], values: 7 } }));
    const expected = solve(L, b, { fixed: { indices: [3] } }).x;
    expect(relativeError(inverse.multiply(b), expected)).toBeLessThan(1e-12);
  });

  it('outlives its source, and then frees it', () => {
    const A = randomMatrix(30, { diagonal: 4 });
    const before = runtimeInfo().memoryInUse;
    const F = factorize(A);
    const inverse = inverseOf(F);
    F.dispose();
    const v = randomVector(30);
    expect(relativeError(multiply(A, inverse.multiplyAdjoint(v), true), v)).toBeLessThan(1e-14);
    expect(inspect(inverse)).toMatch(/^InverseOperator/);
    inverse.dispose();
    expect(runtimeInfo().memoryInUse).toBeLessThanOrEqual(before + 4096);
    expect(() => inverseOf(F)).toThrow(/disposed/);
  });

  it('gives no product that it has not solved for', () => {
    const inverse = inverseOf(createSolver(L, { method: 'cg', maxIterations: 2 }));
    expect(() => inverse.multiply(b)).toThrow(
      expect.objectContaining({ code: 'ERR_NOT_CONVERGED' }),
    );
    expect(inverse.multiply(b.with(0, NaN)).every(Number.isNaN)).toBe(true);
    expect(() => inverseOf(L as never)).toThrow(/what factorize or createSolver returned/);
    const adjoint = createSolver(SparseMatrix.identity(2));
    expect(() => inverseOf(createSolver(L), { adjoint })).toThrow(/real 196×196/);
  });
});
