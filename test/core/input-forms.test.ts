import * as math from 'mathjs';
import { Matrix } from 'ml-matrix';
import {
  createSolver,
  expMultiply,
  factorize,
  leastSquares,
  solve,
  solveAsync,
  solveBatchAsync,
  solveMany,
  solveManyAsync,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { relativeError } from '../support/reference.js';

const A = SparseMatrix.fromDense([
  [2, 1],
  [1, 3],
]);
const column = [[3], [4]];
const expectX = (result: { x: Float64Array }, x: number[]) => {
  expect(result.x).toHaveLength(x.length);
  expect(relativeError(result.x, x)).toBeLessThan(1e-8);
};

describe('a right-hand side', () => {
  it.each([
    ['nested arrays', column],
    ['typed rows', column.map((row) => Float64Array.from(row))],
    ['a mathjs column', math.matrix(column)],
    ['a mathjs vector', math.matrix([3, 4])],
    ['a sparse mathjs column', math.sparse(column)],
    ['fractions', math.matrix([math.fraction(6, 2), math.fraction(4)])],
    ['an ml-matrix column', Matrix.columnVector([3, 4])],
  ])('may be %s', (_name, b) => {
    for (const result of [solve(A, b), factorize(A).solve(b), ...solveMany(A, [b, b])]) {
      expectX(result, [1, 1]);
    }
    expectX(leastSquares(A, b), [1, 1]);
    expectX(expMultiply(A, b, { t: 0 }), [3, 4]);
    expectX(solve(A.times({ re: 0, im: 1 }), b), [0, -1, 0, -1]);
  });

  it('makes the solve complex if an entry is', () => {
    const b = math.matrix([[math.complex(3, 1)], [math.complex(4, 3)]]);
    expectX(solve(A, b), [1, 0, 1, 1]);
    expectX(solveMany(A, [column, b])[0], [1, 0, 1, 0]);
    expect(() => solve(A, b, { field: 'real' })).toThrow("b is complex, so pass field: 'complex'.");
  });

  it.each<[unknown, RegExp]>([
    [[[3, 4]], /b\[0\] has 2 entries; expected 1/],
    [[[3], [null]], /b\[1\]\[0\] is null/],
    [[[3], [NaN]], /b\[1\]\[0\] is not finite/],
    [[[3], [4], [5]], /b has length 3; expected 2/],
    [[{ re: 3, im: 4 }], /b has length 2; expected 4/],
    [
      math.matrix([
        [1, 2],
        [3, 4],
      ]),
      /b has 2 columns; expected 1.*solveMany/,
    ],
    [Matrix.rowVector([3, 4]), /b has 2 columns/],
  ])('is refused as %j', (b, message) => {
    expect(() => solve(A, b as number[])).toThrow(message);
  });
});

describe('a bare function', () => {
  const returning = (x: Float64Array) => A.multiply(x);
  const writing = (x: Float64Array, out: Float64Array) => void A.multiply(x, out);

  it('stands for a matrix of the size of b', async () => {
    const results = [
      solve(returning, [3, 4]),
      solve(writing, column, { method: 'cg' }),
      solve(writing, [3, 0], { fixed: { indices: [1], values: 1 } }),
      ...solveMany(returning, [column, [3, 4]]),
      await solveAsync(writing, [3, 4]),
      ...(await solveManyAsync(writing, [column])),
      ...(await solveBatchAsync([{ A: writing, b: column }])),
    ];
    for (const result of results) expectX(result, [1, 1]);
    expectX(
      expMultiply((x) => x, [1, 2]),
      [Math.E, 2 * Math.E],
    );
  });

  it('is given complex vectors in a complex solve', () => {
    const byI = (x: Float64Array) => [-x[1], x[0]];
    expectX(solve(byI, [1, 2], { field: 'complex' }), [2, -1]);
    expectX(solve(byI, [{ re: 1, im: 2 }]), [2, -1]);
  });

  it('is refused where nothing gives the size', () => {
    expect(() => createSolver(returning as never)).toThrow(/only where b gives its size/);
    expect(() => solve(() => [1], [3, 4])).toThrow(/result of multiply has length 1; expected 2/);
  });
});
