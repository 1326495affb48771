// Dense complex matrices, and the factorizations written on them straight from their definitions.
import { type IncompleteFactorization, type Preconditioner, SparseMatrix } from 'skewsolve';
import { type Pair, relativeError, toComplex, toDense } from '../../support/reference.js';

export type Dense = Pair[][];

export const size = (a: Pair) => Math.hypot(...a);
export const mul = (a: Pair, b: Pair): Pair => [
  a[0] * b[0] - a[1] * b[1],
  a[0] * b[1] + a[1] * b[0],
];
export const sub = (a: Pair, b: Pair): Pair => [a[0] - b[0], a[1] - b[1]];
export const div = (a: Pair, b: Pair) => mul(a, [b[0] / size(b) ** 2, -b[1] / size(b) ** 2]);

export const tabulate = (n: number, entry: (i: number, j: number) => Pair): Dense =>
  Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
export const identity = (n: number) => tabulate(n, (i, j) => [i === j ? 1 : 0, 0]);
export const adjoint = (a: Dense) => tabulate(a.length, (i, j) => [a[j][i][0], -a[j][i][1]]);
export const distance = (a: Dense, b: Dense) => relativeError(a.flat(2), b.flat(2));
export const largest = (a: Dense) => Math.max(...a.flat().map(size));

export const product = (...factors: Dense[]) =>
  factors.reduce((a, b) =>
    tabulate(a.length, (i, j) =>
      a[i].reduce<Pair>((sum, [re, im], k) => sub(sum, mul([-re, -im], b[k][j])), [0, 0]),
    ),
  );

export function dense(A: SparseMatrix) {
  const rows = toDense(A).map((row) => (A.field === 'complex' ? row : toComplex(row)));
  return tabulate(A.rows, (i, j) => [rows[i][2 * j], rows[i][2 * j + 1]]);
}

/** The matrix that a preconditioner applies, found column by column. */
export function applied(M: Preconditioner, how: 'apply' | 'applyAdjoint' = 'apply') {
  const columns = identity(M.rows).map((e) => M[how](e.flat(), undefined, { field: 'complex' }));
  return tabulate(M.rows, (i, j) => [columns[j][2 * i], columns[j][2 * i + 1]]);
}

/** L, D, U, and their product M in the numbering of A. */
export function factorsOf(built: IncompleteFactorization) {
  const { lower, diagonal, upper, rowOrder, columnOrder } = built.factors();
  const [L, D, U] = [lower, diagonal, upper].map(dense);
  const permuted = product(L, D, U);
  const M = tabulate(L.length, (i, j) => permuted[rowOrder.indexOf(i)][columnOrder.indexOf(j)]);
  return { L, D, U, M, order: [...rowOrder] };
}

/** The d of each block [0 −d; d 0]. */
export const skewPivots = (D: Dense) => D.flatMap((row, i) => (i % 2 === 1 ? [row[i - 1][0]] : []));

/** Gaussian elimination that zeroes the entries of each pivot's row and column that `keep` refuses. */
export function eliminateKeeping(a: Dense, keep: (i: number, j: number, entry: Pair) => boolean) {
  const n = a.length;
  const s = structuredClone(a);
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++) {
      if (!keep(k, i, s[k][i])) s[k][i] = [0, 0];
      s[i][k] = keep(i, k, s[i][k]) ? div(s[i][k], s[k][k]) : [0, 0];
    }
    for (let i = k + 1; i < n; i++) {
      for (let j = k + 1; j < n; j++) s[i][j] = sub(s[i][j], mul(s[i][k], s[k][j]));
    }
  }
  const L = tabulate(n, (i, j) => (i > j ? s[i][j] : [i === j ? 1 : 0, 0]));
  return product(
    L,
    tabulate(n, (i, j) => (i <= j ? s[i][j] : [0, 0])),
  );
}

/**
 * Right-looking L·D·Lᵀ of a real matrix. `choose` names the next pivot's one or two rows, and
 * `drop` edits the new columns of L. Returns the order and L·D·Lᵀ.
 */
export function rightLooking(
  A: SparseMatrix,
  choose: (s: number[][], waiting: number[]) => number[],
  drop: (columns: number[][], order: number[]) => void,
) {
  const n = A.rows;
  const s = toDense(A);
  const M = tabulate(n, () => [0, 0]);
  const order = s.map((_, i) => i);
  for (let done = 0; done < n;) {
    const pivot = choose(s, order.slice(done));
    for (const row of pivot) {
      order[order.indexOf(row)] = order[done];
      order[done++] = row;
    }
    const D = pivot.map((i) => pivot.map((j) => s[i][j]));
    const det = pivot.length === 1 ? D[0][0] : D[0][0] * D[1][1] - D[0][1] * D[1][0];
    const adjugate =
      pivot.length === 1
        ? [[1]]
        : [
            [D[1][1], -D[0][1]],
            [-D[1][0], D[0][0]],
          ];
    const waiting = new Set(order.slice(done));
    const L = pivot.map((_, c) =>
      s.map((row, i) =>
        waiting.has(i) ? pivot.reduce((sum, j, k) => sum + row[j] * adjugate[k][c], 0) / det : 0,
      ),
    );
    drop(L, order);
    for (const [c, row] of pivot.entries()) L[c][row] = 1;
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const terms = D.flatMap((row, c) => row.map((d, k) => L[c][i] * d * L[k][j]));
        const term = terms.reduce((sum, value) => sum + value);
        M[i][j][0] += term;
        s[i][j] -= term;
      }
    }
  }
  return { order, M };
}

/** The row, among those waiting, of the largest entry off the diagonal of column j, and its size. */
export function columnMaximum(s: number[][], waiting: number[], j: number) {
  const sizes = waiting.map((i) => (i === j ? 0 : Math.abs(s[i][j])));
  const most = Math.max(...sizes);
  return { row: waiting[sizes.indexOf(most)], most };
}

/** Which of these sizes are above `least` and among the `cap` largest. */
export function survivors(sizes: number[], least: number, cap = Infinity) {
  const smallestKept = [...sizes].sort((a, b) => b - a).at(cap - 1) ?? 0;
  return sizes.map((value) => value > least && value >= smallestKept);
}

/** A chain with a dense first row and column, which is symmetric for sign 1 and skew for −1. */
export function arrow(n: number, sign: 1 | -1, diagonal: number) {
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  const add = (i: number, j: number, value: number) => {
    rowIndices.push(i);
    columnIndices.push(j);
    values.push(value);
  };
  for (let i = 1; i < n; i++) {
    add(i, 0, 1.5 + Math.sin(i));
    if (i > 1) add(i, i - 1, i % 2 === 0 ? 1 : 0.25);
    if (sign === 1) add(i, i, diagonal);
  }
  if (sign === 1) add(0, 0, diagonal * n);
  const structure = sign === 1 ? 'symmetric' : 'skew';
  return SparseMatrix.fromTriplets({
    rows: n,
    cols: n,
    rowIndices,
    columnIndices,
    values,
    structure,
  });
}

/** The code and message of the error that `build` throws. */
export function refusal(build: () => unknown) {
  try {
    build();
  } catch (error) {
    const { code, message } = error as { code: string; message: string };
    return `${code}: ${message}`;
  }
  return 'nothing was thrown';
}
