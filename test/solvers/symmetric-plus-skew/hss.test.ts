import {
  gallery,
  hermitianPartPreconditioner,
  Hss,
  hssPreconditioner,
  shifted,
  skewPart,
  solve,
  spectralPreconditioner,
} from 'skewsolve';
import { filteredLanczos, lanczosExtremes } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import { negatedCavity, velocityBlock } from '../../../bench/papers/hss.js';
import { randomVector } from '../../support/matrices.js';
import {
  addScaled,
  dot,
  multiply,
  norm,
  relativeError,
  residual,
  solveDense,
  subtract,
} from '../../support/reference.js';
import { codeOf, diagonal, dissipativeSystem, fields, iterate } from './support.js';

describe('hss', () => {
  it.each(fields)('alternates the two shifted solves, which is x + M⁻¹(b − Ax), %s', (field) => {
    const { A, H, b, solveH, residualOf } = dissipativeSystem(field);
    const [shift, S] = [5, skewPart(A)];
    const M = hssPreconditioner(A, { shift });
    let x = b.map(() => 0);
    for (let k = 1; k <= 3; k++) {
      const corrected = addScaled(x, [1, 0], M.apply(residualOf(x)));
      const y = solveDense(shifted(H, shift), subtract(b, multiply(shifted(S, -shift), x)));
      x = solveDense(shifted(S, shift), subtract(b, multiply(shifted(H, -shift), y)));
      expect(
        relativeError(iterate(A, b, { method: 'hss', shift, innerTolerance: 0 }, k), x),
      ).toBeLessThan(1e-13);
      expect(relativeError(corrected, x)).toBeLessThan(1e-13);
    }
    expect(relativeError(dot(M.applyAdjoint(x), b, field), dot(x, M.apply(b), field))).toBeLessThan(
      1e-13,
    );
    expect(relativeError(hermitianPartPreconditioner(A).apply(b), solveH(b))).toBeLessThan(1e-13);
  });

  it.each(['velocity', 'pressure'] as const)(
    'gets the same half step by the %s route',
    (skewStep) => {
      for (const { A } of [gallery.oseen(4, 0.1), gallery.crouzeixRaviartCavity(3)]) {
        const r = randomVector(A.rows);
        const [whole, reduced] = [{}, { skewStep }].map((route) =>
          hssPreconditioner(A, route).apply(r),
        );
        expect(relativeError(reduced, whole)).toBeLessThan(1e-10);
        expect(
          residual(A, solve(A, r, { method: 'hss', skewStep, maxIterations: 5000 }).x, r),
        ).toBeLessThan(1e-8);
      }
      expect(codeOf(() => new Hss(diagonal(1, 2), { skewStep }))).toBe('ERR_STRUCTURE');
    },
  );

  it('negates the last rows of a symmetric system itself', () => {
    const [symmetric, negated] = [gallery.crouzeixRaviartCavity(4), negatedCavity(4)];
    const [x, y] = [symmetric, negated].map(({ A, b }) => iterate(A, b, { method: 'hss' }, 5));
    expect(relativeError(x, y)).toBeLessThan(1e-12);
    const [M, r] = [hssPreconditioner(symmetric.A), randomVector(x.length)];
    expect(dot(M.applyAdjoint(r), x)[0]).toBeCloseTo(dot(r, M.apply(x))[0], 10);
  });

  it('picks the shift that takes the root of the condition number, and takes a preconditioner', () => {
    expect(new Hss(diagonal(1, 7, 100)).shift).toBeCloseTo(10, 10);
    const { A, b } = gallery.skewConvection(8);
    expect(
      solve(A, b, { method: 'hss', innerPreconditioner: 'spectral-preconditioner' }).converged,
    ).toBe(true);
  });

  it('refuses a shift that is not positive, and reports an indefinite part', () => {
    expect(codeOf(() => new Hss(diagonal(1), { shift: 0 }))).toBe('ERR_INVALID_ARGUMENT');
    expect(codeOf(() => new Hss(diagonal(1), { split: 2 }))).toBe('ERR_SIZE_MISMATCH');
    for (const options of [{}, { shift: 1 }, { shift: 1, innerTolerance: 0 }]) {
      expect(solve(diagonal(1, -3), [1, 1], { method: 'hss', split: 2, ...options }).status).toBe(
        'indefinite',
      );
    }
  });
});

describe('eigenvalue tools', () => {
  it('estimates both ends of a spectrum, with or without a preconditioner', () => {
    const { smallest, largest } = lanczosExtremes(velocityBlock(10), { tolerance: 1e-8 });
    expect(smallest).toBeCloseTo(0.00656168, 8);
    expect(largest).toBeCloseTo(1.19344, 5);
    expect(lanczosExtremes(diagonal(2, 50), { preconditioner: 'jacobi' }).largest).toBeCloseTo(
      1,
      13,
    );
    expect(codeOf(() => lanczosExtremes(gallery.skewBand(4).A))).toBe('ERR_STRUCTURE');
  });

  it.each(['exact', 'chebyshev'] as const)(
    'filters with %s shifts towards either end',
    (shifts) => {
      const { A } = gallery.poisson(60, 1);
      for (const [which, sign] of [
        ['smallest', 1],
        ['largest', -1],
      ] as const) {
        const { values } = filteredLanczos(A, { which, shifts, tolerance: 1e-9 });
        const expected = [1, 2, 3].map((k) => 2 - 2 * sign * Math.cos((k * Math.PI) / 61));
        expect(relativeError(values, expected)).toBeLessThan(1e-11);
      }
    },
  );

  it.each(fields)('keeps V orthonormal and ‖AV − VΛ‖ = ‖f‖ before it converges, %s', (field) => {
    const { H } = dissipativeSystem(field);
    const {
      values,
      vectors,
      residual: f,
      converged,
    } = filteredLanczos(H, { basisSize: 6, maxCycles: 3 });
    expect(converged).toBe(false);
    const defects = vectors.map((v, k) => norm(addScaled(multiply(H, v), [-values[k], 0], v)));
    expect(norm(defects)).toBeCloseTo(f, 12);
    expect(
      relativeError(
        vectors.flatMap((v) => vectors.map((w) => dot(v, w, field)[0])),
        [1, 0, 0, 0, 1, 0, 0, 0, 1],
      ),
    ).toBeLessThan(1e-13);
  });

  it('goes on past an invariant subspace that is too small', () => {
    expect(relativeError(filteredLanczos(diagonal(2, 2, 2, 2, 2)).values, [2, 2, 2])).toBeLessThan(
      1e-14,
    );
    expect(relativeError(filteredLanczos(diagonal(3, 1)).values, [1, 3])).toBeLessThan(1e-14);
    expect(codeOf(() => filteredLanczos(diagonal(1), { basisSize: 3 }))).toBe(
      'ERR_INVALID_ARGUMENT',
    );
  });

  it('lifts the smallest eigenvalues to the largest, for any shift', () => {
    const A = diagonal(1, 2, 5, 9);
    const M = spectralPreconditioner(A, { eigenpairs: filteredLanczos(A, { count: 2 }), shift: 1 });
    expect(relativeError(M.apply([2, 3, 6, 10]), [10, 10, 6, 10])).toBeLessThan(1e-13);
    expect(codeOf(() => spectralPreconditioner(diagonal(-1, 1)))).toBe('ERR_FACTORIZATION');
  });
});
