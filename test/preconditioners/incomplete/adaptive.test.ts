// The default strategy of ilut, ildl and skew-ildl, and the elimination that ict shares with it.
import fc from 'fast-check';
import {
  factorize,
  gallery,
  ict,
  ildl,
  ilut,
  type IncompleteFactorization,
  runtimeInfo,
  setMemoryBudget,
  setThreads,
  skewIldl,
  solve,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { incompleteKernels } from '#internal/native/incomplete.js';
import { onEveryKernelPath } from '../../support/kernel-paths.js';
import { randomMatrix, randomStream, randomVector } from '../../support/matrices.js';
import { relativeError } from '../../support/reference.js';
import { dense, distance, factorsOf, refusal } from './dense.js';

const from = (dropTolerance: number) => ({ strategy: 'adaptive', dropTolerance }) as const;
const solutionFor = (A: SparseMatrix) => randomVector(A.rows * (A.field === 'complex' ? 2 : 1));

/** The steps of GMRES to a solution, which is checked. */
function stepsWith(A: SparseMatrix, preconditioner: IncompleteFactorization): number {
  const x = solutionFor(A);
  const result = solve(A, A.multiply(x), { method: 'gmres', preconditioner, tolerance: 1e-10 });
  expect(relativeError(result.x, x)).toBeLessThan(1e-5);
  return result.iterations;
}

const kinds = [
  ['ilut', 'real', 'general', ilut],
  ['ilut', 'complex', 'general', ilut],
  ['ildl', 'real', 'symmetric', ildl],
  ['ildl', 'complex', 'symmetric', ildl],
  ['ildl', 'complex', 'hermitian', ildl],
  ['ildl', 'complex', 'skew-hermitian', ildl],
  ['skew-ildl', 'real', 'skew', skewIldl],
  ['skew-ildl', 'complex', 'skew', skewIldl],
] as const;

describe.each(kinds)('%s of a %s %s matrix', (_, field, structure, build) => {
  const sample = (n: number, seed: number) =>
    randomMatrix(n, {
      structure,
      field,
      seed,
      perRow: 6,
      diagonal: structure === 'skew' ? 0 : 0.01,
    });

  it('reproduces A without dropping', () => {
    fc.assert(
      fc.property(fc.integer({ min: 3, max: 8 }), fc.nat(), (half, seed) => {
        const A = sample(2 * half, seed);
        const M = build(A, from(0));
        fc.pre(M.substitutedPivots === 0);
        expect(distance(factorsOf(M).M, dense(A))).toBeLessThan(1e-11);
      }),
      { numRuns: 6 },
    );
  });

  it('inverts an A that takes several tasks and has large stages', () => {
    using A = sample(400, 1);
    const x = solutionFor(A);
    onEveryKernelPath(
      (path) => {
        using M = build(A, from(0));
        expect(relativeError(M.apply(A.multiply(x)), x), path).toBeLessThan(1e-8);
      },
      [2],
    );
  });

  it('drops less until it works', () => {
    using A = sample(200, 2);
    using M = build(A, from(0.9));
    expect(M.dropTolerance).toBeLessThan(0.1);
    expect(M.warning).toBeUndefined();
    expect(stepsWith(A, M)).toBeLessThan(40);
  });
});

it('ends as the complete factor where nothing can be dropped', () => {
  const { A } = gallery.iso(6);
  using M = skewIldl(A, from(1e9));
  expect([M.dropTolerance, stepsWith(A, M)]).toEqual([0, 1]);
  expect(skewIldl(A, { strategy: 'fixed' }).dropTolerance).toBeUndefined();
});

it('keeps the factors that it has if better ones exceed the memory budget', () => {
  const { A } = gallery.iso(20);
  const { memoryBudget, memoryInUse } = runtimeInfo();
  setMemoryBudget(memoryInUse + 9e6);
  try {
    using M = skewIldl(A, from(1e9));
    expect(M.dropTolerance).toBeGreaterThan(0);
    expect(M.warning).toMatch(/memory budget/);
  } finally {
    setMemoryBudget(memoryBudget);
  }
});

describe('skew-ildl', () => {
  it.each([
    ['a grid', gallery.iso(12)],
    ['a plane', gallery.plane(40)],
    ['a graph with triangles', gallery.nine(30)],
  ])('stays near the complete factor on %s, where no direction dominates', (_, { A }) => {
    using M = skewIldl(A);
    using complete = factorize(A);
    expect(M.fill).toBeLessThan(1.1 * complete.fill);
    expect(stepsWith(A, M)).toBeLessThanOrEqual(12);
  });

  it('stays far below it where one does', () => {
    const { A } = gallery.aniso(16);
    using M = skewIldl(A);
    using complete = factorize(A);
    expect(M.fill).toBeLessThan(complete.fill / 2);
    expect(stepsWith(A, M)).toBeLessThanOrEqual(15);
  });

  it('has a definite form for skew-minres', () => {
    const { A, b, x } = gallery.iso(6);
    using preconditioner = skewIldl(A, { ...from(0), absolute: true });
    const result = solve(A, b, { method: 'skew-minres', preconditioner });
    expect(result.iterations).toBe(2);
    expect(relativeError(result.x, x ?? b)).toBeLessThan(1e-9);
  });
});

it.each(['adaptive', 'fixed'] as const)(
  '%s ilut adds nothing to a shuffled triangle',
  (strategy) => {
    const n = 3000;
    const random = randomStream(5);
    const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
    for (let i = 0; i < n; i++) {
      for (let k = 0; k < (i > 0 ? 4 : 1); k++) {
        const j = k === 0 ? i : Math.floor(Math.abs(random()) * i) % i;
        rowIndices.push((i * 7) % n);
        columnIndices.push((j * 11) % n);
        values.push(k === 0 ? 4 : 1);
      }
    }
    using A = SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices, columnIndices, values });
    using M = ilut(A, { strategy, dropTolerance: 0 });
    expect([M.fill, stepsWith(A, M)]).toEqual([A.nnz, 1]);
  },
);

it.each([
  ['ict', ict, gallery.poisson(70, 2)],
  ['ildl', ildl, gallery.poisson(70, 2)],
  ['ilut', ilut, gallery.convectionDiffusion(60, 2)],
  ['skew-ildl', skewIldl, gallery.nine(60)],
] as const)(
  '%s runs as tasks, with the same bits on any number of threads',
  (_, build, { A, b }) => {
    const { threads } = runtimeInfo();
    const [one, three] = [1, 3].map((count) => {
      setThreads(count);
      using M = build(A);
      expect(incompleteKernels.incompleteReport(M.handle).criticalPath).toBeLessThan(0.6);
      return M.apply(b);
    });
    setThreads(threads);
    expect(relativeError(three, one)).toBe(0);
  },
);

it('leaves no say in what it chooses itself', () => {
  const { A } = gallery.poisson(3);
  expect(refusal(() => ilut(A, { strategy: 'adaptive', ordering: 'rcm' }))).toMatch(
    /^ERR_INVALID_ARGUMENT: ordering.*'adaptive'/,
  );
  expect(refusal(() => ildl(A, { strategy: 'adaptive', fillCap: 3 }))).toMatch(/fillCap/);
});
