// The figures of the saddle-point methods, and the problems that they are measured on.
import { spectrumEnd } from '#internal/spectral/ritz-values.js';
import {
  BramblePasciak,
  gallery,
  ic0,
  planSolve,
  runtimeInfo,
  setMemoryBudget,
  solve,
} from 'skewsolve';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  definiteCases,
  definiteSteps,
  semidefiniteSteps,
  stokesCases,
  stokesRunner,
  tinyCases,
} from '../../../bench/papers/saddle-point.js';
import { blocksOf, expectSolved, expectWithin } from '../../support/block-systems.js';
import { norm, residual } from '../../support/reference.js';

const [step, channel] = [gallery.stokesStep(16), gallery.stokesChannel(32)];

function expectSteps(actual: number, expected: number) {
  const allowed = expected > 200 ? 0.05 * expected : 3;
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(allowed);
}

describe('the Stokes problems', () => {
  it.each([
    { problem: step, n: 5890, m: 769, nnz: 77530, size: 5.0504752 },
    { problem: channel, n: 8450, m: 1089, nnz: 117066, size: 10.1296808 },
  ])('have $n velocities and $m pressures', ({ problem, n, m, nnz, size }) => {
    expect([problem.split, problem.A.rows, blocksOf(problem).A.nnz]).toEqual([n, n + m, nnz]);
    expect(problem.A.structure).toBe('symmetric');
    expect(norm(problem.b)).toBeCloseTo(size, 6);
  });

  it('hold Poiseuille flow exactly', () => {
    expect(residual(channel.A, channel.x!, channel.b)).toBeLessThan(1e-14);
    expect(gallery.stokesChannel(2).A.rows).toBe(59);
  });
});

describe('three steps on the tiny problem', () => {
  const { A, b } = gallery.tinySaddle();
  it.each(tinyCases())('$name leaves $expected', ({ options, expected }) => {
    const { x } = solve(A, b, { ...options, maxIterations: 3 });
    expectWithin(residual(A, x, b) * norm(b), expected, 1e-7);
  });
});

describe('the steps on Stokes flow', () => {
  const problems = [step, channel].map((problem) => ({ problem, run: stokesRunner(problem) }));

  it.each(stokesCases)('$example: $name takes $expected', { tags: 'long' }, (which) => {
    for (const [k, { problem, run }] of problems.entries()) {
      const result = run(which);
      expectSolved(problem, result, 1e-6);
      expectSteps(result.iterations, which.expected[k]);
    }
  });

  it.each([
    { problem: step, value: 0.04231, steps: 24 },
    { problem: channel, value: 0.01322, steps: 25 },
  ])('scale IC(0) by 0.8 of $value, found in $steps steps', ({ problem, value, steps }) => {
    const { A } = blocksOf(problem);
    expect(spectrumEnd(A, ic0(A), 'smallest')).toMatchObject({ steps, positive: true });
    using solver = new BramblePasciak(problem.A, { schurMatrix: problem.pressureMass });
    expectWithin(solver.scales.primal, 0.8 * value, 1e-3);
    expect(solver.outerMethod).toBe('h-cg');
  });

  it("stop at a caller's wrong scale, or halve it when asked to", () => {
    const [{ run }] = problems;
    const options = { method: 'bramble-pasciak', primalScale: 1 } as const;
    const stopped = run({ primal: 'ic0', options });
    expect(stopped).toMatchObject({ status: 'indefinite', iterations: 2 });
    expect(stopped.message).toMatch(/sqmr/);
    const rescaling = { ...options, onIndefinite: 'rescale' } as const;
    const rescaled = run({ primal: 'ic0', options: rescaling });
    expectSolved(step, rescaled, 1e-6);
    // 171 products, of which the five that show a wrong scale are no steps.
    expectSteps(rescaled.iterations, 171 - 5);
  });

  it('end as stagnated, not as indefinite, at rounding level', () => {
    const { A, b } = gallery.stokesStep(4);
    for (const method of ['bramble-pasciak', 'bramble-pasciak-plus', 'bp-like-minus'] as const) {
      const { status, x } = solve(A, b, { method, tolerance: 1e-18 });
      expect([method, status]).toEqual([method, 'stagnated']);
      expect(residual(A, x, b)).toBeLessThan(1e-14);
    }
  });

  it('hardly grow with the mesh under multigrid', () => {
    const [coarse, fine] = [16, 64].map((elements) => {
      const problem = gallery.stokesChannel(elements);
      const inner = { primalPreconditioner: 'amg', schurMatrix: problem.pressureMass } as const;
      const result = solve(problem.A, problem.b, { method: 'bramble-pasciak', ...inner });
      expectSolved(problem, result);
      return result.iterations;
    });
    expect(fine).toBeLessThanOrEqual(1.5 * coarse);
  });
});

describe('the steps on quadratic programs', () => {
  it.each(definiteCases)('with C definite: $name takes $expected', ({ problem, expected }) => {
    const program = problem();
    for (const [k, result] of definiteSteps(program).entries()) {
      expectSolved(program, result, 1e-6);
      expectSteps(result.iterations, expected[k]);
    }
  });

  it('with C semidefinite: like-plus beats MINRES', () => {
    expect(semidefiniteSteps(1).map(({ iterations }) => iterations)).toEqual([2, 11]);
    // These depend on the pivots. Bunch-Kaufman's give 48 and 71.
    const [plus, minres] = semidefiniteSteps(-100);
    expectSolved(gallery.qpSemidefinite(-100), plus, 1e-6);
    expect(plus.iterations).toBeLessThan(Math.min(48 + 3, 0.8 * minres.iterations));
  });
});

describe('auto', { tags: 'long' }, () => {
  it('factors a small saddle-point matrix, and iterates on blocks where that is too costly', () => {
    expect(planSolve(channel.A).method).toBe('ldl');
    const large = gallery.stokesChannel(170);
    using K = large.A;
    const { memoryBudget, memoryInUse } = runtimeInfo();
    onTestFinished(() => {
      setMemoryBudget(memoryBudget);
    });
    setMemoryBudget(memoryInUse + 0.9 * (planSolve(K).prediction?.bytes ?? Infinity));
    const result = solve(K, large.b);
    expectSolved(large, result);
    expect(result).toMatchObject({ method: 'bp-like-minus', preconditioner: 'amg+jacobi' });
    expect(result.iterations).toBeLessThan(60);
  });
});
