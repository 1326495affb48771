import {
  adjointOf,
  blockDiagonalPreconditioner,
  blockOperator,
  blockTriangularPreconditioner,
  Cg,
  createSolver,
  customPreconditioner,
  type Field,
  gallery,
  innerSolver,
  permutedPreconditioner,
  type Preconditioner,
  productPreconditioner,
  scaledPreconditioner,
  solve,
  SparseMatrix,
  sumPreconditioner,
  toSparseMatrix,
  woodburyPreconditioner,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomMatrix, randomVector } from '../../support/matrices.js';
import {
  addScaled,
  dot,
  multiply,
  relativeError,
  residual,
  solveDense,
  toDense,
} from '../../support/reference.js';

const n = 10;

/** The exact inverse of A, by the reference's own elimination. */
function inverseOf(A: SparseMatrix) {
  return customPreconditioner((r) => solveDense(A, r), {
    size: A.rows,
    field: A.field,
    symmetric: A.has('hermitian'),
    definite: A.has('hermitian'),
    applyAdjoint: (r) => solveDense(toSparseMatrix(adjointOf(A)), r),
  });
}

/** Checks that M⁻¹ undoes a map on complex vectors, and that its adjoint is one. */
function expectInverts(M: Preconditioner, apply: (x: Float64Array) => ArrayLike<number>) {
  const [x, y] = [3, 4].map((seed) => randomVector(2 * M.rows, seed));
  const options = { field: 'complex' } as const;
  expect(relativeError(M.apply(apply(x), undefined, options), x)).toBeLessThan(1e-12);
  const forward = dot(y, M.apply(x, undefined, options), 'complex');
  const backward = dot(M.applyAdjoint(y, undefined, options), x, 'complex');
  expect(relativeError(backward, forward)).toBeLessThan(1e-12);
}

describe.each<Field>(['real', 'complex'])('%s compositions', (field) => {
  const width = field === 'complex' ? 2 : 1;
  const [A, B] = [1, 2].map((seed) => randomMatrix(n, { field, seed, diagonal: 4 }));
  const small = randomMatrix(4, { field, diagonal: 4 });
  const entriesOf = (entry: (dense: number[][], i: number, j: number, part: number) => number) => {
    const dense = toDense(A);
    const rows = dense.map((row, i) =>
      row.map((_, k) => entry(dense, i, Math.floor(k / width), k % width)),
    );
    return SparseMatrix.fromDense(rows, { field });
  };

  it('multiply', () => {
    const M = productPreconditioner([inverseOf(A), inverseOf(B), inverseOf(B)]);
    expectInverts(M, (x) => multiply(B, multiply(B, multiply(A, x))));
  });

  it('add with weights', () => {
    const M = sumPreconditioner([inverseOf(A), inverseOf(A)], { weights: [3, -1] });
    expectInverts(M, (x) => multiply(A, x).map((value) => value / 2));
  });

  it('undo a scaling', () => {
    const [rows, columns] = [5, 6].map((seed) => randomVector(n, seed).map(Math.exp));
    const scaled = entriesOf(
      (dense, i, j, part) => rows[i] * dense[i][width * j + part] * columns[j],
    );
    expectInverts(scaledPreconditioner(inverseOf(scaled), { rows, columns }), (x) =>
      multiply(A, x),
    );
  });

  it('undo a permutation', () => {
    const [p, q] = [3, 7].map((step) => Array.from({ length: n }, (_, k) => (step * k + 1) % n));
    const permuted = entriesOf((dense, i, j, part) => dense[p[i]][width * q[j] + part]);
    expectInverts(permutedPreconditioner(inverseOf(permuted), p, q), (x) => multiply(A, x));
    expect(() => permutedPreconditioner(inverseOf(A), p.with(2, p[0]))).toThrow(/order\[2\].*once/);
  });

  it('invert block diagonal and block triangular matrices', () => {
    const parts = [inverseOf(A), inverseOf(small)] as const;
    const below = randomMatrix(4, { field, cols: n });
    const above = randomMatrix(n, { field, cols: 4 });
    for (const [M, upper, lower] of [
      [blockDiagonalPreconditioner(parts), null, null],
      [blockTriangularPreconditioner(parts, { below }), null, below],
      [blockTriangularPreconditioner(parts, { above }), above, null],
    ] as const) {
      const K = toSparseMatrix(
        blockOperator([
          [A, upper],
          [lower, small],
        ]),
      );
      expectInverts(M, (x) => multiply(K, x));
    }
    expect(() => blockTriangularPreconditioner(parts, { below: above })).toThrow(/expected 4×10/);
  });

  it('update by low rank', () => {
    const [U, V] = [5, 6].map((seed) => randomMatrix(n, { field, cols: 2, seed }));
    const C = randomMatrix(2, { field, diagonal: 1 });
    const columnsOf = (M: SparseMatrix) =>
      [0, 1].map((j) => toDense(M).flatMap((row) => row.slice(width * j, width * (j + 1))));
    const M = woodburyPreconditioner(inverseOf(A), {
      U: columnsOf(U),
      V: columnsOf(V),
      C: toDense(C),
    });
    expectInverts(M, (x) =>
      addScaled(multiply(A, x), [1, 0], multiply(U, multiply(C, multiply(V, x, true)))),
    );
  });
});

describe('traits', () => {
  const { A, b } = gallery.poisson(6, 1);
  const definite = inverseOf(A);

  it('follow from the parts', () => {
    const traitsOf = ({ fixed, symmetric, definite }: Preconditioner) => [
      fixed,
      symmetric,
      definite,
    ];
    expect(traitsOf(sumPreconditioner([definite, definite]))).toEqual([true, true, true]);
    expect(traitsOf(sumPreconditioner([definite], { weights: [-1] }))).toEqual([true, true, false]);
    expect(traitsOf(productPreconditioner([definite, definite]))).toEqual([true, false, false]);
    expect(traitsOf(scaledPreconditioner(definite, { rows: b }))).toEqual([true, true, true]);
    expect(traitsOf(sumPreconditioner([definite, innerSolver(new Cg(A))]))).toEqual([
      false,
      true,
      true,
    ]);
  });

  it.each([
    ['gmres', { fixed: false }, /is fixed.*'fgmres'/],
    ['cg', { symmetric: false }, /is symmetric.*'gmres'/],
    ['minres', { definite: false }, /positive definite.*'gmres'/],
  ] as const)('make %s refuse %j, unless overridden', (method, traits, message) => {
    const preconditioner = sumPreconditioner([definite], traits);
    expect(() => solve(A, b, { method, preconditioner })).toThrow(message);
    expect(
      solve(A, b, { method, preconditioner, allowUnsafePreconditioner: true }).iterations,
    ).toBe(1);
  });
});

it('uses any solver as an inner preconditioner, and counts its products', () => {
  const { A, b } = gallery.convectionDiffusion(20, 2);
  const preconditioner = innerSolver(createSolver(A, { method: 'bicgstab' }), { tolerance: 0.01 });
  const result = solve(A, b, { method: 'fgmres', preconditioner });
  expect(residual(A, result.x, b)).toBeLessThan(1e-8);
  expect(result.iterations).toBeLessThanOrEqual(4);
  expect(result.matvecs).toBeGreaterThan(preconditioner.iterations);
});
