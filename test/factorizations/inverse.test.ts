import {
  type Factorization,
  factorize,
  type FactorizeOptions,
  gallery,
  runtimeInfo,
  setSimdLevel,
  setThreads,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it, onTestFinished } from 'vitest';
import { randomMatrix, randomVector } from '../support/matrices.js';
import { dot, multiply, norm, relativeError, residual, toDense } from '../support/reference.js';
import { factorKinds } from './kinds.js';

/** The columns of A⁻¹, each checked by a product with A. */
function inverseColumns(A: SparseMatrix, F: Factorization, indices: number[]) {
  const width = A.field === 'complex' ? 2 : 1;
  return indices.map((j) => {
    const unit = new Float64Array(A.rows * width);
    unit[j * width] = 1;
    const { x } = F.solve(unit, { tolerance: 1e-13 });
    expect(residual(A, x, unit)).toBeLessThan(1e-12 * (1 + norm(x)));
    return x;
  });
}

function expectInverseEntries(A: SparseMatrix, F: Factorization) {
  const width = A.field === 'complex' ? 2 : 1;
  const columns = inverseColumns(A, F, [...Array(A.rows).keys()]);
  const level = 1e-9 * Math.max(...columns.map(norm));
  const entry = (i: number, j: number) => [...columns[j].subarray(i * width, (i + 1) * width)];
  const expectNear = (found: ArrayLike<number>, expected: number[]) => {
    expect(found).toHaveLength(expected.length);
    expect(norm(expected.map((value, k) => value - found[k]))).toBeLessThan(level);
  };
  expectNear(
    F.inverseDiagonal(),
    columns.flatMap((_, i) => entry(i, i)),
  );

  const { rowPointers, columnIndices } = A.toCsr();
  for (const [i, row] of toDense(F.selectedInverse()).entries()) {
    const expected = Array<number>(row.length).fill(0);
    for (const j of columnIndices.subarray(rowPointers[i], rowPointers[i + 1])) {
      expected.splice(j * width, width, ...entry(i, j));
    }
    expectNear(row, expected);
  }
}

describe('entries of the inverse', () => {
  it.each(factorKinds)('are right for %s', (_, make, options) => {
    const A = make();
    expectInverseEntries(A, factorize(A, options));
  });

  it('are those of the closed form for a second difference', () => {
    const n = 500;
    const { A } = gallery.poisson(n, 1);
    const scale = A.toCsr().values[0] / 2;
    const exact = Array.from({ length: n }, (_, i) => ((i + 1) * (n - i)) / (n + 1) / scale);
    expect(relativeError(factorize(A).inverseDiagonal(), exact)).toBeLessThan(1e-11);
  });

  it.each([
    ['general', 70, 2],
    ['skew', 70, 2],
    ['symmetric', 300, 4],
  ] as const)(
    'come through delayed pivots of a %s matrix',
    { tags: 'long' },
    (structure, order, seed) => {
      const A = randomMatrix(order, { structure, perRow: 2, diagonal: 0.01, seed });
      const F = factorize(A, { pivotThreshold: 1 });
      expect(F.delays).toBeGreaterThan(0);
      expectInverseEntries(A, F);
    },
  );

  it.each(['real', 'complex'] as const)(
    'are right in large %s fronts at every SIMD level, and the same on any number of threads',
    (field) => {
      const { simdLevel, simdLevels, threads } = runtimeInfo();
      onTestFinished(() => {
        setSimdLevel(simdLevel);
        setThreads(threads);
      });
      const A = randomMatrix(700, { field, diagonal: 4, perRow: 4 });
      const F = factorize(A);
      const width = field === 'complex' ? 2 : 1;
      const sampled = [0, 123, 456, 699];
      const columns = inverseColumns(A, F, sampled);
      for (const level of simdLevels) {
        setSimdLevel(level);
        const [alone, shared] = [1, 3].map((count) => (setThreads(count), F.inverseDiagonal()));
        expect(shared).toEqual(alone);
        for (const [k, j] of sampled.entries()) {
          expect(alone[j * width]).toBeCloseTo(columns[k][j * width], 12);
        }
      }
    },
  );

  it('keep the symmetry, and include the zeros that A keeps', () => {
    const A = SparseMatrix.fromDense(
      [
        [2, 1, 0],
        [1, 2, 1],
        [0, 1, 2],
      ],
      { keepZeros: true },
    );
    const Z = factorize(A).selectedInverse();
    expect(Z.structure).toBe('symmetric');
    expect(toDense(Z)[0][2]).toBeCloseTo(0.25, 14);
  });

  it('are refused where there is no inverse, and obey the limits', () => {
    const singular = factorize(
      SparseMatrix.fromDense([
        [1, 1],
        [1, 1],
      ]),
    );
    expect(() => singular.inverseDiagonal()).toThrow(/no inverse: its rank is 1/);
    expect(() => factorize(randomMatrix(5, { cols: 3 })).selectedInverse()).toThrow(/'qr'/);
    expect(() => factorize(SparseMatrix.fromDense([[1e-310]])).inverseDiagonal()).toThrow(
      /too large/,
    );
    const F = factorize(gallery.poisson(5).A);
    expect(() => F.inverseDiagonal({ signal: AbortSignal.abort() })).toThrow(/aborted/);
    expect(factorize(SparseMatrix.fromDense([])).inverseDiagonal()).toHaveLength(0);
  });
});

describe('half solves', () => {
  const definite = (field: 'real' | 'complex') =>
    randomMatrix(90, { field, structure: 'hermitian', diagonal: 12 });
  const lopsided = () =>
    SparseMatrix.fromDense([
      [1e-3, 0.03, 0],
      [0.03, 1, 0.1],
      [0, 0.1, 1],
    ]);

  it.each<[string, () => SparseMatrix, FactorizeOptions]>([
    ['cholesky', () => definite('real'), { method: 'cholesky' }],
    ['complex ldl', () => definite('complex'), {}],
    ['single precision', () => definite('real'), { precision: 'single' }],
    ['strict pivoting', lopsided, { ordering: 'dense' }],
  ])('are with a G for which A = G·G*, after %s', (_, make, options) => {
    const A = make();
    const F = factorize(A, options);
    const [b, z] = [1, 2].map((seed) => randomVector(A.rows * (A.field === 'real' ? 1 : 2), seed));
    expect(residual(A, F.halfSolveAdjoint(F.halfSolve(b)), b)).toBeLessThan(1e-12);
    expect(relativeError(F.halfSolve(multiply(A, F.halfSolveAdjoint(z))), z)).toBeLessThan(1e-12);
    const [left, right] = [dot(z, F.halfSolve(b), A.field), dot(F.halfSolveAdjoint(z), b, A.field)];
    expect(relativeError(left, right)).toBeLessThan(1e-12);
  });

  it("keep A's numbering on both sides, and take complex vectors", () => {
    const F = factorize(
      SparseMatrix.fromDense([
        [4, 0, 0],
        [0, 9, 0],
        [0, 0, 0.25],
      ]),
    );
    expect([...F.halfSolve([2, 6, 1.5])]).toEqual([1, 2, 3]);
    const mixed = F.halfSolveAdjoint([2, 4, 3, 0, 0, 1], { field: 'complex' });
    expect([...mixed]).toEqual([1, 2, 1, 0, 0, 2]);
  });

  it('name what is wrong', () => {
    const indefinite = SparseMatrix.fromDense([
      [0, 1],
      [1, 0],
    ]);
    expect(() => factorize(indefinite).halfSolve([1, 1])).toThrow(/1 negative/);
    const A = definite('real');
    expect(() => factorize(A, { method: 'lu' }).halfSolve(randomVector(90))).toThrow(/'cholesky'/);
    expect(() => factorize(A).halfSolve([1])).toThrow(/^b /);
    expect(() => factorize(A).halfSolveAdjoint(Array<number>(90).fill(NaN))).toThrow(/^z\[0\]/);
  });
});

it('gives the same off the event loop', { tags: 'long' }, async () => {
  const { A, b } = gallery.poisson(8);
  const F = factorize(A);
  expect(await F.inverseDiagonalAsync()).toEqual(F.inverseDiagonal());
  expect((await F.selectedInverseAsync()).toCsr()).toEqual(F.selectedInverse().toCsr());
  expect(await F.halfSolveAsync(b)).toEqual(F.halfSolve(b));
  expect(await F.halfSolveAdjointAsync(b)).toEqual(F.halfSolveAdjoint(b));
});
