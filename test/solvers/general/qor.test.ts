import { OptimalBasis } from '#internal/processes/optimal-basis.js';
import { qorCycle } from '#internal/solvers/general/qor-cycle.js';
import { abs, conj, div, im, re, sub } from '#internal/core/scalar.js';
import { gallery, solve, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { afterSteps, qor } from '../../../bench/papers/qor.js';
import { mapEntries } from '../../../bench/support/krylov.js';
import {
  fields,
  iterate,
  plusImaginaryDiagonal,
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
  solveDense,
  subtract,
  toComplex,
} from '../../support/reference.js';

const method = 'qor';
const variants = ['safe', 'paper', 'tridiagonal'] as const;

describe.each(fields)('on %s data', (field) => {
  it.each(variants)('the %s variant has the iterates of GMRES', (variant) => {
    const { A, b, preconditioner, K } = smallSystem(field);
    const expected = preconditioner.apply(
      minimizeResidual(K, b, krylovBasis(K, b, 6, field), field),
    );
    const { x } = iterate(A, b, 6, { method, variant, preconditioner });
    expect(relativeError(x, expected)).toBeLessThan(1e-10);
    const restarted = iterate(A, b, 11, { method, variant, restart: 4 }).x;
    expect(
      relativeError(restarted, iterate(A, b, 11, { method: 'gmres', restart: 4 }).x),
    ).toBeLessThan(1e-10);
  });

  it('returns to the curve of GMRES after any number of skips', () => {
    const { A, b, times } = smallSystem(field);
    const { x, history } = iterate(A, b, 7, { method, skipThreshold: 1 });
    expect(
      relativeError(x, minimizeResidual(times, b, krylovBasis(times, b, 7, field), field)),
    ).toBeLessThan(1e-10);
    expect(relativeError(history!, iterate(A, b, 7, { method: 'gmres' }).history!)).toBeLessThan(
      1e-10,
    );
  });

  const real = gallery.supg();
  const A = field === 'real' ? real.A : plusImaginaryDiagonal(real.A, () => 0.01);
  const b = field === 'real' ? real.b : toComplex(real.b);

  it('has the known estimates on the SUPG problem', () => {
    const expected =
      field === 'real' ? [0.9692366, 0.8012234, 0.4308345] : [0.3956228, 0.07768281, 0.01305836];
    const { history } = iterate(A, b, 30, { method, variant: 'paper' });
    for (const [k, step] of [1, 10, 30].entries())
      expect(history![step]).toBeCloseTo(expected[k], 6);
  });

  it('builds a basis of residuals, with V*AV triangular and V*V known from ν', () => {
    let basis!: OptimalBasis;
    const x = afterSteps(A, b, 12, (run) => {
      basis = new OptimalBasis(run.space, run.r, run.residualNorm);
      return qorCycle(run, { restart: 12, variant: 'paper', skipThreshold: 0 }, basis);
    });
    const { vectors: V, nu } = basis;
    for (const [j, v] of V.entries()) {
      const image = multiply(A, v);
      for (const [i, u] of V.entries()) {
        const [real, imaginary] = dot(u, i > j ? image : v, field);
        const expected = i > j ? 0 : conj(div(nu[i], nu[j]));
        expect(abs(sub({ re: real, im: imaginary }, expected))).toBeLessThan(1e-12);
      }
    }
    const r = subtract(b, multiply(A, x));
    const length = div(norm(b), nu[12]);
    expect(relativeError(dot(V[12], r, field), [re(length), im(length)])).toBeLessThan(1e-12);
    expect(norm(r)).toBeCloseTo(abs(length), 12);
  });
});

it('has a tridiagonal (V*V)⁻¹', () => {
  const { A, b } = gallery.supg();
  let basis!: OptimalBasis;
  afterSteps(A, b, 12, (run) => {
    basis = new OptimalBasis(run.space, run.r, run.residualNorm);
    return qorCycle(run, { restart: 12, variant: 'paper', skipThreshold: 0 }, basis);
  });
  const V = basis.vectors;
  const gram = SparseMatrix.fromDense(V.map((u) => V.map((v) => dot(u, v)[0])));
  for (const j of V.keys()) {
    const column = solveDense(gram, unitVector(V.length, j));
    const outside = column.filter((_, i) => Math.abs(i - j) > 1);
    expect(norm(outside)).toBeLessThan(1e-10 * norm(column));
  }
});

describe.each(['safe', 'paper'] as const)('the %s variant', (variant) => {
  it.each([
    ['trefethen', 216, 300, 1.5e-13],
    ['supg', 51, 200, 2e-14],
  ] as const)("reaches Meurant's accuracy on %s", (name, steps, manySteps, bar) => {
    const { A, b } = gallery[name]();
    expect(solve(A, b, { method, variant, restart: Infinity }).iterations).toBe(steps);
    const x = afterSteps(A, b, manySteps, qor(variant));
    expect(norm(subtract(b, multiply(A, x)))).toBeLessThan(bar);
  });
});

describe('where GMRES stagnates', () => {
  const { A, b } = gallery.prescribedStagnation();

  it('the safe variant follows it at every step', () => {
    const norms = [0.9, 0.5, 0.1, 0.1, 0.1, 0.05, 0.01, 1e-3, 1e-4, 0];
    for (const [k, expected] of norms.entries()) {
      expect(residual(A, iterate(A, b, k + 1, { method }).x, b)).toBeCloseTo(expected, 10);
    }
  });

  it.each(['paper', 'tridiagonal'] as const)(
    'the %s variant stops with its last iterate',
    (variant) => {
      const result = solve(A, b, { method, variant });
      expect(result).toMatchObject({ status: 'breakdown', iterations: 3 });
      expect(result.message).toContain("'safe'");
      expect(residual(A, result.x, b)).toBeCloseTo(0.1, 10);
    },
  );

  it('only the safe variant solves a skew system', () => {
    const graded = gallery.gradedSkew(100, 1);
    const S = mapEntries(graded.A, (value, i, j) => (i === j ? 0 : value));
    const options = { method, restart: Infinity } as const;
    expect(solve(S, graded.b, { ...options, variant: 'paper' })).toMatchObject({
      status: 'breakdown',
      iterations: 0,
    });
    const { x, iterations } = solve(S, graded.b, options);
    expect(iterations).toBe(100);
    expect(residual(S, x, graded.b)).toBeLessThan(1e-12);
  });
});
