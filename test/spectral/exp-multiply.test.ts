import { AbortError, expMultiply, expMultiplyAsync, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { fromEntries, product, tridiagonal } from '../support/known-spectra.js';
import { matrixFree, randomMatrix, randomVector, scaledMatrix } from '../support/matrices.js';
import { addScaled, dot, multiply, norm, relativeError, toComplex } from '../support/reference.js';
import { range } from '../support/spectra.js';

/** Taylor's series, in steps short enough for it. */
function bySeries(A: SparseMatrix, v: Float64Array, t: number) {
  const [csr, steps] = [A.toCsr(), Math.ceil(4 * Math.abs(t))];
  let x = v;
  for (let step = 0; step < steps; step++) {
    for (let k = 1, term = x; k < 25; k++) {
      term = multiply(csr, term).map((entry) => (entry * t) / steps / k);
      x = addScaled(x, [1, 0], term);
    }
  }
  return x;
}

/** Expands v in sines, and multiplies the one of angle θ by factor(θ). */
function bySines(v: Float64Array, factor: (angle: number) => number) {
  const n = v.length;
  let x = new Float64Array(n);
  for (const k of range(n)) {
    const angle = ((k + 1) * Math.PI) / (n + 1);
    const mode = v.map((_, i) => Math.sin((i + 1) * angle));
    x = addScaled(x, [(factor(angle) * dot(mode, v)[0] * 2) / (n + 1), 0], mode);
  }
  return x;
}

const decay = (angle: number) => 4 * Math.sin(angle / 2) ** 2;

describe('expMultiply', () => {
  describe.each(['polynomial', 'shift-invert'] as const)('by the %s method', (method) => {
    it.each([
      ['real', 'general'],
      ['real', 'symmetric'],
      ['real', 'skew'],
      ['complex', 'general'],
      ['complex', 'hermitian'],
      ['complex', 'skew-hermitian'],
    ] as const)('follows the series for a %s %s matrix', (field, structure) => {
      for (const n of [1, 7, 150]) {
        const A = randomMatrix(n, { field, structure, diagonal: -1 });
        const v = randomVector(field === 'real' ? n : 2 * n);
        for (const t of [[0, 0.01, 0.5, 0.5, 12], [-2]]) {
          const { states, x, converged, time } = expMultiply(A, v, { t, method });
          expect({ converged, time, x }).toEqual({
            converged: true,
            time: t.at(-1),
            x: states.at(-1),
          });
          for (const [k, state] of states.entries()) {
            expect(relativeError(state, bySeries(A, v, t[k]))).toBeLessThan(1e-10);
          }
        }
      }
    });
  });

  it.each([1e-4, 1e-8, 1e-12])('meets the tolerance %d', (tolerance) => {
    const [A, v] = [tridiagonal(200, [1.5, -2, 0.5]), randomVector(200)];
    const { x, errorEstimate } = expMultiply(A, v, { t: 40, tolerance });
    expect(relativeError(x, bySeries(A, v, 40))).toBeLessThan(tolerance);
    expect(errorEstimate).toBeLessThan(tolerance);
  });

  it('keeps the norm for a skew matrix, even at a loose tolerance', () => {
    const [A, v] = [tridiagonal(300, [-1, 0, 1]), randomVector(300)];
    const { x, method } = expMultiply(A, v, { t: 2000, tolerance: 1e-3 });
    expect(method).toBe('lanczos');
    expect(norm(x) / norm(v)).toBeCloseTo(1, 13);
    expect(relativeError(expMultiply(A, x, { t: -2000 }).x, v)).toBeLessThan(1e-3);
    const mass = tridiagonal(300, [1, 4, 1]);
    const energy = (y: Float64Array) => dot(y, multiply(mass, y))[0];
    expect(energy(expMultiply(A, v, { t: 500, mass }).x) / energy(v)).toBeCloseTo(1, 13);
  });

  it('takes few solves for stiff diffusion, at many times and with a mass matrix', () => {
    const [A, v] = [tridiagonal(600, [1e6, -2e6, 1e6]), randomVector(600)];
    const t = [1e-3, 2e-3, 0.01, 0.1];
    for (const mass of [undefined, tridiagonal(600, [1 / 6, 4 / 6, 1 / 6])]) {
      const { states, method, iterations } = expMultiply(A, v, { t, mass });
      expect(method).toBe('shift-invert');
      expect(iterations).toBeLessThan(250);
      for (const [k, state] of states.entries()) {
        const rate = (angle: number) => (1e6 * decay(angle)) / (mass ? 1 - decay(angle) / 6 : 1);
        expect(
          relativeError(
            state,
            bySines(v, (angle) => Math.exp(-t[k] * rate(angle))),
          ),
        ).toBeLessThan(1e-9);
      }
    }
  });

  it('keeps slow modes accurate beside a rate of 1e14', () => {
    const rates = range(200).map((k) => (k < 100 ? k / 10 : 10 ** (0.14 * (k - 99))));
    const A = fromEntries(
      200,
      200,
      rates.map((rate, k) => [k, k, -rate]),
    );
    const { x } = expMultiply(
      A,
      rates.map(() => 1),
    );
    expect(
      relativeError(
        x,
        rates.map((rate) => Math.exp(-rate)),
      ),
    ).toBeLessThan(1e-10);
  });

  it('takes operators, any invertible mass matrix and a complex vector', () => {
    const [A, v] = [randomMatrix(520, { diagonal: -1 }), randomVector(520)];
    const [mass, expected] = [randomMatrix(520, { diagonal: 6, seed: 2 }), bySeries(A, v, 1)];
    const MA = product(mass, A);
    expect(relativeError(expMultiply(matrixFree(A), v).x, expected)).toBeLessThan(1e-10);
    expect(relativeError(expMultiply(MA, v, { mass }).x, expected)).toBeLessThan(1e-10);
    expect(relativeError(expMultiply(MA, v, { mass: matrixFree(mass) }).x, expected)).toBeLessThan(
      1e-10,
    );
    const { x } = expMultiply(A, toComplex(v), { field: 'complex' });
    expect(relativeError(x, toComplex(expected))).toBeLessThan(1e-10);
  });

  it.each([2 ** 300, 2 ** -300])('does not depend on the scale %d', (scale) => {
    const [A, v] = [randomMatrix(80), randomVector(80)];
    const { x } = expMultiply(
      scaledMatrix(A, scale),
      v.map((entry) => entry * scale),
      { t: 9 / scale },
    );
    expect(
      relativeError(
        x.map((entry) => entry / scale),
        bySeries(A, v, 9),
      ),
    ).toBeLessThan(1e-10);
  });

  it('handles a Jordan block, a zero vector, and decay or growth past the doubles', () => {
    const jordan = SparseMatrix.fromDense([
      [-1, 1],
      [0, -1],
    ]);
    expect(
      relativeError(
        expMultiply(jordan, [0, 1], { t: 50 }).x,
        [50, 1].map((c) => c * Math.exp(-50)),
      ),
    ).toBeLessThan(1e-12);
    expect([...expMultiply(jordan, [0, 0]).x]).toEqual([0, 0]);
    expect(norm(expMultiply(jordan, [0, 1], { t: 1e4 }).x)).toBe(0);
    const grown = expMultiply(jordan, [0, 1], { t: -1e4 });
    expect(grown).toMatchObject({ converged: false, status: 'breakdown', states: [] });
    expect(grown.x.every(Number.isFinite)).toBe(true);
  });

  it('stops at a limit with the state that it reached', async () => {
    const [A, v] = [tridiagonal(200, [-1, 0, 1]), randomVector(200)];
    const { x, time, states, status } = expMultiply(A, v, { t: [1, 500], maxIterations: 100 });
    expect([status, states.length]).toEqual(['max-iterations', 1]);
    expect(relativeError(x, bySeries(A, v, time))).toBeLessThan(1e-10);
    expect(expMultiply(A, v, { timeLimitMs: 0 })).toMatchObject({
      status: 'time-limit',
      time: 0,
      x: v,
    });
    expect(expMultiply(A, v, { onIteration: () => false }).status).toBe('stopped');
    await expect(expMultiplyAsync(A, v, { signal: AbortSignal.abort() })).rejects.toThrow(
      AbortError,
    );
    for (const given of [A, matrixFree(A, 'skew')]) {
      expect(relativeError((await expMultiplyAsync(given, v)).x, states[0])).toBeLessThan(1e-10);
    }
  });

  it('checks its arguments', () => {
    const A = tridiagonal(2, [1, 2, 3]);
    expect(() => expMultiply(A, [1])).toThrow(/v has length 1/);
    expect(() => expMultiply(A, [1, 1], { t: [2, 1] })).toThrow(/t\[1\] is 1/);
    expect(() => expMultiply(A, [1, 1], { t: NaN })).toThrow(/t\[0\] is NaN/);
    expect(() => expMultiply(A, [1, 1], { t: [] })).toThrow(/at least one time/);
    expect(() => expMultiply(A, [1, 1], { t: '1' as never })).toThrow(/a number or an array/);
    expect(() => expMultiply(A, [1, 1], { mass: tridiagonal(3, [0, 1, 0]) })).toThrow(
      /mass is 3×3/,
    );
    expect(() => expMultiply(A, [1, 1], { mass: tridiagonal(2, [1, 1, 1]) })).toThrow(
      /mass is singular/,
    );
  });
});
