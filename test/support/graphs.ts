// Matrices with a given graph, and what eliminating it in some order costs.
import { SparseMatrix } from 'skewsolve';

export type Entry = [row: number, column: number, value: number];

export function fromEntries(n: number, entries: Entry[]) {
  const [rowIndices, columnIndices, values] = [0, 1, 2].map((k) =>
    entries.map((entry) => entry[k]),
  );
  return SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices, columnIndices, values });
}

/** The entries of a real matrix. */
export function entriesOf(A: SparseMatrix) {
  const { rowPointers, columnIndices, values } = A.toCsr();
  const entries: Entry[] = [];
  for (let i = 0; i < A.rows; i++) {
    for (let p = rowPointers[i]; p < rowPointers[i + 1]; p++) {
      entries.push([i, columnIndices[p], values[p]]);
    }
  }
  return entries;
}

/** The Laplacian of a graph with weighted edges, plus `shift` on the diagonal. */
export function laplacian(n: number, edges: Entry[], shift = 0) {
  const entries = edges.flatMap(([i, j, weight]): Entry[] => [
    [i, j, -weight],
    [j, i, -weight],
    [i, i, weight],
    [j, j, weight],
  ]);
  for (let i = 0; i < n; i++) entries.push([i, i, shift]);
  return fromEntries(n, entries);
}

/** The edges of an m×m grid. */
export function gridEdges(m: number, weight: (node: number, axis: number) => number = () => 1) {
  const edges: Entry[] = [];
  for (let i = 0; i < m * m; i++) {
    if (i % m < m - 1) edges.push([i, i + 1, weight(i, 0)]);
    if (i + m < m * m) edges.push([i, i + m, weight(i, 1)]);
  }
  return edges;
}

/** A real matrix with one more row and column, both full. */
export function bordered(A: SparseMatrix, coupling: number, corner: number) {
  const n = A.rows;
  const entries = entriesOf(A);
  for (let i = 0; i < n; i++) entries.push([i, n, coupling], [n, i, coupling]);
  return fromEntries(n + 1, [...entries, [n, n, corner]]);
}

/** For each row in the new order, its neighbours that come earlier. */
function earlierNeighbours(A: SparseMatrix, order: ArrayLike<number>) {
  const position = new Int32Array(A.rows);
  for (let k = 0; k < A.rows; k++) position[order[k]] = k;
  const earlier = Array.from(position, (): number[] => []);
  for (const [row, column] of entriesOf(A)) {
    const [i, j] = [position[row], position[column]];
    if (i !== j) earlier[Math.max(i, j)].push(Math.min(i, j));
  }
  return earlier;
}

/** The entries below the diagonal of the Cholesky factor of A + Aᵀ, by its row subtrees. */
export function choleskyFill(A: SparseMatrix, order: ArrayLike<number>) {
  const parent = new Int32Array(A.rows).fill(-1);
  const lastRow = new Int32Array(A.rows).fill(-1);
  let fill = 0;
  for (const [i, neighbours] of earlierNeighbours(A, order).entries()) {
    for (let j of neighbours) {
      for (; j < i && lastRow[j] !== i; j = parent[j]) {
        lastRow[j] = i;
        fill++;
        if (parent[j] < 0) parent[j] = i;
      }
    }
  }
  return fill;
}

export function bandwidth(A: SparseMatrix, order: ArrayLike<number>) {
  const widths = earlierNeighbours(A, order).map((row, i) => i - Math.min(i, ...row));
  return Math.max(0, ...widths);
}
