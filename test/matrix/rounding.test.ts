import { factorize, type Field, solve, SparseMatrix, type Structure } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { entriesOf, type Entry, fromEntries, gridEdges, laplacian } from '../support/graphs.js';
import { randomMatrix, randomStream, randomVector } from '../support/matrices.js';
import { multiply, relativeError, solveDense } from '../support/reference.js';

const cases: [Field, Structure, 'ldl' | 'skew-ldl' | 'mrs' | 'minres'][] = [
  ['real', 'symmetric', 'ldl'],
  ['real', 'skew', 'skew-ldl'],
  ['real', 'shifted-skew', 'mrs'],
  ['complex', 'hermitian', 'ldl'],
  ['complex', 'symmetric', 'ldl'],
  ['complex', 'skew', 'skew-ldl'],
  ['complex', 'skew-hermitian', 'minres'],
];

/** The entries of A with relative errors of this size, and as much noise in some empty places. */
function blurred(A: SparseMatrix, size: number) {
  const random = randomStream(5);
  const { rows, cols, field, rowPointers, columnIndices, values } = A.toCsr();
  const width = field === 'complex' ? 2 : 1;
  const rowIndices = Array.from(columnIndices, (_, p) => rowPointers.findLastIndex((s) => s <= p));
  const extra = Array.from({ length: 12 }, (_, k) => [3 * k, k % 3 === 0 ? 3 * k : (7 * k) % cols]);
  const noise = () => size * (random() - 0.5);
  return {
    rows,
    cols,
    field,
    rowIndices: [...rowIndices, ...extra.map(([i]) => i)],
    columnIndices: [...columnIndices, ...extra.map(([, j]) => j)],
    values: [
      ...values.map((value) => value * (1 + noise())),
      ...Array.from({ length: extra.length * width }, () => noise() / 100),
    ],
  };
}

describe.each(cases)('a %s matrix that is %s to rounding', (field, structure, method) => {
  const exact = randomMatrix(40, {
    field,
    structure,
    seed: 3,
    diagonal: structure === 'shifted-skew' ? 2 : 0,
  });
  const length = field === 'complex' ? 80 : 40;
  const b = randomVector(length, 2);

  it('has the structure, and keeps its entries', () => {
    const given = blurred(exact, 2e-15);
    const A = SparseMatrix.fromTriplets(given);
    expect(A.structure).toBe(structure);
    // A further column rules out any structure, so these entries are stored as they come.
    const plain = SparseMatrix.fromTriplets({ ...given, cols: 41 }).toCsr();
    expect(A.toCsr()).toEqual({ ...plain, cols: 40 });
    expect(A.nnz).toBe(plain.columnIndices.length);
    for (let k = 0; k < length; k++) {
      const unit = new Float64Array(length).with(k, 1);
      expect(relativeError(A.multiply(unit), multiply(A, unit))).toBe(0);
      expect(relativeError(A.multiplyAdjoint(unit), multiply(A, unit, true))).toBe(0);
    }
    const { x } = solve(A, b, { method, tolerance: 1e-13 });
    expect(relativeError(x, solveDense(A, b))).toBeLessThan(1e-10);
  });

  it('may have been through single precision if it is declared, and is solved as given', () => {
    const given = blurred(exact, 1e-7);
    expect(SparseMatrix.fromTriplets(given).structure).toBe('general');
    const A = SparseMatrix.fromTriplets({ ...given, structure });
    expect(A.structure).toBe(structure);
    const { x } = solve(A, b, { method, tolerance: 1e-13 });
    expect(relativeError(x, solveDense(A, b))).toBeLessThan(1e-10);
    expect(() => SparseMatrix.fromTriplets({ ...blurred(exact, 1e-4), structure })).toThrow(
      /was declared .* A\[\d+\]\[\d+\]/,
    );
  });
});

describe('rounding', () => {
  const structureOf = (rows: number[][]) => SparseMatrix.fromDense(rows).structure;

  it.each(['cg', 'cholesky', 'ldl', 'minres'] as const)('does not put off %s', (method) => {
    const A = SparseMatrix.fromDense([
      [2, 0.1 + 0.2],
      [0.3, 2],
    ]);
    expect(relativeError(solve(A, [2.3, 2.3], { method }).x, [1, 1])).toBeLessThan(1e-14);
  });

  it.each(['ic0', 'ict', 'amg', 'ssor', 'abs-ildl'] as const)(
    'leaves %s fit for cg',
    (preconditioner) => {
      const A = SparseMatrix.fromTriplets(blurred(laplacian(64, gridEdges(8), 0.1), 2e-15));
      const expected = randomVector(64);
      const { x } = solve(A, multiply(A, expected), { method: 'cg', preconditioner });
      expect(relativeError(x, expected)).toBeLessThan(1e-6);
      expect(factorize(A).definite).toBe(true);
    },
  );

  it('is judged by the smaller row, so that a penalty hides nothing', () => {
    expect(
      structureOf([
        [1e30, 1],
        [1.001, 3],
      ]),
    ).toBe('general');
  });

  it('is judged within its own block of a badly scaled saddle point', () => {
    const saddle = (other: number) => [
      [2e-18, 1e-18, 1],
      [other, 2e-18, 1],
      [1, 1, 0],
    ];
    expect(structureOf(saddle(1e-18 * (1 + 1e-15)))).toBe('symmetric');
    expect(structureOf(saddle(1.5e-18))).toBe('general');
  });

  it('is not what a small diagonal of one sign is', () => {
    const links = entriesOf(randomMatrix(20, { structure: 'skew' }));
    const diagonal = (sign: (i: number) => number) =>
      Array.from({ length: 20 }, (_, i): Entry => [i, i, sign(i) * 1e-18 * (1 + i)]);
    expect(fromEntries(20, [...links, ...diagonal((i) => (-1) ** i)]).structure).toBe('skew');
    expect(fromEntries(20, [...links, ...diagonal(() => 1)]).has('skew')).toBe(false);
  });

  it.each([-300, 300])('does not depend on a scale of 2^%i', (exponent) => {
    const scaled = (other: number) =>
      [
        [2, 0.3],
        [other, 2],
      ].map((row) => row.map((entry) => entry * 2 ** exponent));
    expect(structureOf(scaled(0.1 + 0.2))).toBe('symmetric');
    expect(structureOf(scaled(0.3 + 1e-11))).toBe('general');
  });
});
