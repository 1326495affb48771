import * as math from 'mathjs';
import { Matrix, MatrixTransposeView } from 'ml-matrix';
import { SparseMatrix as MlSparseMatrix } from 'ml-sparse-matrix';
import { SparseMatrix, toMathjs } from 'skewsolve';
import { expect, it } from 'vitest';
import { toDense } from '../support/reference.js';

const rows = [
  [1, 0, -2.5],
  [0, 0, 4],
];
const complexRows = [
  [1, math.complex(2, -3)],
  [0, math.complex(0, 4)],
];
const rowsOf = (foreign: unknown) => toDense(SparseMatrix.from(foreign)).map((row) => [...row]);

it.each<[string, unknown]>([
  ['nested arrays', rows],
  ['typed rows', rows.map((row) => Float32Array.from(row))],
  ['mathjs, sparse', math.sparse(rows)],
  ['mathjs, dense', math.matrix(rows)],
  ['mathjs, as JSON', JSON.parse(JSON.stringify(math.sparse(rows)))],
  ...[math.bignumber, math.fraction].map((convert): [string, unknown] => [
    `mathjs, the JSON text of a ${convert.name}`,
    JSON.parse(
      JSON.stringify(
        math.sparse(rows.map((row) => row.map((x) => (convert as typeof math.bignumber)(x)))),
      ),
    ),
  ]),
  ['mathjs, BigNumbers', math.sparse(rows.map((row) => row.map((value) => math.bignumber(value))))],
  ['mathjs, Fractions', math.matrix(rows.map((row) => row.map((value) => math.fraction(value))))],
  ['ml-matrix', new Matrix(rows)],
  ['a view of ml-matrix', new MatrixTransposeView(new Matrix(rows).transpose())],
  ['ml-sparse-matrix', new MlSparseMatrix(rows, undefined)],
])('takes %s', (_, foreign) => {
  expect(rowsOf(foreign)).toEqual(rows);
});

it('takes complex entries among real ones', () => {
  for (const foreign of [complexRows, math.matrix(complexRows), math.sparse(complexRows)]) {
    expect(rowsOf(foreign)).toEqual([
      [1, 0, 2, -3],
      [0, 0, 0, 4],
    ]);
  }
});

it('never makes a large sparse matrix dense', () => {
  const n = 100_000;
  const ml = new MlSparseMatrix(n, n).set(n - 1, 1, 7);
  expect(SparseMatrix.from(ml).toCsr().columnIndices).toEqual(Int32Array.of(1));
  expect(SparseMatrix.from(math.identity(n, n, 'sparse')).nnz).toBe(n);
});

it.each<[unknown, RegExp]>([
  [[[1, '2']], /\[0\]\[1\] is '2'/],
  [[[1, 2], [3]], /rows\[1\] has length 1/],
  [[[math.complex(1, NaN)]], /\[0\]\[0\] is not finite/],
  [math.matrix([[math.unit(1, 'm')]]), /real or complex number/],
  [math.matrix([1, 2]), /rows\[0\] is 1/],
  [null, /nested arrays/],
  [{ rows: 2, columns: 2 }, /nested arrays/],
])('refuses bad input %#', (foreign, message) => {
  expect(() => SparseMatrix.from(foreign)).toThrow(message);
});

it('goes back to a matrix that mathjs can compute with', () => {
  const real = toMathjs(SparseMatrix.from(rows), math);
  expect(real.storage()).toBe('sparse');
  expect(real.toArray()).toEqual(rows);
  expect(math.multiply(real, [1, 1, 2]).toArray().flat()).toEqual([-4, 8]);
  const complex = toMathjs(SparseMatrix.from(complexRows), math);
  expect(math.deepEqual(complex, math.sparse(complexRows))).toBe(true);
});
