// A status or a message must not blame A for what bad scaling, rounding or a callback has done.
import { gallery, solve } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { type Entry, entriesOf, fromEntries, gridEdges, laplacian } from '../support/graphs.js';
import { randomVector } from '../support/matrices.js';
import { multiply, norm, residual, subtract } from '../support/reference.js';
import { randomScales, rescaled } from '../support/scaling.js';

const { A: poisson, b } = gallery.poisson(10, 2);

describe('a nonsingular matrix with columns of very different lengths', () => {
  it.each(['minres', 'lsqr', 'cgne'] as const)('is not called singular by %s', (method) => {
    const penalties = Array.from({ length: 10 }, (_, i): Entry => [i, i, 1e12]);
    const A = fromEntries(100, [...entriesOf(poisson), ...penalties]);
    const { status } = solve(A, randomVector(100), { method });
    expect(['converged', 'stagnated', 'max-iterations']).toContain(status);
  });

  it.each(['minres', 'lsqr', 'cgne', 'skew-minres', 'skew-cg'] as const)(
    'is solved by %s if it has few singular values',
    (method) => {
      const A = fromEntries(4, [
        [0, 1, 1],
        [1, 0, -1],
        [2, 3, 1e-12],
        [3, 2, -1e-12],
      ]);
      const rhs = [1, 2, 3, 4];
      expect(residual(A, solve(A, rhs, { method }).x, rhs)).toBeLessThan(1e-8);
    },
  );

  it('is said to have full rank by a direct method that cannot meet the tolerance', () => {
    const A = rescaled(poisson, randomScales(100, 40));
    const { status, message } = solve(A, randomVector(100), { method: 'ldl', tolerance: 1e-8 });
    expect(status).toBe('stagnated');
    expect(message).toContain('full rank');
  });
});

describe('a singular matrix', () => {
  it.each(['minres', 'lsqr'] as const)(
    'with uneven columns gets least squares from %s',
    (method) => {
      const A = laplacian(
        100,
        gridEdges(10, (node) => (node < 50 ? 1 : 100)),
      );
      const rhs = randomVector(100, 3);
      const { status, x } = solve(A, rhs, { method, maxIterations: 1e4 });
      expect(status).toBe('least-squares');
      const mean = rhs.reduce((sum, entry) => sum + entry) / 100;
      expect(norm(subtract(rhs, multiply(A, x)))).toBeCloseTo(10 * Math.abs(mean), 8);
    },
  );

  it.each(['lsqr', 'cgne', 'skew-minres', 'skew-cg'] as const)(
    'with b in its range stagnates in %s at rounding level',
    (method) => {
      const { A } = gallery.plane(9);
      const result = solve(A, multiply(A, randomVector(81)), { method, tolerance: 1e-17 });
      expect(result.status).toBe('stagnated');
      expect(result.relativeResidual).toBeLessThan(1e-14);
    },
  );
});

it.each(['cg', 'minres', 'skew-minres', 'gmres', 'bicgstab'] as const)(
  '%s names a product that is not finite',
  (method) => {
    const broken = { rows: 100, cols: 100, multiply: () => new Float64Array(100).fill(NaN) };
    const { status, message } = solve(broken, b, { method });
    expect(status).toBe('breakdown');
    expect(message).toContain('finite');
  },
);

it('converges from a guess whose residual cannot be squared', () => {
  const { x } = solve(poisson, b, { method: 'cg', x0: b.map(() => 1e200) });
  expect(residual(poisson, x, b)).toBeLessThan(1e-8);
});

it('has auto iterate when the inverse is too large for a factorization to help', () => {
  const band = Array.from({ length: 100 }, (_, i): Entry[] => [
    [i, i - 1, -3],
    [i, i, 1],
    [i, i + 1, 0.1],
  ]);
  const A = fromEntries(
    100,
    band.flat().filter(([, j]) => j >= 0 && j < 100),
  );
  const reachable = multiply(A, randomVector(100));
  expect(residual(A, solve(A, reachable).x, reachable)).toBeLessThanOrEqual(1e-8);
  expect(solve(A, randomVector(100)).status).toBe('stagnated');
});
