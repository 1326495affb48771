import { type Field, gallery, solve, type SolveOptions, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { gridEdges, laplacian } from '../support/graphs.js';
import { randomMatrix, randomVector } from '../support/matrices.js';
import {
  addScaled,
  dot,
  krylovBasis,
  minimizeResidual,
  multiply,
  norm,
  type Pair,
  project,
  relativeError,
  residual,
  solveDense,
  subtract,
} from '../support/reference.js';

const n = 50;
const steps = 6;
const iterate = (A: SparseMatrix, b: Float64Array, options: SolveOptions, count = steps) =>
  solve(A, b, { ...options, tolerance: 0, maxIterations: count }).x;

describe.each<Field>(['real', 'complex'])('iterates on %s systems', (field) => {
  const b = randomVector(field === 'real' ? n : 2 * n, 5);
  const general = randomMatrix(n, { field, diagonal: 2 });
  const definite = randomMatrix(n, { field, structure: 'hermitian', diagonal: 8 });
  const indefinite = randomMatrix(n, { field, structure: 'hermitian', diagonal: 0.5 });
  const times = (A: SparseMatrix) => (v: Float64Array) => multiply(A, v);
  const weight = (k: number) => 1 + (Math.floor(k / (b.length / n)) % 5);
  const preconditioner = (r: Float64Array) => r.map((value, k) => value / weight(k));
  const rootOfPreconditioner = (r: Float64Array) =>
    r.map((value, k) => value / Math.sqrt(weight(k)));
  /** K(M⁻¹A, M⁻¹b), where every preconditioned method looks for x. */
  const searchSpace = (A: SparseMatrix) =>
    krylovBasis((v) => preconditioner(multiply(A, v)), preconditioner(b), steps, field);

  it('cg is the Galerkin solution', () => {
    const space = searchSpace(definite);
    const expected = project(times(definite), b, space, space, field);
    const x = iterate(definite, b, { method: 'cg', preconditioner });
    expect(relativeError(x, expected)).toBeLessThan(1e-12);
  });

  it.each([indefinite, randomMatrix(n, { field, structure: 'skew-hermitian', diagonal: 1 })])(
    'minres minimizes the M⁻¹-norm of the residual of a $structure matrix',
    (A) => {
      const weighted = (v: Float64Array) => rootOfPreconditioner(multiply(A, v));
      const expected = minimizeResidual(weighted, rootOfPreconditioner(b), searchSpace(A), field);
      const result = solve(A, b, {
        method: 'minres',
        preconditioner,
        maxIterations: steps,
        history: true,
      });
      expect(relativeError(result.x, expected)).toBeLessThan(1e-11);
      expect(result.history![steps]).toBeCloseTo(residual(A, result.x, b), 11);
    },
  );

  it.each(['gmres', 'fgmres'] as const)('%s minimizes the residual', (method) => {
    const expected = minimizeResidual(times(general), b, searchSpace(general), field);
    expect(relativeError(iterate(general, b, { method, preconditioner }), expected)).toBeLessThan(
      1e-12,
    );
  });

  it('left gmres minimizes the preconditioned residual', () => {
    const apply = (v: Float64Array) => preconditioner(multiply(general, v));
    const expected = minimizeResidual(apply, preconditioner(b), searchSpace(general), field);
    const x = iterate(general, b, { method: 'gmres', side: 'left', preconditioner });
    expect(relativeError(x, expected)).toBeLessThan(1e-12);
  });

  it('fgmres minimizes over whatever vectors the preconditioner returns', () => {
    const returned: Float64Array[] = [];
    const varying = (r: Float64Array) => {
      returned.push(r.map((value, k) => value / weight(k + 2 * returned.length)));
      return returned.at(-1);
    };
    const x = iterate(general, b, { method: 'fgmres', preconditioner: varying });
    expect(relativeError(x, minimizeResidual(times(general), b, returned, field))).toBeLessThan(
      1e-12,
    );
  });

  it('lsqr minimizes the residual, and cgne the error, over the space of the normal equations', () => {
    const back = (v: Float64Array) => preconditioner(preconditioner(multiply(general, v, true)));
    const space = krylovBasis((v) => back(multiply(general, v)), back(b), steps, field);
    const leastResidual = minimizeResidual(times(general), b, space, field);
    const lsqr = iterate(general, b, { method: 'lsqr', preconditioner });
    expect(relativeError(lsqr, leastResidual)).toBeLessThan(1e-11);
    const weighted = (v: Float64Array) => v.map((value, k) => value * weight(k));
    const leastError = minimizeResidual(weighted, weighted(solveDense(general, b)), space, field);
    const cgne = iterate(general, b, { method: 'cgne', preconditioner });
    expect(relativeError(cgne, leastError)).toBeLessThan(1e-10);
  });

  it('richardson repeats x += ω·M⁻¹r', () => {
    let expected = new Float64Array(b.length);
    for (let k = 0; k < steps; k++) {
      expected = addScaled(
        expected,
        [0.3, 0],
        preconditioner(subtract(b, multiply(general, expected))),
      );
    }
    const x = iterate(general, b, { method: 'richardson', relaxation: 0.3, preconditioner });
    expect(relativeError(x, expected)).toBeLessThan(1e-13);
  });

  describe('the product methods', () => {
    const apply = times(general);
    /** φ_k(A)·v for BiCG's residual polynomial φ_k, found from its orthogonality conditions. */
    const bicgPolynomial = (k: number, v: Float64Array) => {
      const powers = (start: Float64Array) =>
        Array.from({ length: k }).reduce<Float64Array[]>(
          (list) => [...list, apply(list.at(-1)!)],
          [start],
        );
      const shadow = krylovBasis((w) => multiply(general, w, true), b, k, field);
      // The second half of each stacked vector rides along, and gets the same polynomial.
      const stacked = powers(b).map((power, j) => Float64Array.of(...power, ...powers(v)[j]));
      const padded = shadow.map((w) => Float64Array.of(...w, ...w.map(() => 0)));
      const fit = project((w) => w, stacked[0], stacked.slice(1), padded, field);
      return subtract(stacked[0], fit).slice(b.length);
    };

    it('bicgstab multiplies the BiCG residual by steepest-descent factors', () => {
      const omegas: Pair[] = [];
      const damped = (v: Float64Array) =>
        omegas.reduce((w, [re, im]) => addScaled(w, [-re, -im], apply(w)), v);
      for (let k = 1; k <= 3; k++) {
        const s = damped(bicgPolynomial(k, b));
        omegas.push(dot(apply(s), s, field).map((part) => part / norm(apply(s)) ** 2) as Pair);
        const r = subtract(b, apply(iterate(general, b, { method: 'bicgstab' }, k)));
        expect(relativeError(r, damped(bicgPolynomial(k, b)))).toBeLessThan(1e-9);
      }
    });

    it('tfqmr smooths the squared polynomials, with weights 1/‖w‖²', () => {
      const residuals: Float64Array[] = [b];
      for (let k = 1; k <= 3; k++) {
        const before = k === 1 ? b : bicgPolynomial(k - 1, b);
        residuals.push(bicgPolynomial(k, before), bicgPolynomial(k, bicgPolynomial(k, b)));
        const total = residuals.reduce((sum, w) => sum + norm(w) ** -2, 0);
        const expected = residuals.reduce(
          (sum, w) => addScaled(sum, [norm(w) ** -2 / total, 0], w),
          new Float64Array(b.length),
        );
        const r = subtract(b, apply(iterate(general, b, { method: 'tfqmr' }, k)));
        expect(relativeError(r, expected)).toBeLessThan(1e-8);
      }
    });
  });

  it('lsqr solves an overdetermined system in the least-squares sense', () => {
    const A = randomMatrix(n, { field, cols: 20, diagonal: 2 });
    const { x, status } = solve(A, b, { method: 'lsqr' });
    const r = subtract(b, multiply(A, x));
    expect(status).toBe('least-squares');
    expect(norm(multiply(A, r, true)) / norm(r)).toBeLessThan(1e-9);
  });

  it.each(['lsqr', 'cgne'] as const)('%s finds the solution of least norm', (method) => {
    const A = randomMatrix(n, { field, cols: 80, diagonal: 4 });
    const expected = multiply(A, b, true);
    const { x } = solve(A, multiply(A, expected), { method, tolerance: 1e-13 });
    expect(relativeError(x, expected)).toBeLessThan(1e-11);
  });
});

describe('special cases', () => {
  const rotation = SparseMatrix.fromDense([
    [0, 1],
    [-1, 0],
  ]);

  it.each(['bicgstab', 'tfqmr'] as const)('%s breaks down at once on a skew matrix', (method) => {
    const result = solve(rotation, [1, 0], { method });
    expect(result).toMatchObject({ status: 'breakdown', iterations: 0, x: Float64Array.of(0, 0) });
    expect(result.message).toMatch(/skew-minres/);
  });

  it('cg reports an indefinite matrix', () => {
    const A = randomMatrix(n, { structure: 'symmetric', diagonal: 0.1 });
    expect(solve(A, randomVector(n), { method: 'cg' }).status).toBe('indefinite');
  });

  it.each(['symmetric', 'skew'] as const)('minres refuses a complex %s matrix', (structure) => {
    const A = randomMatrix(n, { field: 'complex', structure, diagonal: 3 });
    expect(() => solve(A, randomVector(2 * n), { method: 'minres' })).toThrow(/hermitian/);
  });

  it.each([3, 10, 17, 40])(
    'minres stops at a least-squares solution on a %i² Neumann grid',
    (m) => {
      const A = laplacian(m * m, gridEdges(m));
      for (let seed = 1; seed <= 8; seed++) {
        const b = randomVector(m * m, seed);
        const { x, status } = solve(A, b, { method: 'minres' });
        const r = subtract(b, multiply(A, x));
        expect(status).toBe('least-squares');
        expect(norm(r)).toBeCloseTo(Math.abs(b.reduce((sum, value) => sum + value)) / m, 8);
        expect(norm(multiply(A, r)) / norm(r)).toBeLessThan(1e-5);
      }
    },
  );

  it('minres does not take an ill-conditioned system for a singular one', () => {
    const A = laplacian(100, gridEdges(10), 1e-8);
    const b = randomVector(100, 5);
    expect(residual(A, solve(A, b, { method: 'minres', tolerance: 1e-6 }).x, b)).toBeLessThan(1e-6);
  });

  it('unrestarted gmres keeps its basis orthogonal down to rounding level', () => {
    const { A, b } = gallery.convectionDiffusion(20, 2, 0.3);
    const result = solve(A, b, { method: 'gmres', restart: Infinity, tolerance: 1e-14 });
    expect(residual(A, result.x, b)).toBeLessThan(1e-14);
    expect(result.iterations).toBeLessThan(110);
  });

  it('richardson returns its best iterate when it diverges', () => {
    const A = SparseMatrix.fromDense([
      [0.9, 0],
      [0, 3],
    ]);
    const result = solve(A, [1, 1e-7], { method: 'richardson' });
    expect(result.status).toBe('diverged');
    expect(residual(A, result.x, [1, 1e-7])).toBeLessThan(1e-4);
  });
});
