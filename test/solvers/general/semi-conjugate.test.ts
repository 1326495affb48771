import { factorize, gallery, type SolveOptions, symmetricPart } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { counts } from '../../../bench/papers/semi-conjugate.js';
import { solve } from '../../../bench/support/as-published.js';
import { lowerTriangle } from '../../../bench/support/krylov.js';
import {
  expectNear,
  fields,
  iterate,
  rotation,
  smallSystem,
  storage,
} from '../../support/general-systems.js';
import {
  addScaled,
  dot,
  krylovBasis,
  minimizeResidual,
  multiply,
  norm,
  project,
  relativeError,
  residual,
  solveDense,
  subtract,
} from '../../support/reference.js';

const tolerance = 1e-6;

describe.each(fields)('on %s data', (field) => {
  const { A, b, times, preconditioner, K } = smallSystem(field);
  const basis = krylovBasis(K, b, 6, field);

  it.each(['scg', 'swi', 'diom'] as const)('%s is FOM while it keeps every vector', (method) => {
    const expected = preconditioner.apply(project(K, b, basis, basis, field));
    expect(relativeError(iterate(A, b, 6, { method, preconditioner }).x, expected)).toBeLessThan(
      1e-10,
    );
  });

  it('dqgmres is GMRES while it keeps every vector', () => {
    const expected = preconditioner.apply(minimizeResidual(K, b, basis, field));
    const { x } = iterate(A, b, 6, { method: 'dqgmres', preconditioner });
    expect(relativeError(x, expected)).toBeLessThan(1e-10);
  });

  it('scg with a definite M is Galerkin on the Krylov space of M⁻¹A', () => {
    const M = (r: Float64Array) => r.map((value, i) => value / (1 + (i >> 1)));
    const search = krylovBasis((v) => M(times(v)), M(b), 5, field);
    const { x } = iterate(A, b, 5, { method: 'scg', preconditioner: M });
    expect(relativeError(x, project(times, b, search, search, field))).toBeLessThan(1e-10);
  });

  it('swi is semi-conjugate within its window, and not beyond', () => {
    const X = Array.from({ length: 8 }, (_, k) => iterate(A, b, k, { method: 'swi', window: 3 }).x);
    const P = X.slice(1).map((x, k) => subtract(x, X[k]));
    const cosine = (u: Float64Array, v: Float64Array) =>
      Math.hypot(...dot(u, v, field)) / norm(u) / norm(v);
    for (const p of P.slice(3, 6)) expect(cosine(p, times(P[6]))).toBeLessThan(1e-10);
    for (const p of P.slice(3)) expect(cosine(p, subtract(b, times(X[7])))).toBeLessThan(1e-10);
    expect(cosine(P[2], times(P[6]))).toBeGreaterThan(1e-4);
    expect(cosine(P[6], times(P[5]))).toBeGreaterThan(1e-4);
  });

  it('past the window, the residual of diom is the next vector, and dqgmres smooths it', () => {
    const V = [b.map((value) => value / norm(b))];
    let [sum, total]: [Float64Array, number] = [b.map(() => 0), 1 / norm(b) ** 2];
    for (let k = 1; k <= 6; k++) {
      const w = V.slice(-2).reduce(
        (u, v) => {
          const [re, im] = dot(v, u, field);
          return addScaled(u, [-re, -im], v);
        },
        times(V[k - 1]),
      );
      V.push(w.map((value) => value / norm(w)));
      const { x } = iterate(A, b, k, { method: 'diom', window: 2 });
      const r = subtract(b, times(x));
      expect(Math.hypot(...dot(V[k], r, field)) / norm(r)).toBeCloseTo(1, 12);
      sum = addScaled(sum, [1 / norm(r) ** 2, 0], x);
      total += 1 / norm(r) ** 2;
    }
    const { x, history } = iterate(A, b, 6, { method: 'dqgmres', window: 2 });
    expect(
      relativeError(
        x,
        sum.map((value) => value / total),
      ),
    ).toBeLessThan(1e-10);
    expect(history![6]).toBeCloseTo(residual(A, x, b), 12);
  });
});

describe('the figures of Huang, Dai, Orban and Saunders', () => {
  const levels = [gallery.q1Convection(5), gallery.q1Convection(6)];

  it('builds Example 1', () => {
    expect(levels[0].A.rows).toBe(1089);
    expect(norm(levels[0].b)).toBeCloseTo(8.586351, 6);
  });

  it.each(counts)('%s', (_name, options, paper) => {
    for (const [k, { A, b }] of levels.entries()) {
      const { x, iterations, converged } = solve(A, b, {
        ...options,
        tolerance,
        maxIterations: 500,
      });
      const expected = paper[k];
      expect(converged).toBe(expected !== 'fails');
      expect(residual(A, x, b)).toBeLessThanOrEqual(converged ? tolerance : 1);
      if (typeof expected === 'number') expectNear(iterations, expected - 1, 3);
    }
  });

  it('dqgmres fails only with a window of 2, though the paper has it fail with all four', () => {
    const { A, b } = levels[0];
    const run = (window: number) =>
      solve(A, b, { method: 'dqgmres', window, tolerance, maxIterations: 500 });
    expect(run(2).converged).toBe(false);
    expectNear(run(5).iterations, 46, 3);
    expectNear(run(10).iterations, 54, 3);
    expectNear(run(35).iterations, 42, 3);
  });

  it('scg has the iterates of fom over a long run, and orthogonal residuals', () => {
    const { A, b } = gallery.windConvection(31, 100);
    const after = (steps: number) => iterate(A, b, steps, { method: 'scg' }).x;
    expect(relativeError(after(60), iterate(A, b, 60, { method: 'fom' }).x)).toBeLessThan(1e-12);
    const R = [0, 1, 10, 30].map((steps) => subtract(b, multiply(A, after(steps))));
    for (const [k, r] of R.entries()) {
      for (const s of R.slice(0, k))
        expect(Math.abs(dot(r, s)[0]) / norm(r) / norm(s)).toBeLessThan(1e-10);
    }
  });

  it('the 5×5 example', () => {
    const { A, b } = gallery.semiConjugateExample();
    const residuals = [
      [-2, -2, 4, -3, 3].map((value) => value / 13),
      [3, -4, 1, 1, -1].map((value) => value / 19),
      [-1, 0, 1, 1, -1].map((value) => value / 15),
      [-1, 2, -1, 13, 13].map((value) => value / 289),
    ];
    for (const [k, expected] of residuals.entries()) {
      const { x } = iterate(A, b, k + 2, { method: 'swi', window: 2 });
      expect(relativeError(subtract(b, multiply(A, x)), expected)).toBeLessThan(1e-12);
    }
    expect(solve(A, b, { method: 'scg' })).toMatchObject({ converged: true, iterations: 5 });
  });

  it('preconditioners', () => {
    const { A, b } = levels[0];
    const steps = (options: SolveOptions) => solve(A, b, { ...options, tolerance }).iterations;
    const [definite, lower] = [factorize(symmetricPart(A)), lowerTriangle(A)];
    expectNear(steps({ method: 'scg', preconditioner: definite }), 43, 3);
    expectNear(steps({ method: 'swi', preconditioner: definite, window: 2 }), 45, 3);
    expectNear(steps({ method: 'scg', preconditioner: lower }), 13, 1);
    expectNear(steps({ method: 'swi', preconditioner: lower }), 13, 1);
  });
});

describe('swi', () => {
  it('is CG on a symmetric positive definite matrix', () => {
    const { A, b } = gallery.poisson(15, 2);
    const expected = iterate(A, b, 20, { method: 'cg' }).x;
    for (const window of [1, 2, Infinity]) {
      expect(relativeError(iterate(A, b, 20, { method: 'swi', window }).x, expected)).toBeLessThan(
        1e-10,
      );
    }
  });

  it('contracts the error as Theorem 3.1 says where the skew part is small', () => {
    const { A, b } = gallery.gradedSkew(50, 0.1, 1 / 50);
    const energies = Array.from({ length: 7 }, (_, k) => {
      const e = subtract(solveDense(A, b), iterate(A, b, k, { method: 'swi', window: 2 }).x);
      return dot(e, multiply(A, e))[0];
    });
    for (let k = 1; k < 7; k++) expect(energies[k] / energies[k - 1]).toBeLessThan(0.545);
  });

  it('can diverge on a positive definite matrix, and then returns its best iterate', () => {
    const { A, b } = gallery.gradedSkew();
    const run = (window: number) =>
      solve(A, b, { method: 'swi', window, tolerance, maxIterations: 5000 });
    expect(run(1).status).toBe('diverged');
    expect(residual(A, run(1).x, b)).toBeLessThanOrEqual(1);
    expectNear(run(0).iterations, 155, 3);
    expectNear(run(2).iterations, 426, 20);
    expect(solve(A, b, { method: 'scg', tolerance }).iterations).toBe(26);
  });

  it('notes negative curvature and goes on', () => {
    const { A, b } = gallery.gradedSkew(20, 0.1, -0.35);
    const result = solve(A, b, { method: 'scg' });
    expect(residual(A, result.x, b)).toBeLessThanOrEqual(1e-8);
    expect(result.message).toContain('negative');
  });
});

it.each(['scg', 'swi', 'diom'] as const)('%s breaks down on a skew matrix', (method) => {
  expect(solve(rotation(), [1, 0], { method })).toMatchObject({
    status: 'breakdown',
    iterations: 0,
  });
});

it.each([
  ['swi', 26],
  ['diom', 25],
  ['dqgmres', 27],
  ['qmr', 12],
  ['bicg', 8],
  ['fqmr', 12],
  ['glsqr', 14],
  ['qmr-dual', 13],
  ['minres-augmented', 14],
] as const)('%s holds at most %d vectors, however long it runs', (method, most) => {
  const { A, b } = gallery.yunConvection(60);
  const bytes = storage(A, { method, preconditioner: 'none' }, (solver) => {
    expect(solver.solve(b).iterations).toBeGreaterThan(100);
  });
  expect(bytes / b.byteLength).toBeLessThanOrEqual(most);
});
