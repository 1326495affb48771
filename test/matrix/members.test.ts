import {
  type Field,
  gallery,
  runtimeInfo,
  setThreads,
  solveMany,
  SparseMatrix,
  sumOf,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomMatrix, randomVector } from '../support/matrices.js';
import { multiply, type Pair, relativeError, toDense } from '../support/reference.js';

type Entry = (i: number, j: number) => Pair;

const range = (n: number) => Array.from({ length: n }, (_, k) => k);
const times = (a: Pair, b: Pair): Pair => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];
const sum = (terms: Pair[]) => terms.reduce<Pair>((s, t) => [s[0] + t[0], s[1] + t[1]], [0, 0]);
const inField = (pairs: Pair[], field: Field) =>
  pairs.flatMap(([re, im]) => (field === 'real' ? [re] : [re, im]));

function entriesOf(A: SparseMatrix): Entry {
  const rows = toDense(A);
  return (i, j) => (A.field === 'real' ? [rows[i][j], 0] : [rows[i][2 * j], rows[i][2 * j + 1]]);
}

function expectEntries(A: SparseMatrix, rows: number, cols: number, expected: Entry) {
  expect([A.rows, A.cols]).toEqual([rows, cols]);
  const all = (entry: Entry) => range(rows).flatMap((i) => range(cols).flatMap((j) => entry(i, j)));
  const wanted = all(expected);
  const gaps = all(entriesOf(A)).map((value, k) => Math.abs(value - wanted[k]));
  expect(gaps.reduce((largest, gap) => Math.max(largest, gap), 0)).toBeLessThan(1e-13);
  expectSortedRows(A);
}

function expectSortedRows(A: SparseMatrix) {
  const { rowIndices, columnIndices: j } = A.toTriplets();
  expect(rowIndices.every((i, k) => i !== rowIndices[k + 1] || j[k] < j[k + 1])).toBe(true);
}

describe.each<[string, SparseMatrix]>([
  ['a wide real', randomMatrix(7, { cols: 11 })],
  ['a tall complex', randomMatrix(11, { cols: 7, field: 'complex' })],
  ['a symmetric', randomMatrix(9, { structure: 'symmetric', diagonal: 2 })],
  ['a skew', randomMatrix(9, { structure: 'skew' })],
  ['a Hermitian', randomMatrix(9, { structure: 'hermitian', field: 'complex', diagonal: 2 })],
  ['a banded', randomMatrix(9, { layout: 'diagonals', diagonal: 2 })],
])('%s matrix', (_name, A) => {
  const { rows, cols, field } = A;
  const a = entriesOf(A);
  const zero: Pair = [0, 0];

  it('gives its entries', () => {
    expect(A.toDense().map((row) => [...row])).toEqual(toDense(A));
    expect(SparseMatrix.fromTriplets(A.toTriplets()).toCsr()).toEqual(A.toCsr());
    for (const i of range(rows)) {
      const expected = range(cols).map((j) => a(i, j));
      expect(range(cols).map((j): unknown => A.get(i, j))).toEqual(
        expected.map(([re, im]) => (field === 'real' ? re : { re, im })),
      );
    }
    for (const offset of [0, 2, -3, 50]) {
      const within = range(rows).filter((i) => i + offset >= 0 && i + offset < cols);
      const expected = within.map((i) => a(i, i + offset));
      expect([...A.diagonal(offset)]).toEqual(inField(expected, field));
    }
  });

  it('gives sums and norms', () => {
    const byRows = range(rows).map((i) => range(cols).map((j) => a(i, j)));
    const byColumns = range(cols).map((j) => range(rows).map((i) => a(i, j)));
    expect(relativeError(A.rowSums(), inField(byRows.map(sum), field))).toBeLessThan(1e-14);
    expect(relativeError(A.columnSums(), inField(byColumns.map(sum), field))).toBeLessThan(1e-14);
    const size = (line: Pair[]) => line.reduce((total, entry) => total + Math.hypot(...entry), 0);
    expect(A.norm()).toBeCloseTo(Math.hypot(...byRows.flat(2)), 13);
    expect(A.norm('infinity')).toBeCloseTo(Math.max(...byRows.map(size)), 13);
    expect(A.norm('one')).toBeCloseTo(Math.max(...byColumns.map(size)), 13);
    expect(A.norm('max')).toBeCloseTo(Math.max(...byRows.flat().map((e) => size([e]))), 13);
  });

  it('gives transposes, triangles and submatrices', () => {
    expectEntries(A.transpose(), cols, rows, (i, j) => a(j, i));
    expectEntries(A.adjoint(), cols, rows, (i, j) => [a(j, i)[0], -a(j, i)[1]]);
    expectEntries(A.lowerTriangle(), rows, cols, (i, j) => (j <= i ? a(i, j) : zero));
    expectEntries(A.lowerTriangle(-1), rows, cols, (i, j) => (j < i ? a(i, j) : zero));
    expectEntries(A.upperTriangle(), rows, cols, (i, j) => (j >= i ? a(i, j) : zero));
    expectEntries(A.upperTriangle(2), rows, cols, (i, j) => (j >= i + 2 ? a(i, j) : zero));
    const lists = [[], [1, 2, 5], [6, 0, 3, 2], [4, 1, 4, 4, 0]];
    for (const I of lists) {
      expectEntries(A.submatrix(I, null), I.length, cols, (i, j) => a(I[i], j));
      for (const J of lists) {
        expectEntries(A.submatrix(I, J), I.length, J.length, (i, j) => a(I[i], J[j]));
      }
    }
  });

  it('is scaled by real or complex numbers', () => {
    const [left, right] = [randomVector(rows), randomVector(2 * cols, 2)];
    const l = (i: number): Pair => [left[i], 0];
    const r = (j: number): Pair => [right[2 * j], right[2 * j + 1]];
    expectEntries(A.scaled(left, null), rows, cols, (i, j) => times(l(i), a(i, j)));
    expectEntries(A.scaled(null, right), rows, cols, (i, j) => times(a(i, j), r(j)));
    expectEntries(A.scaled(left, right), rows, cols, (i, j) => times(times(l(i), a(i, j)), r(j)));
    expectEntries(A.times(-3), rows, cols, (i, j) => times([-3, 0], a(i, j)));
    expectEntries(A.times({ re: 1, im: 2 }), rows, cols, (i, j) => times([1, 2], a(i, j)));
    expect(A.scaled(left).field).toBe(field);
  });

  it.each(['real', 'complex'] as const)('is multiplied by a %s matrix', (ofB) => {
    const B = randomMatrix(cols, { cols: 4, field: ofB, seed: 5 });
    const b = entriesOf(B);
    const dot: Entry = (i, j) => sum(range(cols).map((k) => times(a(i, k), b(k, j))));
    expectEntries(A.times(B), rows, 4, dot);
    expectEntries(A.kron(B), rows * cols, cols * 4, (i, j) =>
      times(a(Math.floor(i / cols), j >> 2), b(i % cols, j % 4)),
    );
  });

  it('has Gram matrices that are symmetric to the bit', () => {
    for (const B of [A.adjoint(), A.transpose()]) {
      const [G, b] = [B.times(A), entriesOf(B)];
      expectEntries(G, cols, cols, (i, j) => sum(range(rows).map((k) => times(b(i, k), a(k, j)))));
    }
    const [H, S] = [A.adjoint().times(A), A.times(A.transpose())];
    expect([H.has('hermitian'), S.has('symmetric')]).toEqual([true, true]);
    expect([H.isRounded, S.isRounded]).toEqual([false, false]);
  });
});

describe.each([
  ['real', 'general', 'automatic'],
  ['real', 'symmetric', 'automatic'],
  ['real', 'shifted-skew', 'half-tiles'],
  ['complex', 'hermitian', 'automatic'],
  ['complex', 'symmetric', 'automatic'],
  ['complex', 'skew-hermitian', 'automatic'],
] as const)('a large result from a %s %s matrix', (field, structure, layout) => {
  const n = 900;
  const A = randomMatrix(n, { field, structure, layout, diagonal: 2, perRow: 5 });
  const shuffled = range(n - 50).map((k) => (k * 7) % n);
  const selector = (list: number[]) =>
    SparseMatrix.fromCsr({
      rows: list.length,
      cols: n,
      rowPointers: range(list.length + 1),
      columnIndices: list,
      values: list.map(() => 1),
    });

  /** It equals a matrix built from its entries, both before and after its first product. */
  function expectToActAs(B: SparseMatrix, expected: (x: Float64Array) => Float64Array) {
    const [x, entries] = [randomVector(B.cols * (field === 'real' ? 1 : 2)), B.toCsr()];
    const built = SparseMatrix.fromCsr(entries);
    expectSortedRows(B);
    expect([B.structures, B.nnz, B.constantDiagonal]).toEqual([
      built.structures,
      built.nnz,
      built.constantDiagonal,
    ]);
    expect(B.rowSummary.largest).toBeCloseTo(built.rowSummary.largest, 10);
    expect(B.rowSummary.least).toBeCloseTo(built.rowSummary.least, 10);
    expect(relativeError(multiply(entries, x), expected(x))).toBeLessThan(1e-14);
    expect(relativeError(B.multiply(x), expected(x))).toBeLessThan(1e-14);
    expect(relativeError(B.multiplyAdjoint(x), multiply(entries, x, true))).toBeLessThan(1e-14);
    expect(relativeError(B.toCsr().values, entries.values)).toBe(0);
  }

  it('is a slice in any order, also of a slice', () => {
    for (const list of [shuffled.toSorted((i, j) => i - j), shuffled, [3, ...shuffled, 3]]) {
      const P = selector(list);
      const sliced = (x: Float64Array) => multiply(P, multiply(A, multiply(P, x, true)));
      const all = range(list.length);
      expectToActAs(A.submatrix(list, list), sliced);
      expectToActAs(A.submatrix(list, list).submatrix(all, all), sliced);
    }
  });

  it('is an adjoint, a square or a Gram matrix', () => {
    const adjoint = (x: Float64Array) => multiply(A, x, true);
    expectToActAs(A.adjoint(), adjoint);
    expectToActAs(A.adjoint().adjoint(), (x) => multiply(A, x));
    expectToActAs(A.times(A), (x) => multiply(A, multiply(A, x)));
    expectToActAs(A.adjoint().times(A), (x) => adjoint(multiply(A, x)));
  });
});

describe('the constructors', () => {
  it('make identities, zeros and diagonals', () => {
    expectEntries(SparseMatrix.identity(3), 3, 3, (i, j) => [Number(i === j), 0]);
    expect(SparseMatrix.identity(2, { field: 'complex' }).get(1, 1)).toEqual({ re: 1, im: 0 });
    expect(SparseMatrix.identity(0).toDense()).toEqual([]);
    expectEntries(SparseMatrix.zeros(2, 3), 2, 3, () => [0, 0]);
    for (const offset of [0, 2, -1]) {
      const D = SparseMatrix.fromDiagonal([1, 2, 3, 4], { field: 'complex', offset });
      expect([D.rows, D.nnz, ...D.diagonal(offset)]).toEqual([2 + Math.abs(offset), 2, 1, 2, 3, 4]);
    }
  });

  it('join blocks of any count, shape and field', () => {
    const [A, B] = [randomMatrix(3, { cols: 2 }), randomMatrix(3, { cols: 4, field: 'complex' })];
    const C = randomMatrix(1, { cols: 4 });
    const [a, b, c] = [A, B, C].map(entriesOf);
    const whole = SparseMatrix.fromBlocks([
      [A, B, A],
      [null, C, undefined],
    ]);
    expectEntries(whole, 4, 8, (i, j) => {
      if (j >= 2 && j < 6) return i < 3 ? b(i, j - 2) : c(0, j - 2);
      return i < 3 ? a(i, j % 6) : [0, 0];
    });
    expect(SparseMatrix.fromBlocks([]).rows).toBe(0);
  });
});

describe('matrix algebra', () => {
  it.each([
    [300, 300, 4],
    [900, 900, 25],
    [200, 1.2e7, 12],
  ])('sorts the rows of a product of order %i with %i columns', (n, cols, perRow) => {
    const [A, B] = [randomMatrix(n, { perRow }), randomMatrix(n, { cols, perRow, seed: 2 })];
    using C = A.times(B);
    expectSortedRows(C);
    const y = randomVector(n);
    const used = [...new Set(B.toCsr().columnIndices)];
    const expected = multiply(B.submatrix(null, used), multiply(A, y, true), true);
    expect(relativeError(multiply(C.submatrix(null, used), y, true), expected)).toBeLessThan(1e-14);
  });

  it('gives the same bits on any number of threads', () => {
    const A = randomMatrix(12_000, { perRow: 6 });
    const even = range(6000).map((k) => 2 * k);
    const { threads } = runtimeInfo();
    const [one, three] = [1, 3].map((count) => {
      setThreads(count);
      const made = [A.times(A), A.transpose().times(A), A.submatrix(even, even), A.lowerTriangle()];
      return made.map((B) => Buffer.from(B.toCsr().values.buffer));
    });
    setThreads(threads);
    expect(one.map((bytes, k) => bytes.equals(three[k]))).toEqual([true, true, true, true]);
  });

  it('solves with the transpose of a grid, which shares its entries', () => {
    const { A } = gallery.convectionDiffusion(12, 2);
    const [T, x] = [A.transpose(), randomVector(A.rows)];
    expect(T.layout).toBe('diagonals');
    for (const method of ['auto', 'gmres', 'lu'] as const) {
      const [result] = solveMany(T, [multiply(A, x, true), x], { method, tolerance: 1e-12 });
      expect(relativeError(result.x, x)).toBeLessThan(1e-9);
    }
  });

  it('sorts long rows of a shuffled slice, and refuses a large product that overflows', () => {
    const A = randomMatrix(3, { cols: 400, perRow: 600 });
    const [a, reversed] = [entriesOf(A), range(400).reverse()];
    expectEntries(A.submatrix(null, reversed), 3, 400, (i, j) => a(i, 399 - j));
    const huge = A.times(1e200);
    expect(() => huge.transpose().times(huge)).toThrow(/overflows/);
    expect(A.transpose().times(A).layout).toBe('half-rows');
  });

  it('keeps a symmetry under equal scales, and scales of any size', () => {
    const S = randomMatrix(30, { structure: 'skew' });
    const d = randomVector(30);
    expect(S.scaled(d, d)).toMatchObject({ structure: 'skew', isRounded: false });
    const tiny = SparseMatrix.fromDense([[2 ** -1000]]);
    expect(tiny.scaled([2 ** 600], [2 ** 600]).get(0, 0)).toBe(2 ** 200);
  });

  it('keeps a declared symmetry that holds only in single precision', () => {
    const rows = [
      [2, 1, 0],
      [1 + 1e-7, 2, 1],
      [0, 1, 2],
    ];
    const A = SparseMatrix.fromDense(rows, { structure: 'symmetric' });
    const kept = [A.transpose(), A.submatrix([0, 1], [0, 1]), A.scaled([1, 2, 3], [1, 2, 3])];
    expect(kept.map((B) => B.structure)).toEqual(['symmetric', 'symmetric', 'symmetric']);
    expect(kept[0].get(0, 1)).toBe(1 + 1e-7);
  });

  it('slices a matrix with rounding errors, some of them outside its symmetric pattern', () => {
    const S = randomMatrix(600, { structure: 'symmetric', diagonal: 3, perRow: 5 });
    const noisy = S.withValues(
      S.toCsr().values.map((v, k) => v * (1 + (k % 3) * 2 ** -52)),
      { order: 'stored' },
    );
    const A = sumOf(noisy, randomMatrix(600, { perRow: 1, seed: 9 }), 1, 1e-17);
    const list = range(550).map((k) => (7 * k) % 600);
    const [part, expected] = [
      A.submatrix(list, list),
      A.submatrix(list, null).submatrix(null, list),
    ];
    expect([part.structure, part.isRounded, part.nnz]).toEqual(['symmetric', true, expected.nnz]);
    expect(relativeError(part.toCsr().values, expected.toCsr().values)).toBe(0);
    const x = randomVector(550);
    expect(relativeError(solveMany(part, [multiply(expected, x)])[0].x, x)).toBeLessThan(1e-7);
  });

  it('leaves results usable when their operands are gone', () => {
    const A = randomMatrix(5, { structure: 'symmetric', diagonal: 1 });
    const [expected, T] = [A.get(2, 2) as number, A.transpose()];
    A.dispose();
    expect(T.get(2, 2)).toBe(expected);
    for (const use of [() => A.get(0, 0), () => T.times(A), () => SparseMatrix.fromBlocks([[A]])]) {
      expect(use).toThrow(expect.objectContaining({ code: 'ERR_DISPOSED' }));
    }
  });

  const A = randomMatrix(3, { cols: 4 });
  const large = SparseMatrix.zeros(50_000);
  it.each<[() => unknown, string, RegExp]>([
    [() => A.get(3, 0), 'ERR_BAD_INDEX', /i is 3.*less than 3/],
    [() => A.get(0, 0.5), 'ERR_BAD_INDEX', /j is 0.5/],
    [() => A.submatrix([0], [1, 4]), 'ERR_BAD_INDEX', /columns\[1\] is 4/],
    [() => A.submatrix([-1], null), 'ERR_BAD_INDEX', /rows\[0\] is -1/],
    [() => A.diagonal(0.5), 'ERR_INVALID_ARGUMENT', /offset/],
    [() => A.norm('two' as 'one'), 'ERR_INVALID_ARGUMENT', /'frobenius'/],
    [() => A.scaled([1, 2], null), 'ERR_SIZE_MISMATCH', /left has length 2; expected 3/],
    [() => A.scaled(null, [1, 2, NaN, 4]), 'ERR_NOT_FINITE', /right\[2\]/],
    [() => A.times(1e308).times(1e308), 'ERR_NOT_FINITE', /overflows/],
    [() => A.times(A), 'ERR_SIZE_MISMATCH', /3×4 and 3×4/],
    [() => A.times([1, 2] as never), 'ERR_INVALID_ARGUMENT', /multiply takes a vector/],
    [() => A.times(NaN), 'ERR_INVALID_ARGUMENT', /B is NaN/],
    [() => large.kron(large), 'ERR_SIZE_LIMIT', /rows/],
    [() => large.toDense(), 'ERR_SIZE_LIMIT', /too large/],
    [() => SparseMatrix.identity(-1), 'ERR_INVALID_ARGUMENT', /n is -1/],
    [() => SparseMatrix.fromDiagonal([1], { field: 'complex' }), 'ERR_SIZE_MISMATCH', /values/],
    [() => SparseMatrix.fromBlocks([A] as never), 'ERR_INVALID_ARGUMENT', /blocks\[0\] is/],
    [() => SparseMatrix.fromBlocks([[A, A], [A]]), 'ERR_SIZE_MISMATCH', /blocks\[1\] holds 1/],
    [() => SparseMatrix.fromBlocks([[A, large]]), 'ERR_SIZE_MISMATCH', /\[0\]\[1\] has 50000 rows/],
    [() => SparseMatrix.fromBlocks([[A, null]]), 'ERR_INVALID_ARGUMENT', /SparseMatrix.zeros/],
    [() => SparseMatrix.fromBlocks([[A, 0 as never]]), 'ERR_INVALID_ARGUMENT', /\[0\]\[1\] is 0/],
  ])('refuses %s', (call, code, message) => {
    expect(call).toThrow(message);
    expect(call).toThrow(expect.objectContaining({ code }));
  });
});
