import { solve, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { fields, iterate, rotation, smallSystem } from '../../support/general-systems.js';
import {
  addScaled,
  krylovBasis,
  norm,
  project,
  relativeError,
  residual,
  subtract,
} from '../../support/reference.js';

describe.each(fields)('on %s data', (field) => {
  const { A, b, times, timesAdjoint, preconditioner, K, adjointK } = smallSystem(field);

  it('bicg makes the residual orthogonal to the left Krylov space', () => {
    const left = (v: Float64Array) => preconditioner.applyAdjoint(timesAdjoint(v));
    const test = krylovBasis(left, preconditioner.applyAdjoint(b), 5, field);
    const u = project(K, b, krylovBasis(K, b, 5, field), test, field);
    const { x } = iterate(A, b, 5, { method: 'bicg', preconditioner });
    expect(relativeError(x, preconditioner.apply(u))).toBeLessThan(1e-10);
  });

  it('qmr is the mean of the Petrov-Galerkin iterates, weighted by 1/‖r‖²', () => {
    let sum: Float64Array = new Float64Array(b.length);
    let total = 1 / norm(b) ** 2;
    for (let k = 1; k <= 5; k++) {
      const test = krylovBasis(adjointK, b, k, field);
      const u = project(K, b, krylovBasis(K, b, k, field), test, field);
      const weight = 1 / norm(subtract(b, K(u))) ** 2;
      sum = addScaled(sum, [weight, 0], preconditioner.apply(u));
      total += weight;
    }
    const { x, history } = iterate(A, b, 5, { method: 'qmr', preconditioner, shadow: 'residual' });
    const expected = sum.map((value) => value / total);
    expect(relativeError(x, expected)).toBeLessThan(1e-10);
    expect(history![5]).toBeCloseTo(relativeError(times(x), b), 12);
  });

  it('fom makes the residual orthogonal to the Krylov space', () => {
    const basis = krylovBasis(K, b, 6, field);
    const expected = preconditioner.apply(project(K, b, basis, basis, field));
    const { x, history } = iterate(A, b, 6, { method: 'fom', preconditioner });
    expect(relativeError(x, expected)).toBeLessThan(1e-10);
    expect(history![6]).toBeCloseTo(residual(A, x, b), 12);
  });

  it.each(['bicg', 'qmr', 'fom'] as const)('%s converges', (method) => {
    expect(residual(A, solve(A, b, { method }).x, b)).toBeLessThanOrEqual(1e-8);
  });
});

describe.each(['bicg', 'qmr'] as const)('%s', (method) => {
  it('breaks down at once on a skew matrix, and names a method for it', () => {
    const result = solve(rotation(), [1, 0], { method });
    expect(result).toMatchObject({ status: 'breakdown', iterations: 0, x: new Float64Array(2) });
    expect(result.message).toContain('skew-minres');
  });

  it('leaves the conjugate shadow when rᵀr is zero', () => {
    const indices = [0, 1, 2, 3];
    const diagonal = { rowIndices: indices, columnIndices: indices, values: [1, 2, 3, 4] };
    const A = SparseMatrix.fromTriplets({ rows: 4, cols: 4, ...diagonal });
    const b = [1, 0, 0, 1, 1, 0, 0, 1];
    const { x } = solve(A, b, { method, shadow: 'conjugate', field: 'complex' });
    expect(residual(A, x, b)).toBeLessThan(1e-12);
  });
});

it('fom steps over a singular Hessenberg matrix', () => {
  const { x, history } = solve(rotation(), [1, 0], { method: 'fom', history: true });
  expect(history).toEqual([1, 1, 0]);
  expect(relativeError(x, [0, 1])).toBeLessThan(1e-15);
});
