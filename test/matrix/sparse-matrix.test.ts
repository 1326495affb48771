import fc from 'fast-check';
import { gallery, runtimeInfo, setMemoryBudget, SparseMatrix, type TripletInput } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomMatrix } from '../support/matrices.js';
import { toDense } from '../support/reference.js';

const one: TripletInput = {
  rows: 1000,
  cols: 1000,
  rowIndices: [0],
  columnIndices: [1],
  values: [1],
};
const refusal = (code: string, message: RegExp) =>
  expect.objectContaining({ code, message: expect.stringMatching(message) });

describe('construction', () => {
  it('sums duplicates', () => {
    const entries = { rowIndices: [0, 1, 1], columnIndices: [1, 0, 0], values: [1, 1, 1] };
    const A = SparseMatrix.fromTriplets({ rows: 2, cols: 2, ...entries });
    expect([A.nnz, toDense(A)]).toEqual([
      2,
      [
        [0, 1],
        [2, 0],
      ],
    ]);
  });

  it('sorts compressed rows and columns', () => {
    const values = [30, 10, 20];
    const csr = SparseMatrix.fromCsr({
      rows: 1,
      cols: 3,
      rowPointers: [0, 3],
      columnIndices: [2, 0, 1],
      values,
    });
    expect(csr.toCsr()).toMatchObject({
      columnIndices: Int32Array.of(0, 1, 2),
      values: Float64Array.of(10, 20, 30),
    });
    const csc = SparseMatrix.fromCsc({
      rows: 3,
      cols: 1,
      columnPointers: [0, 3],
      rowIndices: [2, 0, 1],
      values,
    });
    expect(toDense(csc)).toEqual([[10], [20], [30]]);
  });

  it('equals the dense sum of any triplets, also with new values in the same order', () => {
    const index = fc.integer({ min: 0, max: 5 });
    const value = fc.integer({ min: -2, max: 2 });
    const triplets = fc.array(fc.tuple(index, index, value, value), {
      maxLength: 300,
      size: 'max',
    });
    fc.assert(
      fc.property(triplets, (entries) => {
        const part = (k: number) => entries.map((entry) => entry[k]);
        const dense = (k: number) => {
          const rows = Array.from({ length: 6 }, () => new Array<number>(6).fill(0));
          for (const entry of entries) rows[entry[0]][entry[1]] += entry[k];
          return rows;
        };
        const A = SparseMatrix.fromTriplets({
          rows: 6,
          cols: 6,
          rowIndices: part(0),
          columnIndices: part(1),
          values: part(2),
        });
        expect(toDense(A)).toEqual(dense(2));
        expect(A.nnz).toBe(dense(2).flat().filter(Boolean).length);
        expect(toDense(A.withValues(part(3)))).toEqual(dense(3));
        expect(toDense(A.withValues(part(3)).withValues(part(2)))).toEqual(dense(2));
      }),
    );
  });

  it('takes any typed array, and keeps none', () => {
    const values = Float32Array.of(1.5);
    const indices = { rowIndices: BigInt64Array.of(1n) as never, columnIndices: Uint8Array.of(0) };
    const A = SparseMatrix.fromTriplets({ rows: 2, cols: 1, ...indices, values });
    values[0] = 7;
    expect(toDense(A)).toEqual([[0], [1.5]]);
  });

  it.each([1001, 1000, -1, 1.5, 2 ** 32 + 1, NaN])(
    'names the position of the index %d',
    (index) => {
      const input = { ...one, rowIndices: [0, 0], columnIndices: [1, index], values: [1, 1] };
      expect(() => SparseMatrix.fromTriplets(input)).toThrow(
        refusal('ERR_BAD_INDEX', /columnIndices\[1\]/),
      );
    },
  );

  it.each([
    [{ values: [NaN] }, 'ERR_NOT_FINITE', /values\[0\] is NaN/],
    [{ values: ['1'] }, 'ERR_INVALID_ARGUMENT', /values\[0\] is '1'/],
    [{ values: [1, 2] }, 'ERR_SIZE_MISMATCH', /length 2; expected 1/],
    [{ field: 'complex' }, 'ERR_SIZE_MISMATCH', /imaginary/],
    [{ rowIndices: [0, 1] }, 'ERR_SIZE_MISMATCH', /rowIndices has length 2/],
    [{ rows: 2 ** 31 }, 'ERR_INVALID_ARGUMENT', /rows is 2147483648.*at most 2147483647/],
    [{ cols: undefined }, 'ERR_INVALID_ARGUMENT', /cols is undefined/],
    [{ colIndices: [1] }, 'ERR_UNKNOWN_OPTION', /Did you mean 'columnIndices'/],
    [
      { rowIndices: [0, 0], columnIndices: [1, 1], values: [1e308, 1e308] },
      'ERR_NOT_FINITE',
      /row 0, column 1/,
    ],
  ])('refuses %j', (change, code, message) => {
    expect(() => SparseMatrix.fromTriplets({ ...one, ...change } as never)).toThrow(
      refusal(code, message),
    );
  });

  it.each([
    [[0, 1, 3], /rowPointers\[2\] is 3; expected 2/],
    [[1, 1, 2], /rowPointers\[0\] is 1; expected 0/],
    [[0, 5, 2], /rowPointers\[2\] is 2; expected at least 5/],
    [[0, 2], /rowPointers has length 2; expected 3/],
  ])('refuses the row pointers %j', (rowPointers, message) => {
    const input = { rows: 2, cols: 2, rowPointers, columnIndices: [0, 1], values: [1, 1] };
    expect(() => SparseMatrix.fromCsr(input)).toThrow(message);
  });

  it('refuses ragged dense rows', () => {
    expect(() => SparseMatrix.fromDense([[1, 2], [3]])).toThrow(
      /rows\[1\] has length 1; expected 2/,
    );
  });

  it('refuses a matrix beyond the memory budget, and leaks nothing', () => {
    const { memoryBudget, memoryInUse } = runtimeInfo();
    setMemoryBudget(memoryInUse + 1e6);
    try {
      const huge = { ...one, rows: 2e9, cols: 2e9 };
      expect(() => SparseMatrix.fromTriplets(huge)).toThrow(
        refusal('ERR_MEMORY_BUDGET', /setMemoryBudget/),
      );
      expect(runtimeInfo().memoryInUse).toBeLessThanOrEqual(memoryInUse);
    } finally {
      setMemoryBudget(memoryBudget);
    }
  });
});

describe('structure', () => {
  it.each([
    ['real', 'general'],
    ['real', 'symmetric'],
    ['real', 'skew'],
    ['real', 'shifted-skew'],
    ['complex', 'general'],
    ['complex', 'symmetric'],
    ['complex', 'hermitian'],
    ['complex', 'skew'],
    ['complex', 'skew-hermitian'],
  ] as const)('of a %s %s matrix is detected, and halves its storage', (field, structure) => {
    const csr = randomMatrix(200, { field, structure, diagonal: 2, perRow: 10 }).toCsr();
    const A = SparseMatrix.fromCsr(csr);
    const full = SparseMatrix.fromCsr({ ...csr, layout: 'rows' });
    expect(A.structure).toBe(structure);
    expect(A.bytes / full.bytes).toBeLessThanOrEqual(structure === 'general' ? 1 : 0.55);

    const last = csr.values.length - (field === 'real' ? 2 : 4);
    const nudged = A.withValues(csr.values.with(last, csr.values[last] * (1 + 1e-10)));
    expect(nudged.structure).toBe('general');
  });

  it('mirrors either triangle, in new values too', () => {
    const skew = [
      [0, -5],
      [5, 0],
    ];
    expect(
      toDense(
        SparseMatrix.fromDense(
          [
            [0, 0],
            [5, 0],
          ],
          { structure: 'skew' },
        ),
      ),
    ).toEqual(skew);
    expect(
      toDense(
        SparseMatrix.fromDense(
          [
            [0, -5],
            [0, 0],
          ],
          { structure: 'skew' },
        ),
      ),
    ).toEqual(skew);
    expect(toDense(SparseMatrix.fromDense(skew, { structure: 'skew' }))).toEqual(skew);
    const lower = { rows: 2, cols: 2, rowIndices: [1], columnIndices: [0], values: [1] };
    expect(
      toDense(SparseMatrix.fromTriplets({ ...lower, structure: 'skew' }).withValues([5])),
    ).toEqual(skew);
  });

  it.each([
    [
      [
        [1, 0],
        [5, 0],
      ],
      'skew',
      /diagonal has A\[0\]\[0\] = 1/,
    ],
    [
      [
        [0, 4],
        [5, 0],
      ],
      'symmetric',
      /A\[0\]\[1\] = 4 and A\[1\]\[0\] = 5/,
    ],
    [
      [
        [1, 0],
        [5, 2],
      ],
      'shifted-skew',
      /A\[0\]\[0\] = 1 and A\[1\]\[1\] = 2/,
    ],
    [[[1, 0]], 'symmetric', /not square/],
  ] as const)('refuses %j declared %s', (rows, structure, message) => {
    expect(() => SparseMatrix.fromDense(rows, { structure })).toThrow(
      refusal('ERR_STRUCTURE', message),
    );
  });

  it('holds a stencil by its diagonals', () => {
    const { A } = gallery.iso(16);
    expect(A.layout).toBe('diagonals');
    expect(A.bytes).toBeLessThan(3.1 * 8 * A.rows);
  });
});

describe('products', () => {
  const A = SparseMatrix.fromDense([
    [1, 2],
    [3, 4],
  ]);

  it('may write over their input', () => {
    const x = Float64Array.of(1, 1);
    expect(A.multiply(x, x)).toEqual(Float64Array.of(3, 7));
  });

  it('check their arguments', () => {
    expect(() => A.multiply([1, 2, 3, 4])).toThrow(/length 4; expected 2.*field: 'complex'/);
    expect(() => A.multiply([1, 2], new Float32Array(2) as never)).toThrow(
      /expected a Float64Array/,
    );
  });

  it('are refused after disposal, while the properties still answer', () => {
    const B = SparseMatrix.from(A);
    B.dispose();
    B.dispose();
    expect(() => B.multiply([1, 1])).toThrow(refusal('ERR_DISPOSED', /SparseMatrix/));
    expect(B.nnz).toBe(4);
  });
});
