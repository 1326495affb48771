import {
  gallery,
  type Scalar,
  scatteringAmplitude,
  scatteringAmplitudeAsync,
  solveWithAdjoint,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { adjointCases, amplitudeRoutes, settlingStep } from '../../../bench/papers/adjoint.js';
import { expectNear, fields, smallSystem, unitVector } from '../../support/general-systems.js';
import { matrixFree, scaledMatrix } from '../../support/matrices.js';
import { dot, multiply, relativeError, solveDense, subtract } from '../../support/reference.js';

const routes = [...amplitudeRoutes, 'auto'] as const;
const parts = (value: Scalar) => (typeof value === 'number' ? [value, 0] : [value.re, value.im]);
const small = gallery.stollConvection(8);
const exactSmall = 40.7115103703;

describe.each(fields)('on %s data', (field) => {
  const { A, b, vector, preconditioner } = smallSystem(field);
  const g = vector(900);
  const exact = dot(g, solveDense(A, b), field);

  it.each(routes)('%s finds g*A⁻¹b, preconditioned, from guesses and at any scale', (method) => {
    const errorOf = (value: Scalar, factor = 1) =>
      relativeError(
        parts(value).map((part) => part * factor),
        exact,
      );
    const options = { method, tolerance: 1e-11 };
    const guessed = scatteringAmplitude(matrixFree(A), b, g, {
      ...options,
      preconditioner,
      x0: g,
      y0: b,
    });
    expect(guessed.converged).toBe(true);
    expect(errorOf(guessed.amplitude)).toBeLessThan(1e-9);
    for (const kind of ['none', 'ilu0'] as const) {
      const tiny = b.map((value) => value * 2 ** -300);
      const scaled = scatteringAmplitude(scaledMatrix(A, 2 ** 300), tiny, g, {
        ...options,
        preconditioner: kind,
      });
      expect(errorOf(scaled.amplitude, 2 ** 600)).toBeLessThan(1e-9);
    }
  });

  it('the sum of BiCG is g*x, and lacks s*A⁻¹r', () => {
    const { amplitude } = scatteringAmplitude(A, b, g, {
      method: 'amplitude-bicg',
      maxIterations: 4,
    });
    const { x, y } = solveWithAdjoint(A, b, g, { method: 'bicg-dual', maxIterations: 4 });
    expect(relativeError(parts(amplitude), dot(g, x, field))).toBeLessThan(1e-11);
    const [r, s] = [subtract(b, multiply(A, x)), subtract(g, multiply(A, y, true))];
    const lack = subtract(exact, parts(amplitude));
    expect(relativeError(lack, dot(s, solveDense(A, r), field))).toBeLessThan(1e-9);
  });

  it('Gauss-Radau brackets each part at every step, and stops on its bounds', () => {
    const options = { method: 'amplitude-gauss', singularValueFloor: 0.2 } as const;
    for (let maxIterations = 1; maxIterations <= 15; maxIterations++) {
      const { lower, upper } = scatteringAmplitude(A, b, g, { ...options, maxIterations }).bounds!;
      for (const k of [0, 1]) {
        expect(parts(lower)[k]).toBeLessThanOrEqual(exact[k]);
        expect(parts(upper)[k]).toBeGreaterThanOrEqual(exact[k]);
      }
    }
    const result = scatteringAmplitude(A, b, g, options);
    expect(result.message).toContain('bounds');
    expect(relativeError(parts(result.amplitude), exact)).toBeLessThan(1e-8);
  });
});

describe("the figures for Stoll's examples", () => {
  const { A, b, g } = small;

  it('early estimates', () => {
    const after = (method: (typeof routes)[number], maxIterations: number) =>
      scatteringAmplitude(A, b, g, { method, maxIterations }).amplitude;
    expect(after('amplitude-glsqr', 5)).toBeCloseTo(46.1389981, 6);
    expect(after('amplitude-bicg', 5)).toBeCloseTo(43.7891652, 6);
    const options = {
      method: 'amplitude-gauss',
      singularValueFloor: Math.sqrt(0.05),
      maxIterations: 10,
    } as const;
    const { amplitude, bounds, status } = scatteringAmplitude(A, b, g, options);
    expect(status).toBe('max-iterations');
    expect(amplitude).toBeCloseTo(30.0635573, 6);
    expect(bounds!.lower).toBeCloseTo(-28.874561, 5);
    expect(bounds!.upper).toBeCloseTo(137.901837, 5);
  });

  it('the Gauss-Radau interval holds the amplitude for 30 steps, and closes in', () => {
    const options = { method: 'amplitude-gauss', singularValueFloor: Math.sqrt(0.05) } as const;
    const intervals = Array.from(
      { length: 30 },
      (_, k) => scatteringAmplitude(A, b, g, { ...options, maxIterations: k + 1 }).bounds!,
    );
    for (const { lower, upper } of intervals) {
      expect(lower).toBeLessThan(exactSmall);
      expect(upper).toBeGreaterThan(exactSmall);
    }
    expect(intervals[29].lower).toBeCloseTo(40.443, 3);
    expect(intervals[29].upper).toBeCloseTo(41.067, 3);
  });

  it('the Gauss rule can overestimate', () => {
    const options = { method: 'amplitude-gauss', maxIterations: 10 } as const;
    const { amplitude, bounds } = scatteringAmplitude(
      A,
      b,
      g.map((value) => -value),
      options,
    );
    expect(amplitude).toBeGreaterThan(-exactSmall + 10);
    expect(bounds).toBeUndefined();
  });

  it.each(adjointCases.filter(({ amplitude }) => amplitude))(
    '$name',
    ({ problem, preconditioner, amplitude }) => {
      const { A: B, b: u, g: v } = problem();
      const [exact, steps] = amplitude!;
      for (const [k, method] of amplitudeRoutes.entries()) {
        const options = { method, preconditioner, tolerance: 1e-10, history: true };
        const { converged, history } = scatteringAmplitude(B, u, v, options);
        expect(converged).toBe(true);
        // Rounding moves long runs of BiCG most, and the difference of two Gauss rules next.
        const share = steps[k] > 100 ? [0.05, 0.2, 0.1][k] : 0;
        expectNear(settlingStep(history!, exact)!, steps[k], Math.max(2, share * steps[k]));
      }
    },
  );
});

describe('hard cases', () => {
  const { A, b, g } = small;

  it('distant point sources: the long run of zeros is not taken for the answer', () => {
    const [u, v] = [unitVector(64, 0), unitVector(64, 63)];
    expect(scatteringAmplitude(A, u, v, { method: 'amplitude-bicg' }).status).toBe('breakdown');
    for (const method of ['auto', 'amplitude-glsqr', 'amplitude-gauss'] as const) {
      const result = scatteringAmplitude(A, u, v, { method, preconditioner: 'none' });
      expect(result.amplitude).toBeCloseTo(0.0103115653, 9);
      expect(result.method).toBe(method === 'auto' ? 'amplitude-glsqr' : method);
    }
  });

  it('a singular T is skipped, and an amplitude of zero is found', () => {
    const swap = SparseMatrix.fromDense([
      [0, 1],
      [1, 0],
    ]);
    const result = scatteringAmplitude(swap, [1, 0], [1, 0], { method: 'amplitude-glsqr' });
    expect(result).toMatchObject({ converged: true, iterations: 2 });
    expect(result.amplitude).toBeCloseTo(0, 15);
  });

  it('a floor that is too high is found out, and the bounds are withdrawn', () => {
    const result = scatteringAmplitude(A, b, g, {
      method: 'amplitude-gauss',
      singularValueFloor: 2,
    });
    expect(result.bounds).toBeUndefined();
    expect(result.amplitude).toBeCloseTo(exactSmall, 5);
  });

  it.each(routes)('%s: a zero side, a singular matrix, and a worker', async (method) => {
    const trivial = scatteringAmplitude(
      A,
      b,
      g.map(() => 0),
      { method },
    );
    expect(trivial).toMatchObject({ amplitude: 0, converged: true, matvecs: 0 });
    const singular = scatteringAmplitude(gallery.iso(3).A, b.slice(0, 27), g.slice(0, 27), {
      method,
    });
    expect(singular.converged).toBe(false);
    expect(Number.isFinite(singular.amplitude)).toBe(true);
    const { amplitude, matvecs } = scatteringAmplitude(A, b, g, { method });
    expect(await scatteringAmplitudeAsync(A, b, g, { method })).toMatchObject({
      amplitude,
      matvecs,
    });
  });

  it('refuses a floor that the route would ignore', () => {
    expect(() => scatteringAmplitude(A, b, g, { singularValueFloor: 1 })).toThrow(
      /amplitude-gauss/,
    );
  });
});
