import fc from 'fast-check';
import { EigenvalueDecomposition } from 'ml-matrix';
import { ildl, modifiedLdlt, solve, SparseMatrix } from 'skewsolve';
import { expect, it } from 'vitest';
import { randomMatrix, randomVector } from '../../support/matrices.js';
import { residual, toDense } from '../../support/reference.js';
import {
  adjoint,
  applied,
  columnMaximum,
  dense,
  distance,
  factorsOf,
  largest,
  product,
  refusal,
  rightLooking,
  survivors,
  tabulate,
} from './dense.js';

const alpha = (1 + Math.sqrt(17)) / 8;
const plain = { ordering: 'natural', scaling: 'none' } as const;
const indefinite = (n: number, seed: number, field: 'real' | 'complex' = 'real') =>
  randomMatrix(n, { structure: 'hermitian', diagonal: 0.1, seed, field });

function rookPivot(s: number[][], waiting: number[]) {
  let i = waiting[0];
  if (Math.abs(s[i][i]) >= alpha * columnMaximum(s, waiting, i).most) return [i];
  for (;;) {
    const { row, most } = columnMaximum(s, waiting, i);
    const next = columnMaximum(s, waiting, row).most;
    if (Math.abs(s[row][row]) >= alpha * next) return [row];
    if (next <= most * (1 + 1e-12)) return [i, row];
    i = row;
  }
}

it.each([
  [0, Infinity],
  [0.03, Infinity],
  [0.01, 4],
])('equals dense rook elimination at tolerance %d and cap %d', (dropTolerance, fillCap) => {
  for (const seed of [1, 2, 3]) {
    const A = indefinite(24, seed);
    const expected = rightLooking(A, rookPivot, (columns) => {
      for (const column of columns) {
        const sizes = column.map(Math.abs);
        const kept = survivors(sizes, dropTolerance * sizes.reduce((a, b) => a + b), fillCap);
        column.forEach((value, i) => (column[i] = kept[i] ? value : 0));
      }
    });
    const { order, M } = factorsOf(ildl(A, { ...plain, dropTolerance, fillCap }));
    expect(order).toEqual(expected.order);
    expect(distance(M, expected.M)).toBeLessThan(1e-13);
  }
});

it('is exact without dropping, for each structure, ordering and scaling', () => {
  const kinds = fc.constantFrom(
    ['real', 'symmetric'],
    ['complex', 'symmetric'],
    ['complex', 'hermitian'],
    ['complex', 'skew-hermitian'],
  );
  const settings = fc.record({
    ordering: fc.constantFrom('natural', 'rcm', 'amd', 'matched', 'matched-rcm'),
    scaling: fc.constantFrom('none', 'ruiz', 'matching'),
  });
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 18 }),
      fc.nat(),
      kinds,
      settings,
      (n, seed, [field, structure], chosen) => {
        const A = randomMatrix(n, { field, structure, diagonal: 0.1, seed });
        const { L, M } = factorsOf(ildl(A, { ...chosen, dropTolerance: 0 }));
        expect(distance(M, dense(A))).toBeLessThan(1e-13);
        if (chosen.scaling === 'none') expect(largest(L)).toBeLessThanOrEqual(1 / (1 - alpha));
      },
    ),
    { numRuns: 100 },
  );
});

it('has as many negative pivots as A has negative eigenvalues', () => {
  const A = indefinite(30, 4);
  const { realEigenvalues } = new EigenvalueDecomposition(toDense(A));
  const M = ildl(A, { dropTolerance: 0 });
  expect(M.negativePivots()).toHaveLength(realEigenvalues.filter((value) => value < 0).length);
  expect([M.symmetric, M.definite]).toEqual([true, false]);
});

it.each(['real', 'complex'] as const)(
  'is F·diag(±1)·F* for a %s matrix, and F·F* in absolute form',
  (field) => {
    const A = indefinite(20, 5, field);
    const M = ildl(A, { dropTolerance: 0.02 });
    const inverseF = applied(M.halves()[0]);
    const negative = M.negativePivots();
    const signs = tabulate(20, (i, j) => [i !== j ? 0 : negative.includes(i) ? -1 : 1, 0]);
    expect(distance(applied(M), product(adjoint(inverseF), signs, inverseF))).toBeLessThan(1e-13);
    const absolute = ildl(A, { dropTolerance: 0.02, absolute: true });
    expect(distance(applied(absolute), product(adjoint(inverseF), inverseF))).toBeLessThan(1e-13);
    expect(absolute.definite).toBe(true);
  },
);

it('brings MINRES to the solution in two steps with complete factors in absolute form', () => {
  const A = indefinite(200, 6);
  const b = randomVector(200);
  const result = solve(A, b, {
    method: 'minres',
    preconditioner: { kind: 'ildl', dropTolerance: 0, absolute: true },
  });
  expect(result.iterations).toBe(2);
  expect(residual(A, result.x, b)).toBeLessThan(1e-8);
});

it('modified-ldlt replaces each eigenvalue λ of a pivot by max(|λ|, δ)', () => {
  const blocks = (a: number, b: number, c: number, d: number, e: number) =>
    SparseMatrix.fromDense([
      [a, b, 0, 0, 0],
      [b, a, 0, 0, 0],
      [0, 0, c, 0, 0],
      [0, 0, 0, d, 0],
      [0, 0, 0, 0, e],
    ]);
  // The first block has the eigenvalues 4 and −2, and ‖A‖∞ = 5.
  const A = blocks(1, 3, -5, 0, -0.01);
  const delta = 5 * Math.sqrt(Number.EPSILON / 2);
  const { M } = factorsOf(modifiedLdlt(A));
  expect(distance(M, dense(blocks(3, 1, 5, delta, 0.01)))).toBeLessThan(1e-15);
  const raised = factorsOf(modifiedLdlt(A, { eigenvalueFloor: 0.5 })).M;
  expect(distance(raised, dense(blocks(3.25, 0.75, 5, 2.5, 2.5)))).toBeLessThan(1e-15);
});

it('modified-ldlt leaves a well-conditioned definite matrix as it is', () => {
  const A = randomMatrix(20, { structure: 'symmetric', diagonal: 8 });
  expect(distance(factorsOf(modifiedLdlt(A)).M, dense(A))).toBeLessThan(1e-14);
});

it('replaces and counts the pivots of a singular matrix, and still solves a consistent system', () => {
  const A = SparseMatrix.fromDense([
    [1, 2, 0],
    [2, 4, 0],
    [0, 0, 0],
  ]);
  const M = ildl(A);
  expect(M.substitutedPivots).toBe(2);
  expect(residual(A, M.apply([3, 6, 0]), [3, 6, 0])).toBeLessThan(1e-15);
});

it('refuses a matrix without the symmetry that it needs', () => {
  expect(refusal(() => ildl(randomMatrix(6)))).toMatch(/^ERR_STRUCTURE.*'ilut'/);
  const complexSymmetric = randomMatrix(6, { field: 'complex', structure: 'symmetric' });
  expect(refusal(() => ildl(complexSymmetric, { absolute: true }))).toMatch(/complex symmetric/);
});
