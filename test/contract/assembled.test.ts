// Systems as engineers write them: the verdict must be that of x, whatever the residual suggests.
import {
  createSolver,
  factorize,
  gallery,
  planSolve,
  solve,
  solveAsync,
  solveMany,
  type SolveOptions,
  solveWithAdjoint,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { relativeError } from '../../bench/support/families.js';
import { beam, heatStep, heldCube } from '../support/assembled.js';
import { gridEdges, laplacian } from '../support/graphs.js';
import { matrixFree, randomStream, randomVector } from '../support/matrices.js';
import { multiply, norm, residual } from '../support/reference.js';

const named = (method: string, preconditioner?: string) =>
  ({ method, preconditioner }) as SolveOptions;
const generalMethods = [named('gmres'), named('gmres', 'ilu0'), named('bicgstab'), named('qmr')];
const definiteMethods = [named('cg'), named('cg', 'ic0'), named('minres'), named('minres', 'amg')];

describe.each([
  ['penalty', 1e30],
  ['penalty', 1e10],
  ['penalty', 1e4],
  ['identity', 1e-9],
  ['identity', 1e9],
] as const)('a cube with faces held by %s, %d', (by, size) => {
  it.each([6, 18, 19, 34])('gives a ramp on %i³ points', (m) => {
    const { A, b, x } = heldCube(m, by, size);
    const result = solve(A, b);
    expect(result.status, result.reason).toBe('converged');
    expect(relativeError(result.x, x)).toBeLessThan(1e-5);
  });

  const { A, b, x } = heldCube(12, by, size);
  const choices = [...generalMethods, ...(by === 'penalty' ? definiteMethods : [])];

  it.each(choices)('is solved by %j without grinding', (options) => {
    const alike = heldCube(12, by, 1);
    const result = solve(A, b, options);
    expect(result.status, result.message).toBe('converged');
    expect(relativeError(result.x, x)).toBeLessThan(1e-5);
    // With rows of 1e9 and b of 1, the plain residual asks for twice as many digits.
    const allowed = size === 1e9 ? 5 : 2;
    expect(result.iterations).toBeLessThan(
      allowed * solve(alike.A, randomVector(A.rows), options).iterations,
    );
  });

  it('is solved without its entries', () => {
    const result = solve(matrixFree(A, A.structure), b);
    expect(result.status, result.message).toBe('converged');
    expect(relativeError(result.x, x)).toBeLessThan(1e-5);
  });

  it('is solved for a complex b, for several, with the adjoint and on a worker', async () => {
    const options = named('gmres');
    const complex = (v: Float64Array) => Float64Array.from([...v].flatMap((a) => [a, -2 * a]));
    const field = 'complex';
    expect(relativeError(solve(A, complex(b), { ...options, field }).x, complex(x))).toBeLessThan(
      1e-5,
    );
    const others = [
      ...solveMany(A, [b, b], { method: 'block-qmr' }),
      solveWithAdjoint(A, b, multiply(A, x, true)).forward,
      solveWithAdjoint(A, b, multiply(A, x, true), { method: 'qmr-dual' }).forward,
      await solveAsync(A, b, options),
    ];
    for (const result of others) {
      expect(result.status, result.method).toBe('converged');
      expect(relativeError(result.x, x)).toBeLessThan(1e-5);
    }
  });
});

it("stops on the plain residual alone under the criterion 'residual'", async () => {
  const { A, b, x } = heldCube(8, 'penalty', 1e30);
  const options = { method: 'cg', criterion: 'residual' } as const;
  for (const result of [solve(A, b, options), await solveAsync(A, b, options)]) {
    expect(result).toMatchObject({ converged: true, iterations: 1 });
    expect(relativeError(result.x, x)).toBeGreaterThan(0.5);
    expect(result.backwardError).toBeGreaterThan(0.01);
  }
});

it.each([...generalMethods, ...definiteMethods, named('lsqr'), {}])(
  'takes the same steps and products under both criteria where rows are alike: %j',
  (options) => {
    const { A, b } = gallery.poisson(14, 2);
    const { x, iterations, matvecs } = solve(A, b, { ...options, criterion: 'residual' });
    expect(solve(A, b, options)).toMatchObject({ x, iterations, matvecs });
  },
);

it.each([1e4, 1e8, 1e12, 1e20])('finds the x of a tall system with one row of weight %d', (w) => {
  const rows = [
    [w, w, 0],
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
    [0, 1, -1],
  ];
  for (const options of [{}, named('lsqr'), named('cgne')]) {
    const result = solve(SparseMatrix.fromDense(rows), [3 * w, 1, 2, 3, -1], options);
    expect(result.status).toBe('converged');
    expect(relativeError(result.x, Float64Array.of(1, 2, 3))).toBeLessThan(1e-7);
  }
});

describe('a heat step from one vertex', () => {
  it.each([100, 224, 330])('is positive on %i² vertices, over all its decades', (m) => {
    const { A, b } = heatStep(m);
    const { x, converged } = solve(A, b);
    expect(converged).toBe(true);
    // A is an M-matrix, so x is right in every entry if each equation holds by itself.
    const image = multiply(A, x);
    expect(x.every((entry, i) => entry > 0 && Math.abs(image[i] - b[i]) < 1e-12 * entry)).toBe(
      true,
    );
    expect(x.reduce((least, entry) => Math.min(least, entry))).toBeLessThan(1e-20);
  });

  it('is left to the iteration when x does not decay', () => {
    const { A } = heatStep(224);
    expect(solve(A, randomVector(A.rows)).method).toBe(planSolve(A).method);
    expect(planSolve(A).method).toBe('cg');
  });

  it('is not taken for a decay where half of x is zero', () => {
    const { A } = heatStep(224);
    const b = multiply(A, new Float64Array(A.rows).fill(1, 0, A.rows / 2));
    expect(solve(A, b)).toMatchObject({
      method: 'cg',
      message: 'The residual meets the tolerance.',
    });
  });

  it('says that the small entries are lost if it may not factor', () => {
    const { A, b } = heatStep(100);
    expect(solve(A, b, { preconditioner: 'jacobi' }).message).toContain('no correct digit');
  });
});

describe('a stiff spring between prescribed ends', () => {
  const spring = (k: number) =>
    SparseMatrix.fromDense([
      [1, 0, 0],
      [-k, 3 * k, -2 * k],
      [0, 0, 1],
    ]);
  const [b, x] = [[0, 0, 0.01], Float64Array.of(0, 0.02 / 3, 0.01)];

  it.each([{}, named('lu'), named('lsqr'), ...generalMethods.slice(0, 3)])(
    'converges under %j',
    (options) => {
      for (const k of [2.1e11, 2.1e20, 2.1e40]) {
        const result = solve(spring(k), b, options);
        expect(result.status, result.message).toBe('converged');
        expect(relativeError(result.x, x)).toBeLessThan(1e-14);
      }
    },
  );

  it.each([{ tolerance: 1e-8 }, { criterion: 'residual' }] as const)('misses %j', (options) => {
    const result = solve(spring(2.1e11), b, options);
    expect(result.status).toBe('stagnated');
    expect(relativeError(result.x, x)).toBeLessThan(1e-14);
  });
});

describe('a clamped beam', () => {
  it.each([20, 200, 500, 1500])('of %i elements converges to its deflection', (elements) => {
    const { A, b, x } = beam(elements, 'clamp');
    const result = solve(A, b, { history: true });
    expect(result).toMatchObject({ status: 'converged', rank: A.rows });
    expect(relativeError(result.x, x)).toBeLessThan(1e-7);
    expect(result.history).toHaveLength(result.iterations + 1);
  });

  const { A, b, x } = beam(300, 'clamp');

  it('converges by every route, though its residual cannot', async () => {
    using factors = factorize(A);
    using solver = createSolver(A, { method: 'lu' });
    for (const result of [
      factors.solve(b),
      factors.solveAdjoint(b),
      ...solveMany(A, [b, b]),
      await solver.solveAsync(b),
      solve(A, b, { method: 'cg', preconditioner: 'amg' }),
      solveWithAdjoint(A, b, b, { preconditioner: factors }).adjoint,
    ]) {
      expect(result.message).toContain('as accurate as double precision allows');
      expect(result.relativeResidual).toBeGreaterThan(1e-8);
      expect(relativeError(result.x, x)).toBeLessThan(1e-8);
    }
  });

  it('keeps to a tolerance and a limit that the caller gives', () => {
    expect(solve(A, b, { tolerance: 1e-8 }).status).toBe('stagnated');
    const { iterations } = solve(A, b);
    expect(solve(A, b, { maxIterations: iterations - 1 })).toMatchObject({
      converged: false,
      iterations: iterations - 1,
    });
  });
});

describe('a singular or nearly singular system', () => {
  const floating = (m: number, seed: number, shift = 0) => {
    const random = randomStream(seed);
    return laplacian(
      m * m,
      gridEdges(m, () => 0.6 + random() / 2),
      shift,
    );
  };

  it.each([0, 1e-16, 1e-15, 1e-14])('never converges to a huge x, with a shift of %d', (shift) => {
    for (const seed of [11, 2222, 333333]) {
      const A = floating(12, seed, shift);
      const b = randomVector(A.rows, seed).map((entry) => entry + 0.5);
      for (const options of [{}, named('lu'), named('ldl'), named('cg'), named('gmres', 'ilut')]) {
        expect(solve(A, b, options).converged).toBe(false);
      }
    }
  });

  // ‖Ar‖/‖r‖ turns just short of √ε on about one seed in ten, and the iterates then blow up.
  const expectLeastSquares = (m: number, seeds: number) => {
    for (let seed = 1; seed <= seeds; seed++) {
      using A = floating(m, 7717 * seed);
      const b = randomVector(A.rows, seed).map((entry) => entry + 1);
      const least = b.reduce((sum, entry) => sum + entry) / m / norm(b);
      const { status, x } = solve(A, b, { method: 'minres' });
      expect(status).toBe('least-squares');
      expect(residual(A, x, b) / least).toBeCloseTo(1, 6);
    }
  };

  it('gets the least residual from minres', () => expectLeastSquares(40, 4));
  it('gets that on a large grid too', { tags: 'long' }, () => expectLeastSquares(150, 24));

  it('never ends worse than it began where a method claims its best iterate', () => {
    for (let seed = 1; seed <= 40; seed++) {
      // A path of four nodes with one link that is not symmetric. Its rows add up to zero.
      const [u, v, w, skew] = randomVector(4, 7919 * seed).map((entry) => 1.5 + entry);
      const A = SparseMatrix.fromDense([
        [u, -u, 0, 0],
        [-u, u + v, -v, 0],
        [0, -v, v + w, -w],
        [0, 0, -skew, skew],
      ]);
      const b = randomVector(4, 104729 * seed);
      for (const method of ['pgmres', 'gmres', 'bicgstab', 'qmr', 'tfqmr'] as const) {
        const { status, x, relativeResidual } = solve(A, b, { method, maxIterations: 200 });
        if (!['stagnated', 'diverged', 'singular'].includes(status)) continue;
        expect(relativeResidual, method).toBeLessThanOrEqual(1);
        if (method === 'pgmres')
          expect(relativeResidual).toBeCloseTo(solve(A, b, { method: 'lsqr' }).relativeResidual, 6);
        if (norm(x) < 1e6) expect(residual(A, x, b)).toBeCloseTo(relativeResidual, 8);
      }
    }
  });

  it.each([10, 70, 200])(
    'is named as the cause for a beam of %i elements on one pin',
    (elements) => {
      const { A, b } = beam(elements, 'pin');
      const { status, message, rank } = solve(A, b);
      expect(['singular', 'least-squares']).toContain(status);
      expect(rank).toBe(A.rows - 1);
      expect(message).toMatch(/^A is singular/);
      expect(message).not.toContain('direct method');
    },
  );

  it.each([
    ['factored', floating(10, 3), {}],
    ['iterated on', floating(10, 3), named('cg')],
    ['skew of odd order', gallery.iso(3).A, {}],
    ['wide', SparseMatrix.fromDense([[1, 2, 3]]), {}],
  ])('says that x is one of many when it is consistent and %s', (_, A, options) => {
    const result = solve(A, multiply(A, randomVector(A.cols)), { ...options, estimateError: true });
    expect(result.status).toBe('converged');
    expect(result.message).toContain('one of many');
    if (A.rows === A.cols) expect(result.errorEstimate).toBe(1);
  });
});
