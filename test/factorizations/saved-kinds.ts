// One matrix for each part of the factor format. Those in saved/ were written from these.
import { SparseMatrix } from 'skewsolve';
import { randomMatrix, randomVector } from '../support/matrices.js';
import type { FactorKind } from './kinds.js';

/** Entries are small whole numbers, so that every platform builds the very same matrix. */
const table = (rows: number, cols: number, entry: (i: number, j: number) => number) => () =>
  SparseMatrix.from(
    SparseMatrix.fromDense(
      Array.from({ length: rows }, (_, i) => Array.from({ length: cols }, (_, j) => entry(i, j))),
    ),
  );
const band = (below: number, on: number, above: number) => (i: number, j: number) =>
  [below, on, above][j - i + 1] ?? 0;
const hermitian = () =>
  SparseMatrix.fromDense(
    [
      [0, 0, 1, 2, 0, 0],
      [1, -2, 0, 0, 3, 1],
      [0, 0, 3, -1, 5, 0],
    ],
    { field: 'complex' },
  );

export const archivedKinds: FactorKind[] = [
  ['cholesky', table(24, 24, band(-1, 3, -1)), { method: 'cholesky' }],
  ['ldl-complex', hermitian, {}],
  ['ldl-singular', table(4, 4, (i, j) => (i + 1) * (j + 1) + (i === 0 && j === 0 ? 1 : 0)), {}],
  ['skew-bipartite', table(6, 6, band(-2, 0, 2)), {}],
  ['skew-dense', table(4, 4, (i, j) => Math.sign(j - i) * (i + j) ** 2), {}],
  [
    'lu-blocks',
    table(6, 6, (i, j) => (i >> 1 >= j >> 1 ? 1 + ((i * j + j) % 5) + (i === j ? 6 : 0) : 0)),
    {},
  ],
  [
    'skew-delays',
    table(40, 40, (i, j) => Math.sign(j - i) * ([0, 1, 0, 0, 0, 0, 5][Math.abs(j - i)] ?? 0)),
    { pivoting: 'rook' },
  ],
  ['lu-single', table(24, 24, band(-1, 4, 2)), { precision: 'single' }],
  ['ldl-single-complex', hermitian, { precision: 'single' }],
  ['qr', table(26, 24, band(1, 3, 2)), {}],
  ['qr-dense-row', table(131, 130, (i, j) => (i === 130 ? 1 : 2 * Number(i === j))), {}],
  ['qr-wide-singular', table(3, 5, (i, j) => i + j), {}],
  ['qr-layers', table(5, 3, (i, j) => (i < 2 ? 2 ** 30 * (j + 1) : Number(i - 2 === j) + 1)), {}],
];

export const otherKinds: FactorKind[] = [
  ['an empty matrix', table(0, 0, () => 0), {}],
  ['a zero matrix', table(3, 2, () => 0), {}],
  ['complex qr', () => randomMatrix(60, { cols: 40, field: 'complex', diagonal: 2 }), {}],
  ['lu with empty rows and columns', () => randomMatrix(40, { perRow: 1 }), {}],
  ['skew-ldl of odd order', () => randomMatrix(21, { structure: 'skew' }), {}],
  ['symmetry to rounding', table(9, 9, band(-1, 3, -1 + 2 ** -52)), { method: 'cholesky' }],
];

export const rightHandSide = (A: SparseMatrix, side: 'rows' | 'cols' = 'rows') =>
  randomVector(A[side] * (A.field === 'complex' ? 2 : 1), 7);
