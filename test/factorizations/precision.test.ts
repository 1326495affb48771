import { factorize, factorizeAsync, gallery, solve, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { beam } from '../support/assembled.js';
import { gridEdges, laplacian } from '../support/graphs.js';
import { onEveryKernelPath } from '../support/kernel-paths.js';
import { randomMatrix, randomVector, scaledMatrix } from '../support/matrices.js';
import { multiply, relativeError, residual } from '../support/reference.js';
import { randomScales, rescaled } from '../support/scaling.js';
import { reconstructionError } from './support.js';

const precision = 'single';
const solutionFor = (A: SparseMatrix, seed = 1) =>
  randomVector(A.rows * (A.field === 'complex' ? 2 : 1), seed);

const cases = (['real', 'complex'] as const).flatMap((field) =>
  (
    [
      ['cholesky', 'hermitian', 20],
      ['ldl', 'hermitian', 0],
      ['ldl', 'symmetric', 0.5],
      ['skew-ldl', 'skew', 0],
      ['lu', 'general', 0.5],
    ] as const
  ).map(([method, structure, diagonal]) => ({
    field,
    method,
    structure,
    A: randomMatrix(300, { field, structure, diagonal, perRow: 5 }),
  })),
);

describe.each(cases)(
  '$method of a $field $structure matrix in single precision',
  ({ A, method }) => {
    const x = solutionFor(A);
    const b = multiply(A, x);

    it('solves to the accuracy of double precision', () => {
      onEveryKernelPath((path) => {
        using F = factorize(A, { method, precision });
        expect(F.precision, path).toBe('single');
        expect(relativeError(F.apply(b), x), path).toBeLessThan(1e-12);
        expect(relativeError(F.applyAdjoint(multiply(A, x, true)), x), path).toBeLessThan(1e-12);
      });
    });

    it('tells what factors in double precision tell', () => {
      using F = factorize(A, { method, precision });
      using G = factorize(A, { method });
      expect(G.precision).toBe('double');
      expect(F.bytes).toBeLessThan(0.75 * G.bytes);
      for (const fact of ['rank', 'inertia', 'logDeterminant', 'pfaffian'] as const) {
        expect(F[fact]).toEqual(G[fact]);
      }
      expect(F.conditionEstimate() / G.conditionEstimate()).toBeCloseTo(1, 8);
      expect(reconstructionError(A, F.factors())).toBeLessThan(1e-10);
      if (method !== 'lu') expect(F.absolute().apply(b)).toEqual(G.absolute().apply(b));
    });

    it.each([2 ** 300, 2 ** -300])('does not mind a factor of %d', (factor) => {
      using F = factorize(scaledMatrix(A, factor), { method, precision });
      expect(F.precision).toBe('single');
      const scaled = x.map((entry) => entry / factor);
      expect(relativeError(F.solve(b).x, scaled)).toBeLessThan(1e-12);
    });
  },
);

/** Its condition number is about 8/|shift|. */
const nearlySingular = (shift: number) => laplacian(400, gridEdges(20), shift);

describe('factors in single precision', () => {
  it('take several right-hand sides, a zero and a complex one among them', () => {
    const { A } = gallery.iso(6);
    const solutions = [1, 2, 3, 4, 5].map((seed) => solutionFor(A, seed));
    const columns = [new Float64Array(A.rows), ...solutions.map((x) => multiply(A, x))];
    using F = factorize(A, { precision });
    expect(F.precision).toBe('single');
    const [zero, ...results] = F.solveMany(columns);
    expect(zero.x).toEqual(columns[0]);
    results.forEach(({ x }, k) => expect(relativeError(x, solutions[k])).toBeLessThan(1e-13));
    const interleave = (re: Float64Array, im: Float64Array) =>
      Float64Array.from({ length: 2 * re.length }, (_, k) => (k % 2 ? im : re)[k >> 1]);
    const { x } = F.solve(interleave(columns[1], columns[2]), { field: 'complex' });
    expect(relativeError(x, interleave(solutions[0], solutions[1]))).toBeLessThan(1e-13);
  });

  it('do not mind the units of equations and unknowns', () => {
    const { A: plain } = gallery.convectionDiffusion(7);
    const [rows, columns] = [1, 2].map((seed) => randomScales(plain.rows, 30, seed));
    const x = solutionFor(plain);
    const b = multiply(plain, x).map((entry, i) => entry * rows[i]);
    const found = factorize(rescaled(plain, rows, columns), { precision }).apply(b);
    expect(
      relativeError(
        found.map((entry, j) => entry * columns[j]),
        x,
      ),
    ).toBeLessThan(1e-13);
  });

  it('drop fill that decays out of their range, and leave the arithmetic as it was', () => {
    const A = laplacian(900, gridEdges(30), 1e4);
    const x = solutionFor(A);
    onEveryKernelPath((path) => {
      using F = factorize(A, { precision });
      expect(F.precision).toBe('single');
      expect(F.fill, path).toBeLessThan(factorize(A).fill);
      expect(relativeError(F.apply(multiply(A, x)), x), path).toBeLessThan(1e-15);
      expect(F.apply(x.map(() => 1e-310))[0], path).toBeGreaterThan(0);
    });
  });

  it('turn to GMRES where plain refinement fails, unless the choice was left open', () => {
    const A = nearlySingular(1e-8);
    const x = solutionFor(A);
    const b = multiply(A, x);
    using F = factorize(A, { method: 'lu', precision });
    expect(F.precision).toBe('single');
    expect(residual(A, F.apply(b), b)).toBeLessThan(2e-15);
    expect(relativeError(F.apply(b), x)).toBeLessThan(1e-7);
    expect(factorize(A, { method: 'lu', precision: 'auto' }).precision).toBe('double');
  });

  it.each([1e-3, 1e-5, 1e-6, 1e-7, 1e-8, 1e-10])('see the sign of an eigenvalue of %d', (size) => {
    const negatives = [size, -size].map(
      (shift) => factorize(nearlySingular(shift), { precision }).inertia?.negative,
    );
    expect(negatives).toEqual([0, 1]);
    const options = { method: 'cholesky', precision } as const;
    expect(factorize(nearlySingular(size), options).inertia?.positive).toBe(400);
    expect(() => factorize(nearlySingular(-size), options)).toThrow(/not positive definite/);
  });

  it.each(['lu', 'ldl', 'cholesky'] as const)('give way to double in %s', (method) => {
    const units = randomVector(400).map((entry) => 2 + entry);
    using singular = factorize(rescaled(nearlySingular(0), units), { method, precision });
    expect([singular.precision, singular.rank]).toEqual(['double', 399]);
    const { A, b, x } = beam(2000, 'clamp');
    using F = factorize(A, { method, precision });
    expect(F.precision).toBe('double');
    expect(relativeError(F.apply(b), x)).toBeLessThan(0.05);
  });

  it('are kept by refactor, for a new pattern too, and made on a worker', async () => {
    using F = await factorizeAsync(gallery.convectionDiffusion(5).A, { precision });
    const A = randomMatrix(125, { diagonal: 4 });
    using G = F.refactor(A);
    expect([F.precision, G.precision]).toEqual(['single', 'single']);
    const x = solutionFor(A);
    expect(relativeError((await G.solveAsync(multiply(A, x))).x, x)).toBeLessThan(1e-14);
  });

  it('are chosen where the arithmetic outweighs the solves', { tags: 'long' }, () => {
    expect(factorize(gallery.poisson(60, 2).A, { precision: 'auto' }).precision).toBe('double');
    const A = randomMatrix(6000, { structure: 'symmetric', diagonal: 12, perRow: 5 });
    expect(factorize(A, { precision: 'auto' }).precision).toBe('single');
    const x = solutionFor(A);
    const found = solve(A, multiply(A, x), { method: 'cholesky', precision: 'auto' }).x;
    expect(relativeError(found, x)).toBeLessThan(1e-14);
  });

  it('are refused by qr, as is an unknown precision', () => {
    const A = SparseMatrix.fromDense([[2]]);
    expect(() => factorize(A, { method: 'qr', precision })).toThrow(/precision/);
    expect(() => factorize(A, { precision: 'half' as 'single' })).toThrow(/precision/);
  });
});
