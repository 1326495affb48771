import {
  AbortError,
  type AdjointResult,
  gallery,
  Glsqr,
  ilu0,
  type IterationInfo,
  solve,
  solveWithAdjoint,
  solveWithAdjointAsync,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { adjointCases, pairMethods } from '../../../bench/papers/adjoint.js';
import { asPublished } from '../../../bench/support/as-published.js';
import { roundings } from '../../../bench/support/experiment.js';
import { median } from '../../../bench/support/measure.js';
import {
  expectNear,
  fields,
  iterate,
  smallSystem,
  unitVector,
} from '../../support/general-systems.js';
import { matrixFree, scaledMatrix } from '../../support/matrices.js';
import {
  dot,
  krylovBasis,
  minimizeResidual,
  multiply,
  norm,
  project,
  relativeError,
  solveDense,
  subtract,
} from '../../support/reference.js';

const small = gallery.stollConvection(8);
const stepsOf = ({ forward, adjoint }: AdjointResult) => [forward.iterations, adjoint.iterations];

function expectHonest(
  A: SparseMatrix,
  b: Float64Array,
  g: Float64Array,
  result: AdjointResult,
  goal = 1e-8,
) {
  const residuals = [
    relativeError(multiply(A, result.x), b),
    relativeError(multiply(A, result.y, true), g),
  ];
  for (const [k, side] of [result.forward, result.adjoint].entries()) {
    expect(side.relativeResidual).toBeCloseTo(residuals[k], 11);
    expect(side.converged).toBe(side.relativeResidual <= goal);
  }
  expect(result.converged).toBe(result.forward.converged && result.adjoint.converged);
}

describe.each(fields)('on %s data', (field) => {
  const { A, b, vector, times, timesAdjoint, preconditioner, K, adjointK } = smallSystem(field);
  const g = vector(900);

  it('glsqr minimizes both residuals, in the norms of the split preconditioner', () => {
    const M = ilu0(A);
    const [left, right] = M.halves();
    const hat = (v: Float64Array) => left.apply(times(right.apply(v)));
    const adjointHat = (v: Float64Array) => right.applyAdjoint(timesAdjoint(left.applyAdjoint(v)));
    const [P, Q] = [[left.apply(b)], [right.applyAdjoint(g)]];
    for (let k = 0; k < 3; k++) {
      P.push(hat(Q[k]));
      Q.push(adjointHat(P[k]));
    }
    const { x, y } = solveWithAdjoint(A, b, g, {
      method: 'glsqr',
      preconditioner: M,
      maxIterations: 4,
    });
    expect(relativeError(x, right.apply(minimizeResidual(hat, P[0], Q, field)))).toBeLessThan(1e-8);
    expect(
      relativeError(y, left.applyAdjoint(minimizeResidual(adjointHat, Q[0], P, field))),
    ).toBeLessThan(1e-8);
  });

  it('bicg-dual makes each residual orthogonal to the space of the other', () => {
    const start = preconditioner.applyAdjoint(g);
    const [V, W] = [krylovBasis(K, b, 5, field), krylovBasis(adjointK, start, 5, field)];
    const { x, y } = solveWithAdjoint(A, b, g, {
      method: 'bicg-dual',
      preconditioner,
      maxIterations: 5,
    });
    expect(relativeError(x, preconditioner.apply(project(K, b, V, W, field)))).toBeLessThan(1e-9);
    expect(relativeError(y, project(adjointK, start, W, V, field))).toBeLessThan(1e-9);
  });

  it('qmr-dual with g = b is QMR', () => {
    const { x } = solveWithAdjoint(A, b, b, { method: 'qmr-dual', maxIterations: 6 });
    expect(relativeError(x, iterate(A, b, 6, { method: 'qmr' }).x)).toBeLessThan(1e-10);
  });

  it('minres-augmented minimizes the joint residual', () => {
    const join = (u: Float64Array, v: Float64Array) => Float64Array.of(...u, ...v);
    const apply = (z: Float64Array) =>
      join(times(z.slice(b.length)), timesAdjoint(z.slice(0, b.length)));
    const expected = minimizeResidual(
      apply,
      join(b, g),
      krylovBasis(apply, join(b, g), 6, field),
      field,
    );
    const { x, y } = solveWithAdjoint(A, b, g, { method: 'minres-augmented', maxIterations: 6 });
    expect(relativeError(join(y, x), expected)).toBeLessThan(1e-10);
  });

  it('glsqr with g = 0 is LSQR', () => {
    const { x, y } = solveWithAdjoint(
      A,
      b,
      g.map(() => 0),
      { method: 'glsqr', maxIterations: 7 },
    );
    expect(relativeError(x, iterate(A, b, 7, { method: 'lsqr' }).x)).toBeLessThan(1e-12);
    expect(norm(y)).toBe(0);
  });

  it.each([...pairMethods, 'auto'] as const)(
    '%s solves both systems, from guesses, at any scale',
    (method) => {
      const result = solveWithAdjoint(matrixFree(A), b, g, {
        method,
        preconditioner,
        x0: g,
        y0: b,
      });
      expect(result.converged).toBe(true);
      expectHonest(A, b, g, result);
      const { amplitude } = result;
      const parts = typeof amplitude === 'number' ? [amplitude, 0] : [amplitude.re, amplitude.im];
      expect(relativeError(parts, dot(g, solveDense(A, b), field))).toBeLessThan(1e-12);

      const plain = solveWithAdjoint(A, b, g, { method, preconditioner: 'ilu0' });
      const [tiny, huge] = [
        b.map((value) => value * 2 ** -300),
        g.map((value) => value * 2 ** 300),
      ];
      const scaled = solveWithAdjoint(scaledMatrix(A, 2 ** 300), tiny, huge, {
        method,
        preconditioner: 'ilu0',
      });
      expect(stepsOf(scaled)).toEqual(stepsOf(plain));
      expect(
        relativeError(
          scaled.x.map((value) => value * 2 ** 600),
          plain.x,
        ),
      ).toBeLessThan(1e-12);
      expect(relativeError(scaled.y, plain.y)).toBeLessThan(1e-12);
    },
  );
});

describe("the figures for Stoll's examples", () => {
  it('builds the random problem from its seeds', () => {
    const { A, b, g } = gallery.stollRandom();
    expect(A.nnz).toBe(2088);
    expect(A.toCsr().values.reduce((sum, value) => sum + value)).toBeCloseTo(139.10011062, 7);
    const firsts = [0.17909554, 0.12077986, 0.26864331, 0.68116978];
    expect(relativeError([b[0], b[1], g[0], g[1]], firsts)).toBeLessThan(1e-7);
  });

  it.each([
    ['random', 174],
    ['shift', 4],
    ['clustered90', 14],
    ['convection', 507],
    ['convection-ilu0', 48],
    ['convection-igo', 71],
    ['convection-imgs', 66],
  ])('lsqr on %s', (name, steps) => {
    const { problem, preconditioner } = adjointCases.find((each) => each.name === name)!;
    const { A, b } = problem();
    const result = solve(A, b, { method: 'lsqr', preconditioner });
    expect(result.converged).toBe(true);
    expectNear(result.iterations, steps, Math.max(2, 0.05 * steps));
  });

  it.each([
    ['glsqr', 3.44565809, 3.80136923],
    ['qmr-dual', 3.46045496, 3.5562121],
    ['bicg-dual', 8.87431886, 8.28584003],
    ['minres-augmented', 3.45200639, 3.80686548],
  ] as const)('%s after five steps', (method, r, s) => {
    const { A, b, g } = small;
    const result = solveWithAdjoint(A, b, g, { method, maxIterations: 5 });
    expect(norm(subtract(b, multiply(A, result.x)))).toBeCloseTo(r, 7);
    expect(norm(subtract(g, multiply(A, result.y, true)))).toBeCloseTo(s, 7);
    expect(result).toMatchObject({ status: 'max-iterations', iterations: 5, matvecs: 13 });
    if (method === 'qmr-dual') expect(result.amplitude).toBeCloseTo(36.2746716, 6);
  });

  it.each(adjointCases)('$name', ({ problem, preconditioner, steps }) => {
    const { A, b, g } = problem();
    for (const [k, method] of pairMethods.entries()) {
      const counts = roundings(b, 7).map((c) => {
        const result = solveWithAdjoint(A, c, g, { ...asPublished, method, preconditioner });
        expect(result.converged).toBe(true);
        expectHonest(A, c, g, result);
        return result.forward.iterations;
      });
      const share = method.endsWith('dual') && steps[k] > 30 ? 0.2 : 0.05;
      expectNear(median(counts), steps[k], Math.max(2, share * steps[k]));
    }
  });
});

describe('glsqr', () => {
  const method = 'glsqr';
  const { A, b, g } = small;

  it('is MINRES for a symmetric matrix and g = b', () => {
    const poisson = gallery.poisson(8, 2);
    const expected = iterate(poisson.A, b, 7, { method: 'minres' }).x;
    expect(relativeError(iterate(poisson.A, b, 7, { method }).x, expected)).toBeLessThan(1e-12);
  });

  it('ends in two steps on an orthogonal matrix, and never lets a residual grow', () => {
    const shift = gallery.stollShift(100, 0);
    expect(stepsOf(solveWithAdjoint(shift.A, shift.b, shift.g, { method }))).toEqual([2, 2]);
    const { forward, adjoint } = solveWithAdjoint(A, b, g, { method, history: true });
    for (const { history } of [forward, adjoint])
      expect(history).toEqual(history!.toSorted((p, q) => q - p));
  });

  it('beats QMR and BiCG fiftyfold there', () => {
    const shift = gallery.stollShift(100, 0);
    for (const slow of ['qmr-dual', 'bicg-dual'] as const) {
      const result = solveWithAdjoint(shift.A, shift.b, shift.g, { method: slow });
      expect(result.converged).toBe(true);
      expectNear(result.iterations, 100, 2);
    }
  });

  it('goes on with one system when the other has ended', () => {
    const [first, second] = stepsOf(solveWithAdjoint(A, multiply(A, g), g, { method }));
    const [third, fourth] = stepsOf(solveWithAdjoint(A, b, multiply(A, b, true), { method }));
    expect([first, fourth]).toEqual([1, 1]);
    for (const steps of [second, third]) expectNear(steps, 60, 2);
  });

  it('solves what breaks BiCG and QMR down, and auto turns to it', () => {
    const swap = SparseMatrix.fromDense([
      [0, 1],
      [1, 0],
    ]);
    for (const [B, u, v, steps] of [
      [A, unitVector(64, 0), unitVector(64, 63), 63],
      [swap, unitVector(2, 0), unitVector(2, 0), 2],
    ] as const) {
      for (const failing of ['bicg-dual', 'qmr-dual'] as const) {
        const { status, message, iterations } = solveWithAdjoint(B, u, v, { method: failing });
        expect([status, iterations]).toEqual(['breakdown', 0]);
        expect(message).toContain("'glsqr'");
      }
      const result = solveWithAdjoint(B, u, v, { preconditioner: 'none' });
      expect(result).toMatchObject({ converged: true, method });
      expectNear(result.iterations, steps, 2);
      expectHonest(B, u, v, result);
    }
  });
});

describe.each([...pairMethods, 'auto'] as const)('%s', (method) => {
  const { A, b, g } = small;
  const zero = b.map(() => 0);

  it('solves one system alone when the other side is zero, and systems of order 0', () => {
    for (const [u, v] of [
      [b, zero],
      [zero, g],
      [zero, zero],
    ]) {
      const result = solveWithAdjoint(A, u, v, { method });
      expect(result.converged).toBe(true);
      expect(result.amplitude).toBeCloseTo(0, 14);
      expectHonest(A, u, v, result);
    }
    expect(solveWithAdjoint(SparseMatrix.fromDense([]), [], [], { method }).converged).toBe(true);
  });

  it('gives each system its own status', () => {
    const y0 = solveWithAdjoint(A, b, g, { tolerance: 1e-12 }).y;
    const result = solveWithAdjoint(A, b, g, { method, y0, maxIterations: 2 });
    expect([result.forward.status, result.adjoint.status]).toEqual(['max-iterations', 'converged']);
    expectHonest(A, b, g, result);
  });

  it('is honest about a singular matrix and a tolerance out of reach', () => {
    const S = gallery.iso(3).A;
    const [u, v] = [b.slice(0, 27), g.slice(0, 27)];
    const result = solveWithAdjoint(S, u, v, { method });
    expect(result.converged).toBe(false);
    expect([...result.x, ...result.y].every(Number.isFinite)).toBe(true);
    const tight = solveWithAdjoint(A, b, g, { method, tolerance: 1e-18, maxIterations: 5000 });
    expect([tight.forward.status, tight.adjoint.status]).toEqual(['stagnated', 'stagnated']);
  });

  it('gives the same bits on a worker, and in slices for an operator', async () => {
    const options = { method, preconditioner: method === 'auto' ? undefined : ('ilu0' as const) };
    const { x, y } = solveWithAdjoint(A, b, g, options);
    expect(await solveWithAdjointAsync(A, b, g, options)).toMatchObject({ x, y });
    expectHonest(A, b, g, await solveWithAdjointAsync(matrixFree(A), b, g, { method }));
  });
});

describe('solveWithAdjoint', () => {
  const { A, b, g } = small;

  it('reports each step once, and stops both systems when told to', () => {
    const seen: number[] = [];
    const onIteration = ({ iteration }: IterationInfo) => seen.push(iteration) < 3;
    const result = solveWithAdjoint(A, b, g, { method: 'glsqr', onIteration });
    expect(seen).toEqual([1, 2, 3]);
    expect([result.forward.status, result.adjoint.status]).toEqual(['stopped', 'stopped']);
  });

  it('answers to a signal and to the clock, even during set-up', async () => {
    const signal = AbortSignal.abort();
    expect(() => solveWithAdjoint(A, b, g, { signal })).toThrow(AbortError);
    const aborted = { name: 'AbortError', result: { status: 'stopped', iterations: 0 } };
    await expect(solveWithAdjointAsync(A, b, g, { signal })).rejects.toMatchObject(aborted);
    expect(solveWithAdjoint(A, b, g, { timeLimitMs: 0 }).status).toBe('time-limit');
  });

  it('runs on a solver that is set up once', async () => {
    using solver = new Glsqr(A, { preconditioner: 'ilu0', tolerance: 1e-11 });
    const result = solver.solveWithAdjoint(b, g);
    expect(result.converged).toBe(true);
    expectHonest(A, b, g, result, 1e-11);
    expect((await solver.solveWithAdjointAsync(b, g)).y).toEqual(result.y);
    expect(relativeError(result.x, solve(A, b).x)).toBeLessThan(1e-9);
  });

  it('refuses bad input', async () => {
    expect(() => solveWithAdjoint(A, b, [1])).toThrow(/g has length 1; expected 64/);
    expect(() => solveWithAdjoint(A, b, g, { y0: g.with(3, NaN) })).toThrow(/y0\[3\]/);
    expect(() => solveWithAdjoint(A, b, g, { method: 'cg' as never })).toThrow(/'glsqr'/);
    expect(() => solveWithAdjoint(A, b, g, { tolerence: 1 } as never)).toThrow(/'tolerance'/);
    const forwardOnly = { ...matrixFree(A), multiplyAdjoint: undefined };
    await expect(solveWithAdjointAsync(forwardOnly, b, g)).rejects.toThrow(/adjoint/);
  });
});
