import { factorize, type Field, SparseMatrix, type Structure } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomStream, randomVector } from '../support/matrices.js';
import { relativeError, solveDense, toDense } from '../support/reference.js';

/** Unsorted positions with many repeats, below the diagonal if they are to be mirrored. */
function positions(n: number, count: number, structure: Structure) {
  const random = randomStream(n);
  const index = () => Math.floor(Math.abs(random()) * n) % n;
  const pairs = Array.from({ length: count }, () => [index(), index()])
    .map(([i, j]) => (structure === 'general' || i > j ? [i, j] : [j, i]))
    .filter(([i, j]) => i !== j || structure === 'general' || structure === 'symmetric');
  const [rowIndices, columnIndices] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  return { rows: n, cols: n, rowIndices, columnIndices, structure };
}

const described = (A: SparseMatrix) => [A.toCsr(), A.structure, A.layout, A.nnz];

describe('withValues', () => {
  it.each<[Field, Structure]>([
    ['real', 'general'],
    ['real', 'symmetric'],
    ['real', 'skew'],
    ['complex', 'general'],
    ['complex', 'hermitian'],
  ])('gives the very matrix that fromTriplets does: %s %s', (field, structure) => {
    const given = { ...positions(30, 700, structure), field };
    const length = given.rowIndices.length * (field === 'real' ? 1 : 2);
    let A = SparseMatrix.fromTriplets({ ...given, values: new Float64Array(length) });
    for (const seed of [1, 2, 3, 4]) {
      const values = randomVector(length, seed).map((v, k) => (seed === 3 && k % 3 ? 0 : v));
      A = A.withValues(values);
      expect(described(A)).toEqual(described(SparseMatrix.fromTriplets({ ...given, values })));
    }
  });

  it('lets the values say whether a declared matrix is one triangle or whole', () => {
    const rows = [
      [1, 0],
      [2, 1],
    ];
    const A = SparseMatrix.fromDense(rows, { structure: 'symmetric' });
    expect(toDense(A.withValues([1, 3, 0, 1])).flat()).toEqual([1, 3, 3, 1]);
    expect(toDense(A.withValues([1, 3, 3, 1])).flat()).toEqual([1, 3, 3, 1]);
    expect(() => A.withValues([1, 3, 4, 1])).toThrow(/declared symmetric/);
  });

  it('takes values in stored order, and the result expects that order', () => {
    const given = positions(12, 60, 'symmetric');
    const A = SparseMatrix.fromTriplets({ ...given, values: randomVector(60) });
    const csr = A.toCsr();
    const values = randomVector(A.nnz, 5);
    const B = A.withValues(values, { order: 'stored' });
    expect(B.toCsr()).toEqual({ ...csr, values });
    expect(B.withValues(csr.values).toCsr()).toEqual(csr);
    expect(() => A.withValues([1], { order: 'stored' })).toThrow(`expected ${A.nnz}`);
    expect(() => A.withValues(values, { order: 'sorted' as 'stored' })).toThrow(/order/);
  });
});

describe('keepZeros', () => {
  const n = 40;
  const chain = Array.from({ length: n }, (_, i) => i);
  const given = {
    rows: n,
    cols: n,
    rowIndices: [...chain, ...chain],
    columnIndices: [...chain, ...chain.map((i) => (i + 7) % n)],
  };
  const valuesWith = (coupling: number) => [
    ...chain.map((i) => 3 + i),
    ...chain.map(() => coupling),
  ];

  it('lists the zeros in toCsr, through any number of new values', () => {
    const A = SparseMatrix.fromTriplets({ ...given, values: valuesWith(0), keepZeros: true });
    const full = SparseMatrix.fromTriplets({ ...given, values: valuesWith(1) }).toCsr();
    const csr = A.toCsr();
    expect(csr).toEqual({ ...full, values: full.values.map((v) => (v === 1 ? 0 : v)) });
    expect(A.nnz).toBe(n);
    const B = A.withValues(full.values, { order: 'stored' });
    expect(B.toCsr()).toEqual(full);
    expect(B.withValues(csr.values, { order: 'stored' }).toCsr()).toEqual(csr);
  });

  it.each([
    ['lu', 'general'],
    ['cholesky', 'symmetric'],
  ] as const)('leaves room for them in the analysis of %s', (method, structure) => {
    const [rowIndices, columnIndices] = [Math.max, Math.min].map((pick) =>
      given.rowIndices.map((i, k) => pick(i, given.columnIndices[k])),
    );
    const entries = { ...given, ...(method !== 'lu' && { rowIndices, columnIndices }), structure };
    const A = SparseMatrix.fromTriplets({ ...entries, values: valuesWith(0), keepZeros: true });
    const B = A.withValues(valuesWith(1));
    const F = factorize(A, { method });
    const G = F.refactor(B);
    const flopsOf = (factors: object) =>
      (factors as { analysis: { flops: number } }).analysis.flops;
    expect(flopsOf(F)).toBe(flopsOf(factorize(B, { method })));
    const b = randomVector(n);
    expect(relativeError(F.solve(b).x, solveDense(A, b))).toBeLessThan(1e-14);
    expect(relativeError(G.solve(b).x, solveDense(B, b))).toBeLessThan(1e-14);
  });
});
