import type { SparseMatrix } from 'skewsolve';
import { entriesOf, fromEntries } from './graphs.js';
import { randomVector } from './matrices.js';

/** Powers of two between 2^−range and 2^range. */
export const randomScales = (n: number, range: number, seed = 1) =>
  randomVector(n, seed).map((u) => 2 ** Math.round(range * Math.sin(100 * u)));

/** diag(rows)·A·diag(columns). */
export const rescaled = (A: SparseMatrix, rows: Float64Array, columns = rows) =>
  fromEntries(
    A.rows,
    entriesOf(A).map(([i, j, value]) => [i, j, value * (rows[i] * columns[j])]),
  );
