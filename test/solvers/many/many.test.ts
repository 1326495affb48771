import { BoundOperator } from '#internal/core/bound-operator.js';
import { asOperator } from '#internal/core/operator.js';
import { Run } from '#internal/core/run.js';
import { Workspace } from '#internal/core/workspace.js';
import { pivotColumns } from '#internal/processes/pivoted-columns.js';
import { blockSteps } from '#internal/solvers/many/block-round.js';
import { seedSteps } from '#internal/solvers/many/seed-round.js';
import {
  AbortError,
  createSolver,
  gallery,
  ilu0,
  solve,
  solveMany,
  solveManyAsync,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import {
  manyMethods,
  shareLimits,
  solveNamed,
  totalProducts,
} from '../../../bench/papers/multiple-rhs.js';
import {
  cyclicShift,
  expectNear,
  fields,
  smallSystem,
  storage,
  unitVector,
} from '../../support/general-systems.js';
import { matrixFree, randomVector, scaledMatrix } from '../../support/matrices.js';
import {
  addScaled,
  dot,
  minimizeResidual,
  multiply,
  norm,
  project,
  relativeError,
  residual,
  subtract,
} from '../../support/reference.js';

const methods = manyMethods.slice(1);
const tolerance = 1e-7;

function expectSolved(
  A: SparseMatrix,
  columns: Float64Array[],
  results: { x: Float64Array; converged: boolean; relativeResidual: number }[],
  goal = tolerance,
) {
  const csr = A.toCsr();
  for (const [k, { x, converged, relativeResidual }] of results.entries()) {
    expect(converged).toBe(true);
    expect(relativeResidual).toBeLessThanOrEqual(goal);
    expect(residual(csr, x, columns[k])).toBeCloseTo(relativeResidual, 12);
  }
}

describe.each(fields)('a round on %s data', (field) => {
  const { A, vector, times, timesAdjoint } = smallSystem(field);
  const B = [1, 2, 3, 4].map((seed) => vector(1000 * seed));

  /** The iterates after some steps with the first `seeds` columns as seeds. */
  function iterates(kind: 'seed' | 'block', seeds: number, steps: number) {
    const operator = asOperator(A);
    const bound = new BoundOperator(operator, operator.space(field));
    const columns = B.map((b) => ({ x: b.map(() => 0), r: b.slice(), norm: norm(b), target: 0 }));
    const limits = { residualNorm: 1, tolerance: 0, stepsLeft: steps, iterations: 0 };
    const run = new Run(
      { A: bound, M: undefined, b: B[0], ...columns[0], ...limits },
      new Workspace(),
    );
    const round =
      kind === 'seed'
        ? seedSteps(run, columns[0], columns.slice(1), 'residual')
        : blockSteps(run, columns.slice(0, seeds), columns.slice(seeds), 'residual', 1e-10);
    for (let k = 0; k < steps; k++) round.next();
    return columns;
  }

  /** The two-sided Lanczos vectors, by making each oblique to all those before it. */
  function lanczosVectors(seeds: number, count: number) {
    const [V, W]: Float64Array[][] = [[], []];
    for (let k = 0; k < count; k++) {
      const next = (apply: typeof times, own: Float64Array[], other: Float64Array[]) => {
        const u = k < seeds ? B[k] : apply(own[k - seeds]);
        const rest =
          k === 0
            ? u
            : subtract(
                u,
                project((v) => v, u, own, other, field),
              );
        return rest.map((value) => value / norm(rest));
      };
      const [v, w] = [next(times, V, W), next(timesAdjoint, W, V)];
      V.push(v);
      W.push(w);
    }
    return { V, W };
  }

  it.each([
    ['seed', 1],
    ['block', 1],
    ['block', 2],
  ] as const)('%s with %d seeds minimizes ‖D⁻¹W*(B − AX)‖ in every column', (kind, seeds) => {
    const steps = 4;
    const { V, W } = lanczosVectors(seeds, seeds * (steps + 1));
    const coordinates = (u: Float64Array) =>
      W.reduce<Float64Array>(
        (sum, w, i) => {
          const [[a, b], [c, d]] = [dot(w, u, field), dot(w, V[i], field)];
          const size = c * c + d * d;
          const unit = unitVector(u.length, field === 'complex' ? 2 * i : i);
          return addScaled(sum, [(a * c + b * d) / size, (b * c - a * d) / size], unit);
        },
        u.map(() => 0),
      );
    for (const [k, { x, r }] of iterates(kind, seeds, steps).entries()) {
      const search = V.slice(0, seeds * steps);
      const expected = minimizeResidual(
        (v) => coordinates(times(v)),
        coordinates(B[k]),
        search,
        field,
      );
      expect(relativeError(x, expected)).toBeLessThan(1e-8);
      expect(relativeError(r, subtract(B[k], times(x)))).toBeLessThan(1e-10);
    }
  });
});

describe('products', () => {
  it('the problems have the stated size', () => {
    expect(Math.hypot(...gallery.gaussianSources(7).columns.map(norm))).toBeCloseTo(25.89235215, 7);
    expect(Math.hypot(...gallery.buriedScatterer().columns.map(norm))).toBeCloseTo(9.10044369, 7);
  });

  it.each([
    ['H25', 850],
    ['C25', 3420],
    ['C7', 954],
  ])('%s stays within its shares of %d', { tags: 'long' }, (name, baseline) => {
    const alone = solveNamed(name, 'qmr').products;
    expectNear(alone, baseline, 0.02 * baseline);
    for (const method of methods) {
      const { A, columns, results, products } = solveNamed(name, method);
      expectSolved(A, columns, results);
      expect(products / alone).toBeLessThanOrEqual(shareLimits[name][method] ?? 1);
    }
  });

  it('H35 has more columns than rank, and costs little more than H25', { tags: 'long' }, () => {
    expectNear(solveNamed('H35', 'qmr').products, 1190, 0.02 * 1190);
    for (const method of methods) {
      const { A, columns, results, products } = solveNamed('H35', method);
      expectSolved(A, columns, results);
      expect(products).toBeLessThanOrEqual(0.55 * 1190);
    }
  });

  it.each([
    ['H25', 11],
    ['C25', 7],
  ])('block-qmr-seed starts %s with %d seeds', (name, seeds) => {
    const { A, columns } = name === 'H25' ? gallery.buriedScatterer() : gallery.gaussianSources();
    const space = asOperator(A).space(A.field);
    expect(pivotColumns(space, columns, 1e-5)).toHaveLength(seeds);
  });

  it.each(['block-qmr', 'block-qmr-seed'] as const)(
    '%s restarts through the floor that a coarse deflation leaves',
    (method) => {
      const { A, columns } = gallery.gaussianSources();
      const options = { method, tolerance: 1e-9, deflationTolerance: 1e-6 };
      expectSolved(A, columns, solveMany(A, columns, options), 1e-9);
    },
  );

  const { A, columns } = gallery.gaussianSources(3);
  const [a, , b] = columns;
  const cost = (method: (typeof methods)[number], B: Float64Array[]) => {
    const results = solveMany(A, B, { method, tolerance });
    expectSolved(A, B, results);
    return totalProducts(results);
  };

  it('dependent columns are deflated, at the start or in mid-run', () => {
    const multiples = [a, a.map((value) => 2 * value), a.map(() => 0)];
    expectNear(cost('block-qmr', multiples), 140, 6);
    expectNear(cost('block-qmr', [a, b]), 260, 10);
    expectNear(cost('block-qmr', [a, b, addScaled(a, [1, 0], b)]), 260, 10);
    expectNear(cost('block-qmr', [a, multiply(A, a)]), 149, 10);
    expectNear(cost('qmr-seed', multiples), 140, 6);
    expectNear(cost('qmr-seed', [a, multiply(A, a)]), 140, 10);
  });

  it('unrelated columns gain from a block, and not from a seed', () => {
    const rough = [1, 2, 3, 4].map((l) => a.map((_, i) => Math.sin((i + 1) ** 2 * l)));
    expectNear(cost('block-qmr', rough), 468, 40);
    expectNear(cost('qmr-seed', rough), 622, 60);
  });
});

describe.each(methods)('%s', (method) => {
  const { A, columns } = gallery.gaussianSources(5, 12);

  it('counts each product once, with a matrix-free operator and initial guesses', () => {
    let products = 0;
    const plain = matrixFree(A);
    const counted =
      (name: 'multiply' | 'multiplyAdjoint') => (x: Float64Array, out: Float64Array) => {
        products++;
        plain[name](x, out);
      };
    const operator = {
      ...plain,
      multiply: counted('multiply'),
      multiplyAdjoint: counted('multiplyAdjoint'),
    };
    const x0 = columns.map((b, k) => randomVector(b.length, k));
    const results = solveMany(operator, columns, { method, tolerance, x0, out: x0, history: true });
    expectSolved(A, columns, results);
    expect(totalProducts(results)).toBe(products);
    for (const [k, { x, history, iterations }] of results.entries()) {
      expect(x).toBe(x0[k]);
      expect(history).toHaveLength(iterations + 1);
    }
  });

  it('only rescales x when A and each column are scaled apart', () => {
    const powers = [300, -300, 0, 700, -40].map((power) => 2 ** power);
    const scaled = columns.map((b, k) => b.map((value) => value * powers[k]));
    const expected = solveMany(A, columns, { method });
    for (const [k, { x, iterations }] of solveMany(scaledMatrix(A, 2 ** 300), scaled, {
      method,
    }).entries()) {
      expect(iterations).toBe(expected[k].iterations);
      expect(
        relativeError(
          x.map((value) => (value * 2 ** 300) / powers[k]),
          expected[k].x,
        ),
      ).toBeLessThan(1e-12);
    }
  });

  it('at a limit, gives each column its own status and an iterate no worse than its guess', () => {
    const results = solveMany(A, [...columns, columns[0].map(() => 0)], {
      method,
      maxIterations: 3,
    });
    expect(results.pop()).toMatchObject({ converged: true, iterations: 0, matvecs: 0 });
    for (const [k, result] of results.entries()) {
      expect(result).toMatchObject({ status: 'max-iterations', iterations: 3 });
      expect(result.relativeResidual).toBeCloseTo(residual(A, result.x, columns[k]), 12);
      expect(result.relativeResidual).toBeLessThanOrEqual(1);
    }
  });

  it('reports a tolerance out of reach, and an abort', () => {
    for (const { status, relativeResidual } of solveMany(A, columns, {
      method,
      tolerance: 1e-18,
    })) {
      expect(status).toBe('stagnated');
      expect(relativeResidual).toBeLessThan(1e-13);
    }
    const controller = new AbortController();
    const options = { method, signal: controller.signal, onIteration: () => controller.abort() };
    expect(() => solveMany(A, columns, options)).toThrow(AbortError);
  });

  it('solves the consistent column of a singular system, and says so of the other', () => {
    const D = SparseMatrix.fromDense([
      [1, 1, 0],
      [0, 2, 0],
      [0, 0, 0],
    ]);
    const [bad, good] = solveMany(
      D,
      [
        [1, 1, 1],
        [1, 1, 0],
      ],
      { method },
    );
    expect([bad.converged, good.converged]).toEqual([false, true]);
    expect(bad.relativeResidual).toBeLessThanOrEqual(1);
  });

  it('gets past rᵀr = 0, and reports a breakdown that it cannot', () => {
    const D = SparseMatrix.fromDense(
      [0, 1, 2, 3].map((i) => [0, 1, 2, 3].map((j) => (i === j ? i + 1 : 0))),
    );
    const B = [Float64Array.of(1, 0, 0, 1, 1, 0, 0, 1), Float64Array.of(1, 0, 0, 1, 2, 0, 0, 2)];
    expectSolved(D, B, solveMany(D, B, { method, field: 'complex' }));
    const statuses = solveMany(
      cyclicShift(3),
      [
        [1, 0, 0],
        [2, 0, 0],
      ],
      { method },
    ).map(({ status }) => status);
    expect(statuses).toEqual(['breakdown', 'breakdown']);
  });

  it('holds a number of vectors that depends on the columns alone', () => {
    const large = gallery.gaussianSources(4, 50);
    const bytes = storage(large.A, { method }, (solver) => solver.solveMany(large.columns));
    expect(bytes / large.b.byteLength).toBeLessThanOrEqual(
      method === 'qmr-seed' ? 2 * 4 + 8 : 17 * 4,
    );
  });

  it('gives the same bits on a worker', async () => {
    const options = { method, preconditioner: 'ilu0' } as const;
    const solutions = (await solveManyAsync(A, columns, options)).map(({ x }) => x);
    expect(solutions).toEqual(solveMany(A, columns, options).map(({ x }) => x));
  });
});

describe("solveMany's own choice", () => {
  const { A, columns } = gallery.gaussianSources(25, 40);
  const preconditioner = ilu0(A);
  const oneByOne = (B: Float64Array[]) => {
    using solver = createSolver(A, { preconditioner });
    return B.map((b) => solver.solve(b));
  };

  it('takes under half the products on related columns', () => {
    const results = solveMany(A, columns, { preconditioner });
    expectSolved(A, columns, results, 1e-8);
    expect(totalProducts(results)).toBeLessThan(0.5 * totalProducts(oneByOne(columns)));
  });

  it('leaves unrelated columns as they are', () => {
    const B = [1, 2, 3].map((seed) => randomVector(A.rows, 7919 * seed));
    const solutions = solveMany(A, B, { preconditioner }).map(({ x }) => x);
    expect(solutions).toEqual(oneByOne(B).map(({ x }) => x));
  });

  it('takes guesses, zeros, repeats, extreme sizes and more columns than it compares at once', () => {
    const small = gallery.gaussianSources(70, 6);
    const factors = [0, 1e200, 1e-200];
    const B = [
      ...factors.map((factor) => small.b.map((value) => value * factor)),
      small.b,
      ...small.columns,
    ];
    const x0 = B.map((b) => b.map((value) => value / 2));
    expectSolved(
      small.A,
      B,
      solveMany(small.A, B, { preconditioner: 'jacobi', x0, out: x0 }),
      1e-8,
    );
  });

  it('combines complex columns', () => {
    const { A: C, vector } = smallSystem('complex');
    const B = [vector(1), vector(500), addScaled(vector(1), [0.3, 2], vector(500))];
    const results = solveMany(C, B, { preconditioner: 'jacobi' });
    expectSolved(C, B, results, 1e-8);
    const alone = solve(C, B[2], { preconditioner: 'jacobi' }).iterations;
    expect(Math.min(...results.map(({ iterations }) => iterations))).toBeLessThan(alone / 4);
  });
});
