// Invertible matrices that between them take every path through the complete factorizations.
import { type FactorizeOptions, gallery, SparseMatrix } from 'skewsolve';
import { randomMatrix, type RandomMatrixOptions } from '../support/matrices.js';

export type FactorKind = [name: string, make: () => SparseMatrix, options: FactorizeOptions];

const random =
  (options: RandomMatrixOptions, order = 70) =>
  () =>
    randomMatrix(order, options);

/** Moves or drops each entry. */
function rearranged(A: SparseMatrix, columnOf: (i: number, j: number) => number | undefined) {
  const { rows, cols, rowPointers, columnIndices, values } = A.toCsr();
  const dense = Array.from({ length: rows }, () => new Float64Array(cols));
  for (const [i, row] of dense.entries()) {
    for (let at = rowPointers[i]; at < rowPointers[i + 1]; at++) {
      const j = columnOf(i, columnIndices[at]);
      if (j !== undefined) row[j] = values[at];
    }
  }
  return SparseMatrix.fromDense(dense);
}

const dominant = random({ diagonal: 3 });
const reducible = () => rearranged(dominant(), (i, j) => (i >> 3 >= j >> 3 ? j : undefined));
const complex = { field: 'complex' } as const;

export const factorKinds: FactorKind[] = [
  ['cholesky', () => gallery.poisson(9, 2).A, { method: 'cholesky' }],
  [
    'complex cholesky',
    random({ ...complex, structure: 'hermitian', diagonal: 12 }),
    { method: 'cholesky' },
  ],
  ['ldl', random({ structure: 'symmetric', diagonal: 1e-3 }), { pivotThreshold: 0.5 }],
  ['Hermitian ldl', random({ ...complex, structure: 'hermitian' }), { pivotThreshold: 0.5 }],
  ['complex symmetric ldl', random({ ...complex, structure: 'symmetric' }), {}],
  ['skew-ldl', random({ structure: 'skew' }), { pivotThreshold: 0.9 }],
  [
    'dense complex skew-ldl',
    random({ ...complex, structure: 'skew' }, 38),
    { pivoting: 'partial' },
  ],
  ['bipartite skew-ldl', () => gallery.iso(4).A, {}],
  ['lu', dominant, {}],
  ['lu with pivots off the diagonal', random({ diagonal: 0.1 }), { pivotThreshold: 1 }],
  ['complex lu', random({ ...complex, diagonal: 0.1 }), { pivotThreshold: 1 }],
  ['lu in blocks', reducible, {}],
  ['lu in blocks with no diagonal', () => rearranged(reducible(), (_, j) => (j + 29) % 70), {}],
  ['single-precision ldl', () => gallery.poisson(8, 2).A, { precision: 'single' }],
  ['single-precision complex lu', random({ ...complex, diagonal: 3 }), { precision: 'single' }],
];
