// Plain TypeScript linear algebra that shares no code with the library. A vector is interleaved
// complex if its field says so; a small matrix is an array of such columns.
import type { Csr, Field, SparseMatrix } from 'skewsolve';

export type Numbers = ArrayLike<number>;
export type Pair = [re: number, im: number];

export const toComplex = (x: Numbers) =>
  Float64Array.from({ length: 2 * x.length }, (_, k) => (k % 2 === 0 ? x[k / 2] : 0));

export function norm(x: Numbers) {
  let [largest, sum] = [0, 0];
  for (let k = 0; k < x.length; k++) largest = Math.max(largest, Math.abs(x[k]));
  if (largest === 0) return 0;
  for (let k = 0; k < x.length; k++) sum += (x[k] / largest) ** 2;
  return largest * Math.sqrt(sum);
}

export function subtract(x: Numbers, y: Numbers) {
  const difference = new Float64Array(x);
  for (let k = 0; k < x.length; k++) difference[k] -= y[k];
  return difference;
}

/** ‖x − expected‖/‖expected‖, or ‖x‖ if `expected` is zero. */
export function relativeError(x: Numbers, expected: Numbers) {
  if (x.length !== expected.length) return Infinity;
  return norm(subtract(x, expected)) / (norm(expected) || 1);
}

/** x*y. */
export function dot(x: Numbers, y: Numbers, field: Field = 'real'): Pair {
  const sum: Pair = [0, 0];
  for (let k = 0; k < x.length; k++) {
    sum[0] += x[k] * y[k];
    if (field === 'complex') sum[1] += k % 2 === 0 ? x[k] * y[k + 1] : -x[k] * y[k - 1];
  }
  return sum;
}

/** y + a·x. */
export function addScaled(y: Numbers, [re, im]: Pair, x: Numbers) {
  return new Float64Array(y).map((value, k) => {
    const crossed = im === 0 ? 0 : k % 2 === 0 ? -im * x[k + 1] : im * x[k - 1];
    return value + re * x[k] + crossed;
  });
}

/** A·x or A*·x from the CSR arrays. A vector of doubled length is complex. */
export function multiply(A: SparseMatrix | Csr, x: Numbers, adjoint = false) {
  const { rows, cols, field, rowPointers, columnIndices, values } = 'toCsr' in A ? A.toCsr() : A;
  const complex = field === 'complex' || x.length > (adjoint ? rows : cols);
  const y = new Float64Array((adjoint ? cols : rows) * (complex ? 2 : 1));
  for (let i = 0; i < rows; i++) {
    for (let p = rowPointers[i]; p < rowPointers[i + 1]; p++) {
      const [to, from] = adjoint ? [columnIndices[p], i] : [i, columnIndices[p]];
      if (!complex) {
        y[to] += values[p] * x[from];
        continue;
      }
      const re = field === 'complex' ? values[2 * p] : values[p];
      const im = field === 'complex' ? values[2 * p + 1] * (adjoint ? -1 : 1) : 0;
      y[2 * to] += re * x[2 * from] - im * x[2 * from + 1];
      y[2 * to + 1] += re * x[2 * from + 1] + im * x[2 * from];
    }
  }
  return y;
}

/** ‖b − Ax‖/‖b‖. */
export const residual = (A: SparseMatrix | Csr, x: Numbers, b: Numbers) =>
  relativeError(multiply(A, x), b);

/** The rows of A, interleaved if complex. */
export function toDense(A: SparseMatrix) {
  const { rows, cols, field, rowPointers, columnIndices, values } = A.toCsr();
  const width = field === 'complex' ? 2 : 1;
  return Array.from({ length: rows }, (_, i) => {
    const row = new Array<number>(cols * width).fill(0);
    for (let p = rowPointers[i] * width; p < rowPointers[i + 1] * width; p++) {
      row[columnIndices[Math.floor(p / width)] * width + (p % width)] = values[p];
    }
    return row;
  });
}

/** An orthonormal basis of K_k(apply, start), by Gram-Schmidt done twice. */
export function krylovBasis(
  apply: (v: Float64Array) => Float64Array,
  start: Numbers,
  k: number,
  field: Field = 'real',
) {
  const basis: Float64Array[] = [];
  for (let w: Float64Array = Float64Array.from(start); basis.length < k;) {
    for (const v of [...basis, ...basis]) w = addScaled(w, negated(dot(v, w, field)), v);
    const size = norm(w);
    basis.push(w.map((value) => value / size));
    w = apply(basis[basis.length - 1]);
  }
  return basis;
}

/** The x in span(search) whose residual b − apply(x) is orthogonal to every vector of `test`. */
export function project(
  apply: (v: Float64Array) => Float64Array,
  b: Numbers,
  search: Float64Array[],
  test: Float64Array[],
  field: Field = 'real',
) {
  const images = [...search.map(apply), b];
  const y = eliminate(test.map((w) => images.map((image) => dot(w, image, field))));
  return search.reduce((x, v, j) => addScaled(x, y[j], v), new Float64Array(search[0].length));
}

/** The x in span(search) with the least ‖b − apply(x)‖. */
export function minimizeResidual(
  apply: (v: Float64Array) => Float64Array,
  b: Numbers,
  search: Float64Array[],
  field: Field = 'real',
) {
  const images = search.map(apply);
  let next = 1;
  const test = krylovBasis(() => images[next++] ?? images[0], images[0], images.length, field);
  return project(apply, b, search, test, field);
}

/** A⁻¹b by Gaussian elimination. A vector of doubled length is complex. */
export function solveDense(A: SparseMatrix, b: Numbers) {
  const complex = b.length > A.rows;
  const rhs = complex ? b : toComplex(b);
  const rows = toDense(A).map((row, i) => {
    const numbers = [...(A.field === 'complex' ? row : toComplex(row)), rhs[2 * i], rhs[2 * i + 1]];
    return Array.from({ length: A.cols + 1 }, (_, j): Pair => [numbers[2 * j], numbers[2 * j + 1]]);
  });
  return Float64Array.from(eliminate(rows).flatMap((pair) => (complex ? pair : [pair[0]])));
}

const negated = ([re, im]: Pair): Pair => [-re, -im];
const times = (a: Pair, b: Pair): Pair => [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]];

/** Gauss-Jordan elimination with partial pivoting, on rows that end in the right-hand side. */
function eliminate(rows: Pair[][]) {
  for (let k = 0; k < rows.length; k++) {
    const sizes = rows.map((row, i) => (i < k ? -1 : Math.hypot(...row[k])));
    const best = sizes.indexOf(Math.max(...sizes));
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const [re, im] = rows[k][k].map((part) => part / sizes[best] / sizes[best]);
    rows[k] = rows[k].map((entry) => times(entry, [re, -im]));
    for (const [i, row] of rows.entries()) {
      const factor = row[k];
      if (i === k || (factor[0] === 0 && factor[1] === 0)) continue;
      for (let j = k; j < row.length; j++) {
        const change = times(factor, rows[k][j]);
        row[j] = [row[j][0] - change[0], row[j][1] - change[1]];
      }
    }
  }
  return rows.map((row) => row[row.length - 1]);
}
