// Checks on factors that share no code with the factorizations.
import type { Factors, SparseMatrix } from 'skewsolve';
import { randomVector } from '../support/matrices.js';
import {
  addScaled,
  multiply,
  type Pair,
  relativeError,
  toComplex,
  toDense,
} from '../support/reference.js';

/** How far L·D·U is from the permuted A, measured on a random vector. */
export function reconstructionError(A: SparseMatrix, { rowOrder, columnOrder, L, D, U }: Factors) {
  const width = A.field === 'complex' ? 2 : 1;
  const permuted = (x: Float64Array, order: Int32Array) =>
    x.map((_, k) => x[order[Math.floor(k / width)] * width + (k % width)]);
  const x = randomVector(A.rows * width, 77);
  const product = multiply(L, multiply(D, multiply(U, permuted(x, columnOrder))));
  return relativeError(product, permuted(multiply(A, x), rowOrder));
}

/** By Gaussian elimination with partial pivoting. */
export function determinant(A: SparseMatrix) {
  const rows: Float64Array[] = toDense(A).map((row) =>
    A.field === 'complex' ? Float64Array.from(row) : toComplex(row),
  );
  let [angle, logAbs] = [0, 0];
  for (let k = 0; k < rows.length; k++) {
    const polar = (i: number): Pair => [
      Math.hypot(rows[i][2 * k], rows[i][2 * k + 1]),
      Math.atan2(rows[i][2 * k + 1], rows[i][2 * k]),
    ];
    const sizes = rows.map((_, i) => (i < k ? -1 : polar(i)[0]));
    const best = sizes.indexOf(Math.max(...sizes));
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const [size, phase] = polar(k);
    angle += phase + (best === k ? 0 : Math.PI);
    logAbs += Math.log(size);
    for (let i = k + 1; i < rows.length; i++) {
      const [ratio, turn] = [polar(i)[0] / size, polar(i)[1] - phase];
      rows[i] = addScaled(rows[i], [-ratio * Math.cos(turn), -ratio * Math.sin(turn)], rows[k]);
    }
  }
  return { sign: [Math.cos(angle), Math.sin(angle)], logAbs };
}

/** By expansion along the first row. */
export function pfaffian(a: number[][], indices = a.map((_, i) => i)): number {
  if (indices.length === 0) return 1;
  const [first, ...rest] = indices;
  const terms = rest.map((j, k) => (-1) ** k * a[first][j] * pfaffian(a, rest.toSpliced(k, 1)));
  return terms.reduce((sum, term) => sum + term, 0);
}
