import { gallery, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { innerTolerances, yunTables } from '../../../bench/papers/gcr.js';
import { solve } from '../../../bench/support/as-published.js';
import { lowerTriangle, ones } from '../../../bench/support/krylov.js';
import {
  cyclicShift,
  expectNear,
  fields,
  iterate,
  plusImaginaryDiagonal,
  rotation,
  smallSystem,
  unitVector,
} from '../../support/general-systems.js';
import {
  dot,
  krylovBasis,
  minimizeResidual,
  multiply,
  norm,
  relativeError,
  residual,
  subtract,
  toComplex,
} from '../../support/reference.js';

describe.each(fields)('on %s data', (field) => {
  const { A, b, times, preconditioner, K } = smallSystem(field);

  it('gcr has the iterates of right-preconditioned GMRES', () => {
    const expected = preconditioner.apply(
      minimizeResidual(K, b, krylovBasis(K, b, 6, field), field),
    );
    const { x, history } = iterate(A, b, 6, { method: 'gcr', preconditioner });
    expect(relativeError(x, expected)).toBeLessThan(1e-10);
    expect(history).toEqual(history!.toSorted((p, q) => q - p));
  });

  it('vpgcr minimizes over the directions that a varying map gave it', () => {
    const directions: Float64Array[] = [];
    const varying = (r: Float64Array) => {
      directions.push(
        r.map((value, i) => value * (1 + 0.5 * Math.sin(i * (directions.length + 1)))),
      );
      return directions.at(-1);
    };
    const { x } = iterate(A, b, 5, { method: 'vpgcr', preconditioner: varying });
    expect(relativeError(x, minimizeResidual(times, b, directions, field))).toBeLessThan(1e-10);
    const r = subtract(b, times(x));
    for (const w of directions) expect(Math.hypot(...dot(times(w), r, field))).toBeLessThan(1e-12);
  });

  it('a step of vpgcr gains at least as much as its direction alone (Theorem 2.9)', () => {
    const alone: number[] = [];
    const inner = (r: Float64Array) => {
      const w = iterate(A, r, 2, { method: 'gmres' }).x;
      alone.push(norm(subtract(r, times(w))) / norm(b));
      return w;
    };
    const { history } = iterate(A, b, 6, { method: 'vpgcr', preconditioner: inner });
    expect(alone).toHaveLength(6);
    expect(history![1]).toBeCloseTo(alone[0], 12);
    for (let k = 1; k < 6; k++) expect(history![k + 1]).toBeLessThan(alone[k]);
  });

  it('an inner solve of vpgcr is restarted GMRES, though it takes no product to restart', () => {
    const inner = { innerRestart: 3, innerCycles: 3, innerTolerance: 1e-12 };
    const result = iterate(A, b, 1, {
      method: 'vpgcr',
      ...inner,
      innerPreconditioner: preconditioner,
    });
    const w = iterate(A, b, 9, { method: 'gmres', restart: 3, preconditioner }).x;
    expect(relativeError(result.x, minimizeResidual(times, b, [w], field))).toBeLessThan(1e-10);
    expect(result).toMatchObject({ iterations: 1, innerIterations: 9, matvecs: 11 });
  });
});

describe("Yun's figures", () => {
  it.each(yunTables)('γ = $gamma, N = $m', ({ gamma, m, gmres, outer, products }) => {
    const { A, b, x0 } = gallery.yunConvection(m, gamma);
    for (const [k, innerTolerance] of innerTolerances.entries()) {
      const result = solve(A, b, { method: 'vpgcr', x0, innerTolerance, history: true });
      expect(residual(A, result.x, b)).toBeLessThanOrEqual(1e-8);
      expectNear(result.iterations, outer[k], 1);
      // Two products are for the first and the last residual, which the paper does not count.
      expectNear(result.matvecs - 2, products[k], 0.05 * products[k]);
      const ratios = result.history!.slice(1, -1).map((value, i) => value / result.history![i]);
      expect(Math.max(...ratios)).toBeLessThanOrEqual(innerTolerance);
    }
    if (gamma === 1) expectNear(solve(A, b, { method: 'gmres', x0 }).iterations, gmres, 2);
  });

  it.each([
    [1, 147, 316, 113],
    [50, 111, 343, 36],
  ])('gcr for γ = %d', (gamma, full, restarted, preconditioned) => {
    const { A, b, x0 } = gallery.yunConvection(50, gamma);
    const options = { method: 'gcr', x0 } as const;
    expectNear(solve(A, b, options).iterations, full, 1);
    expectNear(solve(A, b, { ...options, restart: 30 }).iterations, restarted, 2);
    const preconditioner = lowerTriangle(A);
    expectNear(solve(A, b, { ...options, preconditioner }).iterations, preconditioned, 1);
  });

  it('a complex shift', () => {
    const A = plusImaginaryDiagonal(gallery.yunConvection(20, 50).A, () => 0.5);
    const b = multiply(A, toComplex(ones(400)));
    expect(solve(A, b, { method: 'gcr' }).iterations).toBe(45);
    expect(solve(A, b, { method: 'vpgcr' }).iterations).toBe(11);
  });
});

describe('breakdown', () => {
  it('Example 2.6: a preconditioner or the rescue gets past it', () => {
    const [A, b] = [rotation(), Float64Array.of(2, 1)];
    const plain = solve(A, b, { method: 'gcr', rescue: false });
    expect(plain).toMatchObject({ status: 'breakdown', iterations: 0 });
    expect(solve(A, b, { method: 'gcr' })).toMatchObject({ converged: true, iterations: 1 });

    const preconditioner = ([r, s]: Float64Array) => [r - s, r + s];
    const options = { method: 'gcr', preconditioner, rescue: false } as const;
    expect(
      relativeError(subtract(b, multiply(A, iterate(A, b, 1, options).x)), [0.5, 1.5]),
    ).toBeLessThan(1e-15);
    expect(relativeError(iterate(A, b, 2, options).x, [-1, 2])).toBeLessThan(1e-15);
  });

  it('Example 3.2: the second direction repeats the first', () => {
    const A = SparseMatrix.fromDense([
      [0, 1],
      [2, 0],
    ]);
    const run = (rescue: boolean) => {
      let calls = 0;
      const preconditioner = ([r, s]: Float64Array) => (calls++ === 0 ? [r, s] : [-s, r / 2]);
      return solve(A, [1, 1], { method: 'vpgcr', preconditioner, rescue });
    };
    expect(run(false).status).toBe('breakdown');
    expect(relativeError(run(false).x, [0.6, 0.6])).toBeLessThan(1e-15);
    expect(run(true)).toMatchObject({ converged: true, iterations: 2 });
  });

  it('an inner GMRES that returns zero is rescued, unless A has no adjoint', () => {
    const [A, b] = [cyclicShift(20), unitVector(20, 0)];
    const rescued = solve(A, b, { method: 'vpgcr' });
    expect(rescued).toMatchObject({ converged: true, iterations: 1, innerIterations: 10 });
    const forwardOnly = { rows: 20, cols: 20, multiply: (x: Float64Array) => multiply(A, x) };
    expect(solve(forwardOnly, b, { method: 'vpgcr' }).status).toBe('breakdown');
  });

  it('the rescue solves a skew system in at most n steps', () => {
    const { A, b } = gallery.aniso(4);
    const { x, iterations } = solve(A, b, { method: 'gcr' });
    expect(norm(subtract(b, multiply(A, x)))).toBeLessThanOrEqual(1e-8 * norm(b));
    expect(iterations).toBeLessThanOrEqual(A.rows);
  });
});

it('vpgcr refuses inner options beside a preconditioner that replaces the inner solver', () => {
  const { A, b } = gallery.yunConvection(4);
  const run = () => solve(A, b, { method: 'vpgcr', preconditioner: 'ilu0', innerTolerance: 0.5 });
  expect(run).toThrow(/innerTolerance does not apply.*innerPreconditioner/);
});
