import { Fqmr, type FqmrOptions, gallery, Qmr } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { asPublished, solve } from '../../../bench/support/as-published.js';
import { roundings } from '../../../bench/support/experiment.js';
import { ones } from '../../../bench/support/krylov.js';
import { median } from '../../../bench/support/measure.js';
import {
  cyclicShift,
  expectNear,
  fields,
  iterate,
  plusImaginaryDiagonal,
  smallSystem,
  unitVector,
} from '../../support/general-systems.js';
import {
  addScaled,
  dot,
  minimizeResidual,
  multiply,
  norm,
  relativeError,
  residual,
  toComplex,
  toDense,
} from '../../support/reference.js';

const method = 'fqmr';
const tolerance = 1e-7;

describe.each(fields)('on %s data', (field) => {
  const { A, b, times, preconditioner } = smallSystem(field);

  it('with a fixed preconditioner it is QMR', () => {
    const expected = iterate(A, b, 6, { method: 'qmr', preconditioner }).x;
    expect(relativeError(iterate(A, b, 6, { method, preconditioner }).x, expected)).toBeLessThan(
      1e-10,
    );
  });

  it.each(['two-sided', 'one-sided'] as const)(
    '%s: x is quasi-minimal for a varying M',
    (variant) => {
      const [V, Z]: Float64Array[][] = [[], []];
      const scaled = (v: Float64Array) =>
        v.map((value, i) => value / (1 + 0.3 * Math.sin(V.length * (1 + (i >> 1)))));
      const apply = (v: Float64Array) => {
        V.push(v.slice());
        return Z[Z.push(scaled(v)) - 1];
      };
      const options = { method, variant, preconditioner: { apply, applyAdjoint: scaled } } as const;
      iterate(A, b, 7, options);
      const basis = V.splice(0);
      Z.length = 0;
      const { x, history } = iterate(A, b, 6, options);

      // The quasi-residual is the norm of the residual's coordinates in V.
      const Q = basis.map((_, k) => unitVector(b.length, field === 'complex' ? 2 * k : k));
      const coordinates = (u: Float64Array) => {
        const inBasis = (c: Float64Array) =>
          basis.reduce<Float64Array>(
            (sum, v, k) => addScaled(sum, dot(Q[k], c, field), v),
            u.map(() => 0),
          );
        const c = minimizeResidual(inBasis, u, Q, field);
        expect(relativeError(inBasis(c), u)).toBeLessThan(1e-10);
        return c;
      };
      const expected = minimizeResidual((z) => coordinates(times(z)), coordinates(b), Z, field);
      expect(relativeError(x, expected)).toBeLessThan(1e-9);
      expect(history![6]).toBeCloseTo(residual(A, x, b), 12);
    },
  );
});

describe('the figures of Szyld and Vogel', () => {
  const problems = [gallery.radialConvection(), gallery.radialConvection(32, 10, 1000)];

  it('builds problem I', () => {
    const [first, second] = toDense(gallery.radialConvection().A)[0];
    expect(norm(problems[0].b)).toBeCloseTo(10.2404099181, 9);
    expect(first).toBeCloseTo(3.9081726354, 9);
    expect(second).toBeCloseTo(-0.9954086318, 9);
  });

  it.each<[FqmrOptions, number]>([
    [{ innerTolerance: 1e-3 }, 3],
    [{}, 3],
    [{ innerTolerance: 1e-5 }, 2],
    [{ innerTolerance: 0.1, restart: 2 }, 15],
    [{ innerTolerance: 0.1, variant: 'one-sided' }, 8],
  ])('%o takes at most %d outer steps, at the median rounding', (options, most) => {
    for (const { A, b } of problems) {
      for (const innerPreconditioner of ['none', 'ilu0'] as const) {
        using solver = new Fqmr(A, {
          ...asPublished,
          tolerance,
          maxIterations: most,
          innerPreconditioner,
          ...options,
        });
        const residuals = roundings(b, 9).map((c) => residual(A, solver.solve(c).x, c));
        expect(median(residuals)).toBeLessThanOrEqual(tolerance);
      }
    }
  });

  it.each([32, 64, 100])('Table 7: a grid of %d takes two outer steps', (m) => {
    const { A, b } = gallery.radialConvection(m);
    const result = solve(A, b, { method, tolerance: 1e-4, innerTolerance: 1e-3 });
    expect(result).toMatchObject({ converged: true, iterations: 2 });
  });

  it.each<FqmrOptions>([{ restart: 2 }, { variant: 'one-sided' }])(
    'the cure %o needs a strong preconditioner',
    (cure) => {
      const { A, b } = problems[0];
      const options = { method, tolerance, preconditioner: 'none', maxIterations: 1000 } as const;
      expect(solve(A, b, { ...options, ...cure }).relativeResidual).toBeGreaterThan(1e-3);
    },
  );

  it('runs CGNE inside, and counts every product', () => {
    const { A, b } = problems[1];
    let products = 0;
    const counted = (adjoint: boolean) => (x: Float64Array) => {
      products++;
      return adjoint ? A.multiplyAdjoint(x) : A.multiply(x);
    };
    const operator = {
      rows: A.rows,
      cols: A.cols,
      multiply: counted(false),
      multiplyAdjoint: counted(true),
    };
    const result = solve(operator, b, {
      method,
      tolerance,
      innerMethod: 'cgne',
      innerTolerance: 1e-5,
    });
    expect(result).toMatchObject({
      converged: true,
      iterations: 2,
      preconditioner: 'cgne',
      matvecs: products,
    });
    expectNear(result.innerIterations! / 3, 415, 20);
  });

  it.each(['qmr', 'fqmr'] as const)('%s with a fixed M', (id) => {
    const steps = (
      problem: Pick<(typeof problems)[0], 'A' | 'b'>,
      preconditioner: 'none' | 'ilu0',
    ) => solve(problem.A, problem.b, { method: id, tolerance, preconditioner }).iterations;
    const easy = gallery.radialConvection(32, 100, 10);
    expectNear(steps(easy, 'none'), 76, 1);
    expectNear(steps(easy, 'ilu0'), 21, 1);
    expectNear(steps(problems[0], 'none'), 151, 15);
    expectNear(steps(problems[0], 'ilu0'), 45, 1);
    expectNear(steps(problems[1], 'none'), 264, 26);

    const A = plusImaginaryDiagonal(gallery.radialConvection(16, 100, 10).A, (k) => k / 256);
    const b = multiply(A, toComplex(ones(256)));
    expectNear(steps({ A, b }, 'none'), 41, 1);
    expectNear(steps({ A, b }, 'ilu0'), 12, 1);
  });

  // Not fqmr: rounding alone moves the three-term form's count between about 130 and 170.
  it("qmr with ILU(0) on problem II has the median count of SciPy's, the same recurrence", () => {
    const { A, b } = problems[1];
    using solver = new Qmr(A, { ...asPublished, tolerance, preconditioner: 'ilu0' });
    expectNear(median(roundings(b, 33).map((c) => solver.solve(c).iterations)), 123, 6);
  });

  it.each([
    [-1000, 10],
    [1000, 10],
    [100, 10],
    [-100, 10],
    [10, 1000],
  ])('Table 8: β = %d, γ = %d reaches 1e-13 in 8 steps', (beta, gamma) => {
    const { A, b } = gallery.radialConvection(32, beta, gamma);
    const { x } = solve(A, b, { method, tolerance: 1e-13, maxIterations: 8 });
    expect(residual(A, x, b)).toBeLessThanOrEqual(1e-13);
  });
});

it('does not let rounding stall its three-term recurrences', () => {
  // With one α for both sides, about one of these in fifty never converges.
  const { A, b } = gallery.radialConvection(32, 10, 1000);
  using solver = new Fqmr(A, {
    ...asPublished,
    preconditioner: 'ilu0',
    tolerance,
    maxIterations: 3000,
  });
  for (let k = 0; k < 100; k++) {
    const disturbed = b.map((value, i) => value * (1 + 1e-15 * Math.sin(i * k)));
    expect(solver.solve(disturbed).status).toBe('converged');
  }
});

it('uses an inner solve that ends short of its tolerance', () => {
  const { A, b } = gallery.radialConvection();
  const result = solve(A, b, { method, tolerance, innerMaxIterations: 100, restart: 2 });
  expect(residual(A, result.x, b)).toBeLessThanOrEqual(tolerance);
  expect(result.innerIterations).toBeLessThan(2 * 100 * result.iterations);
  const first = solve(A, b, { method, innerMaxIterations: 100, maxIterations: 1 });
  expect(first.innerIterations).toBe(100);
  expect(first.relativeResidual).toBeGreaterThan(1e-4);
  expect(first.relativeResidual).toBeLessThan(1);
});

it.each([0, NaN])('reports a breakdown when the preconditioner returns %d', (value) => {
  const { A, b } = smallSystem('real');
  const apply = (r: Float64Array) => r.map(() => value);
  const result = solve(A, b, { method, preconditioner: { apply, applyAdjoint: apply } });
  expect(result).toMatchObject({ status: 'breakdown', x: b.map(() => 0) });
});

it('reports a breakdown that leaves x unmoved', () => {
  const result = solve(cyclicShift(3), unitVector(3, 0), { method, preconditioner: 'none' });
  expect(result).toMatchObject({ status: 'breakdown', iterations: 1, x: new Float64Array(3) });
});

it('needs adjoints unless it is one-sided', () => {
  const { A, b, times, preconditioner } = smallSystem('real');
  const forwardOnly = { apply: preconditioner.apply, symmetric: false };
  const operator = { rows: A.rows, cols: A.cols, multiply: times };
  expect(() => solve(A, b, { method, preconditioner: forwardOnly })).toThrow(/has an adjoint/);
  expect(() => solve(A, b, { method, innerPreconditioner: forwardOnly })).toThrow(/adjoint/);
  expect(() => solve(operator, b, { method })).toThrow(/adjoint/);
  const { x } = solve(operator, b, {
    method,
    variant: 'one-sided',
    innerPreconditioner: forwardOnly,
  });
  expect(residual(A, x, b)).toBeLessThanOrEqual(1e-8);
});
