import fc from 'fast-check';
import { gallery, SkewMinres, solve, type SolveOptions, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { matrixFree, randomMatrix, randomVector } from '../../support/matrices.js';
import {
  dot,
  krylovBasis,
  minimizeResidual,
  multiply,
  norm,
  project,
  relativeError,
  residual,
  subtract,
} from '../../support/reference.js';

const iterate = (A: SparseMatrix, b: Float64Array, steps: number, options: SolveOptions) =>
  solve(A, b, { ...options, tolerance: 0, maxIterations: steps, history: true });

const randomSkew = (seed: number) => randomMatrix(40, { structure: 'skew', perRow: 6, seed });

describe('skew-minres', () => {
  const method = 'skew-minres';

  it('minimizes the residual over the Krylov space, and moves only at even steps', () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 5 }), (seed, pairs) => {
        const [A, b] = [randomSkew(seed), randomVector(40, seed + 1)];
        const apply = (v: Float64Array) => multiply(A, v);
        const even = iterate(A, b, 2 * pairs, { method });
        const expected = minimizeResidual(apply, b, krylovBasis(apply, b, 2 * pairs));
        expect(relativeError(even.x, expected)).toBeLessThan(1e-10);
        expect(iterate(A, b, 2 * pairs + 1, { method }).x).toEqual(even.x);
        expect(even.history).toEqual(even.history!.toSorted((p, q) => q - p));
      }),
    );
  });

  it('estimates the residual by the updated p, not by the step length', () => {
    const { A, b } = gallery.aniso(4);
    const { x, history } = iterate(A, b, 6, { method });
    expect(norm(subtract(b, multiply(A, x)))).toBeCloseTo(2.102168, 5);
    expect(history![6] * norm(b)).toBeCloseTo(2.102168, 5);
  });

  it('follows the 2-norm of the residual under a preconditioner', () => {
    const { A, b } = gallery.aniso(4);
    const preconditioner = (r: Float64Array) => r.map((value, i) => value / (i + 1));
    const { x, history } = iterate(A, b, 6, { method, preconditioner });
    const r = subtract(b, multiply(A, x));
    expect(Math.sqrt(dot(r, preconditioner(r))[0])).toBeCloseTo(2.084761, 5);
    expect(norm(r)).toBeCloseTo(11.654485, 5);
    expect(history![6] * norm(b)).toBeCloseTo(11.654485, 5);
  });

  it("solves Lau's problem to 1e-6 in at most 8,700 products", () => {
    const { A, b } = gallery.iso(24);
    const result = solve(A, b, { method, tolerance: 1e-6 });
    expect([A.rows, A.nnz]).toEqual([13824, 79488]);
    expect(residual(A, result.x, b)).toBeLessThanOrEqual(1e-6);
    expect(result.matvecs).toBeLessThanOrEqual(8700);
  });

  it('gives the least-squares solution of least norm on an inconsistent system', () => {
    const { A } = gallery.iso(5);
    const b = randomVector(125);
    const { x, status } = solve(A, b, { method });
    expect(status).toBe('least-squares');
    const r = subtract(b, multiply(A, x));
    expect(norm(multiply(A, r)) / norm(r)).toBeLessThan(1e-9);
    // The null space is spanned by the product of (1, 0, 1, 0, 1) along each axis.
    const nullVector = b.map((_, i) =>
      Number([1, 5, 25].every((s) => (Math.floor(i / s) % 5) % 2 === 0)),
    );
    expect(norm(multiply(A, nullVector))).toBe(0);
    expect(Math.abs(dot(x, nullVector)[0]) / norm(x)).toBeLessThan(1e-10);
  });

  it('finishes the exact update when the process ends at an even step', () => {
    const A = SparseMatrix.fromDense([
      [0, 1],
      [-1, 0],
    ]);
    const { x, iterations, converged } = solve(A, [1, 0], { method });
    expect({ iterations, converged }).toEqual({ iterations: 2, converged: true });
    expect(relativeError(x, [0, 1])).toBe(0);
  });

  it('reports least squares when the process ends at an odd step', () => {
    const A = SparseMatrix.fromDense([
      [0, 1, 0],
      [-1, 0, 0],
      [0, 0, 0],
    ]);
    const result = solve(A, [0, 0, 1], { method });
    expect(result).toMatchObject({ status: 'least-squares', relativeResidual: 1, iterations: 0 });
  });

  it('stops when the preconditioner proves indefinite', () => {
    const { A, b } = gallery.aniso(4);
    const preconditioner = (r: Float64Array) => r.map((value, i) => (i % 3 ? value : -5 * value));
    expect(solve(A, b, { method, preconditioner }).status).toBe('indefinite');
  });

  it('refuses a matrix that is not skew', () => {
    expect(() => solve(gallery.iso(2, 1).A, randomVector(8), { method })).toThrow(/needs a skew/);
  });

  it('works in five vectors beside x and b, and reuses them', () => {
    const { A, b } = gallery.iso(8);
    using solver = new SkewMinres(A);
    solver.solve(b);
    solver.solve(b);
    expect(solver.workspace.bytes).toBe(5 * b.byteLength);
  });
});

describe('skew-cg', () => {
  it('gives the Galerkin iterate', () => {
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 1, max: 4 }), (seed, pairs) => {
        const [A, b] = [randomSkew(seed), randomVector(40, seed + 1)];
        const apply = (v: Float64Array) => multiply(A, v);
        const basis = krylovBasis(apply, b, 2 * pairs);
        const { x } = iterate(A, b, 2 * pairs, { method: 'skew-cg' });
        expect(relativeError(x, project(apply, b, basis, basis))).toBeLessThan(1e-9);
      }),
    );
  });

  it('points to skew-minres on an inconsistent system', () => {
    const result = solve(gallery.iso(3).A, randomVector(27), { method: 'skew-cg' });
    expect(result.status).toBe('singular');
    expect(result.message).toMatch(/skew-minres/);
  });
});

describe('mrs', () => {
  it('gives the iterates of unrestarted GMRES, whatever the sign of the shift', () => {
    const shifts = fc.constantFrom(-2, -0.1, 0, 0.01, 1);
    fc.assert(
      fc.property(fc.nat(), shifts, fc.integer({ min: 2, max: 12 }), (seed, diagonal, steps) => {
        const A = randomMatrix(60, { structure: 'shifted-skew', perRow: 6, diagonal, seed });
        const b = randomVector(60, seed + 1);
        const apply = (v: Float64Array) => multiply(A, v);
        const expected = minimizeResidual(apply, b, krylovBasis(apply, b, steps));
        expect(relativeError(iterate(A, b, steps, { method: 'mrs' }).x, expected)).toBeLessThan(
          1e-10,
        );
      }),
    );
  });

  it.each([
    [1, 36],
    [0.1, 344],
  ])('takes the known number of steps on iso(24) + %f·I', (shift, steps) => {
    const { A, b } = gallery.iso(24, shift);
    for (const operator of [A, matrixFree(A)]) {
      const { x, iterations } = solve(operator, b, { method: 'mrs', tolerance: 1e-6 });
      expect(residual(A, x, b)).toBeLessThanOrEqual(1e-6);
      expect(Math.abs(iterations - steps)).toBeLessThanOrEqual(1);
    }
  });
});
