import { im, re } from '#internal/core/scalar.js';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { gallery, jacobi, type Scalar, solve, type SolveOptions, SparseMatrix } from 'skewsolve';
import { twoLevelArnoldi } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import {
  cyclesToConverge,
  multigrid,
  multigridRows,
  optionsOf,
  residualAfter,
  residualRows,
  schwingerCycles,
  type Variant,
  variants,
} from '../../../bench/papers/quadratic-range.js';
import { expectRefusal, expectSolved, expectWithin } from '../../support/block-systems.js';
import { matrixFree, randomMatrix, randomVector } from '../../support/matrices.js';
import {
  addScaled,
  dot,
  krylovBasis,
  minimizeResidual,
  multiply,
  norm,
  project,
  relativeError,
  residual,
  subtract,
} from '../../support/reference.js';

const quadratic = variants.slice(2);

const iterate = (
  A: SparseMatrix,
  b: ArrayLike<number>,
  split: number,
  variant: Variant,
  steps: number,
) =>
  solve(A, b, {
    ...optionsOf(variant, split),
    tolerance: 1e-14,
    maxIterations: steps,
    history: true,
  });

const combination = (V: Float64Array[], c: Scalar[]) =>
  c.reduce(
    (sum, weight, i) => addScaled(sum, [re(weight), im(weight)], V[i]),
    new Float64Array(V[0].length),
  );

describe('twoLevelArnoldi', () => {
  it('keeps both levels orthonormal, and the Arnoldi relation, over 50 steps', () => {
    const { A, b, split } = gallery.hainLust(63);
    const { V, R, H } = twoLevelArnoldi(A, b, { split });
    const U = R[0].map((_, k) =>
      Float64Array.from([0, 1].flatMap((i) => [...combination(V[i], R[i][k])])),
    );
    for (const basis of [...V, U]) {
      const errors = basis.flatMap((v, i) =>
        basis.map((w, j) => norm(subtract(dot(v, w, 'complex'), [Number(i === j), 0]))),
      );
      expect(Math.max(...errors)).toBeLessThan(3e-15);
    }
    expect(H).toHaveLength(50);
    for (const [k, column] of H.entries()) {
      expect(norm(subtract(multiply(A, U[k]), combination(U, column)))).toBeLessThan(
        3e-15 * 2 * 64 ** 2,
      );
    }
  });

  it('keeps the spectrum of the reduced matrix out of the gap', () => {
    const { A, b, split } = gallery.schwinger(32, -0.1);
    expect([A.structure, norm(b).toFixed(6)]).toEqual(['hermitian', '31.487344']);
    const { V } = twoLevelArnoldi(A, b, { split, steps: 20 });
    const X = V.flatMap((basis, block) =>
      basis.map((v) => {
        const padded = new Float64Array(b.length);
        padded.set(v, 2 * split * block);
        return padded;
      }),
    );
    const realForm = X.map((x) => A.multiply(x)).flatMap((image) => {
      const column = X.map((x) => dot(x, image, 'complex'));
      return [column.flat(), column.flatMap(([real, imaginary]) => [-imaginary, real])];
    });
    const { realEigenvalues } = new EigenvalueDecomposition(new Matrix(realForm), {
      assumeSymmetric: true,
    });
    expect(Math.min(...realEigenvalues.map(Math.abs))).toBeGreaterThan(0.008733);
  });
});

describe.each(['real', 'complex'] as const)('on a random %s system', (field) => {
  const [n, split, steps] = [21, 9, 4];
  const width = field === 'complex' ? 2 : 1;
  const [A, b] = [randomMatrix(n, { field, perRow: 8, diagonal: 1 }), randomVector(width * n)];
  const apply = (v: Float64Array) => multiply(A, v);
  const searchSpace = (k: number) => {
    const halves = krylovBasis(apply, b, k, field).flatMap((v) => [
      v.slice().fill(0, width * split),
      v.slice().fill(0, 0, width * split),
    ]);
    let next = 1;
    return krylovBasis(() => halves[next++] ?? halves[0], halves[0], halves.length, field);
  };
  const [X, wider] = [searchSpace(steps), searchSpace(steps + 1)];
  const projected = (v: Float64Array) => project((w) => w, v, wider, wider, field);
  const plain = minimizeResidual((v) => projected(apply(v)), b, X, field);
  const towardsGmres = subtract(
    minimizeResidual(apply, b, krylovBasis(apply, b, steps, field), field),
    plain,
  );
  const p = apply(towardsGmres);
  const alpha = dot(p, subtract(b, apply(plain)))[0] / norm(p) ** 2;
  const expected = [
    project(apply, b, X, X, field),
    plain,
    addScaled(plain, [alpha, 0], towardsGmres),
    minimizeResidual(apply, b, X, field),
  ];

  it.each(quadratic)('%s matches its dense definition, and knows its true residual', (variant) => {
    const { x, history, matvecs } = iterate(A, b, split, variant, steps);
    expect(relativeError(x, expected[quadratic.indexOf(variant)])).toBeLessThan(1e-13);
    expectWithin(history![steps], residual(A, x, b), 1e-12);
    expect(matvecs).toBe(steps + 1);
    const free = solve(matrixFree(A), b, { ...optionsOf(variant, split), maxIterations: steps });
    expect(relativeError(free.x, x)).toBeLessThan(1e-13);
    expect(free.matvecs).toBe(2 * steps + 1);
  });

  it('qgmres ≤ qqgmres ≤ the better of gmres and the plain form, at each step', () => {
    const [, gmres, , unmixed, mixed, least] = variants.map(
      (variant) => iterate(A, b, split, variant, 8).history!,
    );
    for (let k = 1; k <= 8; k++) {
      expect(least[k]).toBeLessThanOrEqual(mixed[k] + 1e-14);
      expect(mixed[k]).toBeLessThanOrEqual(Math.min(gmres[k], unmixed[k]) + 1e-14);
    }
  });

  it.each(quadratic)('%s goes on past a full block, and takes a preconditioner', (variant) => {
    const options = { ...optionsOf(variant, 2), restart: Infinity } as SolveOptions;
    expectSolved({ A, b }, solve(A, b, options));
    expectSolved({ A, b }, solve(A, b, { ...options, preconditioner: jacobi(A) }));
  });
});

// prettier-ignore
describe('on systems of order 4', () => {
  const signs = SparseMatrix.fromDense([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -1, 0], [0, 0, 0, -1]]);
  const triangular = SparseMatrix.fromDense([[2, 0, 1, 2], [0, 2, 3, 4], [0, 0, -1, 0], [0, 0, 0, -1]]);
  const exchange = SparseMatrix.fromDense([[0, 0, 0, 1], [0, 0, 1, 0], [0, 1, 0, 0], [1, 0, 0, 0]]);

  it.each(quadratic)('%s is exact in the one step in which GMRES stagnates', (variant) => {
    expect(iterate(signs, [1, 1, 1, 1], 2, 'gmres', 1).relativeResidual).toBeCloseTo(1, 14);
    expect(iterate(signs, [1, 1, 1, 1], 2, variant, 9)).toMatchObject({ converged: true, iterations: 1 });
    expect(iterate(triangular, [1, 2, 0, 0], 2, variant, 9)).toMatchObject({ converged: true, iterations: 1 });
  });

  it('qfom ends as Theorem 3.7 says', () => {
    expect(iterate(triangular, [3, 7, 1, 1], 2, 'qfom', 9)).toMatchObject({ converged: true, iterations: 1 });
    expect(iterate(triangular, [1, 0, 1, 1], 2, 'qfom', 9)).toMatchObject({ converged: true, iterations: 2 });
  });

  it('qfom steps over a singular Galerkin system, and reports one that it ends on', () => {
    const [one, two] = [1, 2].map((steps) => iterate(exchange, [1, 0, 1, 0], 2, 'qfom', steps));
    expect(one.message).toMatch(/Galerkin system was singular/);
    expect(one.relativeResidual).toBeLessThanOrEqual(1);
    expect(two).toMatchObject({ converged: true, message: 'The residual meets the tolerance.' });
  });

  it.each([0, 4, 1.5])('a split of %s is refused', (split) => {
    expectRefusal(() => solve(exchange, [1, 0, 1, 0], { method: 'qfom', split }), 'ERR_INVALID_ARGUMENT', /split/);
  });
});

describe('the figures', () => {
  it.each(residualRows.slice(0, 2))('$name, to six digits', ({ problem, steps, expected }) => {
    for (const [k, variant] of variants.entries()) {
      expectWithin(residualAfter(problem(), variant, steps), expected[k], 1e-6);
    }
  });

  it.each(variants)('hain-lust(1023), 100 cycles of %s', { tags: 'long' }, (variant) => {
    const { problem, steps, expected } = residualRows[3];
    expectWithin(
      residualAfter(problem(), variant, steps),
      expected[variants.indexOf(variant)],
      0.05,
    );
  });

  it.each(variants)('schwinger(32, −0.1), cycles of %s', { tags: 'long' }, (variant) => {
    const cycles = cyclesToConverge(gallery.schwinger(32, -0.1), variant);
    expect(Math.abs(cycles - schwingerCycles[variants.indexOf(variant)])).toBeLessThanOrEqual(1);
  });

  it('qfom gives up on a saddle-point system with the best iterate that it has seen', () => {
    const { A, b, split } = gallery.stokesChannel(4);
    const { status, x } = solve(A, b, { method: 'qfom', split, restart: 3 });
    expect(['stagnated', 'diverged']).toContain(status);
    expect(residual(A, x, b)).toBeLessThanOrEqual(1);
  });
});

describe('qfom-multigrid', () => {
  it.each(multigridRows.slice(0, 3))('takes $expected cycles for N = $N', ({ N, expected }) => {
    for (const [k, cycles] of expected.entries()) {
      const result = multigrid(N, 'qfom', k + 1);
      expectSolved(gallery.hainLust(N), result, 1e-12);
      expect(Math.abs(result.iterations - cycles)).toBeLessThanOrEqual(1);
    }
  });

  it('stalls with GMRES as the smoother', () => {
    expect(multigrid(1023, 'gmres', 1, 40).relativeResidual).toBeGreaterThan(1e-6);
  });

  it('builds its own levels for any size, and checks those that it is given', () => {
    const problem = gallery.hainLust(200);
    const run = (more = {}) =>
      solve(problem.A, problem.b, { method: 'qfom-multigrid', split: 200, ...more });
    expectSolved(problem, run({ maxIterations: 40 }));
    expectRefusal(
      () => run({ levels: [{ matrix: problem.A }] }),
      'ERR_SIZE_MISMATCH',
      /levels\[0\].matrix/,
    );
    expectRefusal(() => run({ levels: [{ prolong: 1 }] }), 'ERR_UNKNOWN_OPTION', /prolongation/);
  });
});
