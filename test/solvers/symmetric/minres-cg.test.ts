import { factorize, gallery, MinresCg, type MinresCgOptions, solve, SparseMatrix } from 'skewsolve';
import { negativeEigenpairs } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import { forms, laplacianEigenpairs, laplacianRows } from '../../../bench/papers/minres-cg.js';
import { expectRefusal, expectSolved, expectWithin } from '../../support/block-systems.js';
import { matrixFree, randomMatrix, randomVector } from '../../support/matrices.js';
import { addScaled, dot, multiply, norm, relativeError } from '../../support/reference.js';

const method = 'minres-cg';

describe('negativeEigenpairs', () => {
  it.each(laplacianRows.slice(0, 3))(
    'finds all $negative of a grid, repeated ones too',
    ({ m, shift, negative }) => {
      const { values, vectors, products } = negativeEigenpairs(
        gallery.shiftedLaplacian(m, shift).A,
      );
      expect(values).toHaveLength(negative);
      for (const [k, value] of laplacianEigenpairs(m, shift).values.entries())
        expectWithin(values[k], value, 1e-4);
      const errors = vectors.flatMap((v, i) =>
        vectors.map((w, j) => dot(v, w)[0] - Number(i === j)),
      );
      expect(norm(errors)).toBeLessThan(1e-12);
      expect(products).toBeLessThan(1000);
    },
  );

  it.each([0, -8])(
    'agrees with the inertia of a Hermitian matrix with %i on its diagonal',
    (diagonal) => {
      const A = randomMatrix(80, { field: 'complex', structure: 'hermitian', diagonal });
      const { values, vectors } = negativeEigenpairs(matrixFree(A, 'hermitian'));
      expect(values).toHaveLength(factorize(A).inertia!.negative);
      for (const [k, v] of vectors.entries()) {
        expect(norm(addScaled(multiply(A, v), [-values[k], 0], v))).toBeLessThan(1e-3);
      }
    },
  );

  it('keeps to its limits, and refuses a nonsymmetric matrix', () => {
    const { A } = gallery.shiftedLaplacian(16, 400);
    expectRefusal(
      () => negativeEigenpairs(A, { maxEigenpairs: 5 }),
      'ERR_SIZE_LIMIT',
      /more than 5/,
    );
    expectRefusal(
      () => negativeEigenpairs(A, { maxEigenpairProducts: 9 }),
      'ERR_SIZE_LIMIT',
      /9 products/,
    );
    expectRefusal(() => negativeEigenpairs(randomMatrix(5)), 'ERR_STRUCTURE', /symmetric/);
  });
});

describe('minres-cg', () => {
  it.each(laplacianRows)(
    'takes $expected inner steps on lap($m, $shift)',
    ({ m, shift, expected }) => {
      const problem = gallery.shiftedLaplacian(m, shift);
      const common = {
        method,
        eigenpairs: laplacianEigenpairs(m, shift),
        tolerance: 1e-5,
      } as const;
      for (const [k, form] of forms.entries()) {
        const [weak, strong] = (['ilu0', 'ildl'] as const).map((preconditioner) => {
          const result = solve(problem.A, problem.b, { ...common, ...form, preconditioner });
          expectSolved(problem, result, 1e-5);
          expect(result.iterations).toBeLessThanOrEqual(5);
          expect(result.matvecs).toBeGreaterThan(result.innerIterations!);
          return result.innerIterations!;
        });
        expectWithin(weak, expected[k], 0.15);
        expect(strong).toBeLessThan(weak / 4);
      }
    },
  );

  const problem = gallery.shiftedLaplacian(32, 400);
  const eigenpairs = laplacianEigenpairs(32, 400);
  const run = (options: MinresCgOptions) =>
    solve(problem.A, problem.b, {
      method,
      eigenpairs,
      preconditioner: 'ilu0',
      corrected: false,
      tolerance: 1e-5,
      ...options,
    });

  it.each([
    [1e-2, 7, 15],
    [1e-3, 4, 8],
    [1e-6, 2, 4],
    [1e-12, 2, 2],
  ])(
    'with an inner tolerance of %f takes %i and %i outer steps',
    (innerTolerance, loose, tight) => {
      expect(run({ innerTolerance }).iterations).toBe(loose);
      const result = run({ innerTolerance, tolerance: 1e-10 });
      expectSolved(problem, result, 1e-10);
      expect(Math.abs(result.iterations - tight)).toBeLessThanOrEqual(
        innerTolerance > 1e-3 ? 1 : 0,
      );
    },
  );

  it('restarts when loose inner solves stall the recurrence', () => {
    expectSolved(problem, run({ innerTolerance: 0.1 }), 1e-5);
  });

  it('tolerates rough eigenvectors, and reports a missing one', () => {
    const vectors = eigenpairs.vectors.map((v, k) => {
      const error = randomVector(v.length, k + 1);
      return addScaled(v, [1e-2 / norm(error), 0], error);
    });
    expectSolved(problem, run({ eigenpairs: { ...eigenpairs, vectors } }), 1e-5);
    for (const range of [[1], [0, -1]]) {
      const fewer = {
        values: eigenpairs.values.slice(...range),
        vectors: eigenpairs.vectors.slice(...range),
      };
      expect(run({ eigenpairs: fewer })).toMatchObject({
        status: 'indefinite',
        message: expect.stringMatching(/missing/),
      });
    }
  });

  it('keeps to its limits on both levels', () => {
    expect(run({ maxInnerIterations: 60 })).toMatchObject({
      status: 'max-iterations',
      innerIterations: 60,
    });
    expect(run({ maxOuterIterations: 2 })).toMatchObject({
      status: 'max-iterations',
      iterations: 2,
    });
  });

  it("breaks down in the paper's form on diag(1, −1), which the correction solves", () => {
    const A = SparseMatrix.fromDense([
      [1, 0],
      [0, -1],
    ]);
    const options = { method, eigenpairs: { values: [-1], vectors: [[0, 1]] } } as const;
    expect(solve(A, [1, 1], { ...options, corrected: false }).status).toBe('breakdown');
    expect(relativeError(solve(A, [1, 1], options).x, [1, -1])).toBeLessThan(1e-14);
  });

  it('finds the eigenpairs once, and hands them on', () => {
    const small = gallery.shiftedLaplacian(16, 200);
    let products = 0;
    const count = (x: Float64Array) => (products++, small.A.multiply(x));
    const A = { rows: 256, cols: 256, multiply: count };
    using first = new MinresCg(A);
    products = 0;
    using second = new MinresCg(A, { eigenpairs: first.eigenpairs });
    const results = [first.solve(small.b), second.solve(small.b)];
    for (const result of results) expectSolved(small, result);
    expect(products).toBe(results[0].matvecs + results[1].matvecs);

    const b = randomVector(512);
    expectSolved({ A: small.A, b }, solve(small.A, b, { method, field: 'complex' }));
  });

  it('refuses eigenpairs that cannot be right, and a nonsymmetric preconditioner', () => {
    const given = (change: object) => () => run({ eigenpairs: { ...eigenpairs, ...change } });
    expectRefusal(
      given({ values: eigenpairs.values.with(2, 1) }),
      'ERR_INVALID_ARGUMENT',
      /values\[2\]/,
    );
    expectRefusal(given({ vectors: [] }), 'ERR_INVALID_ARGUMENT', /28 vectors/);
    expectRefusal(given({ values: [-1], vectors: [[1]] }), 'ERR_SIZE_MISMATCH', /vectors\[0\]/);
    expectRefusal(() => run({ preconditioner: 'ilut' }), 'ERR_UNFIT_PRECONDITIONER', /symmetric/);
  });
});

describe('abs-ildl', () => {
  it.each(laplacianRows.slice(0, 3))(
    'ends MINRES in two steps on lap($m, $shift) if it drops nothing',
    ({ m, shift }) => {
      const problem = gallery.shiftedLaplacian(m, shift);
      const preconditioner = { kind: 'abs-ildl', dropTolerance: 0 } as const;
      const result = solve(problem.A, problem.b, { method: 'minres', preconditioner });
      expectSolved(problem, result);
      expect(result).toMatchObject({ iterations: 2, preconditioner: 'abs-ildl' });
    },
  );
});
