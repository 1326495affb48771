import { SparseMatrix } from 'skewsolve';
import { DistributedMatrix, evenShare } from 'skewsolve/mpi';

/** The one-dimensional Laplacian, on which CG takes n/2 steps. `hole` is a row with a zero diagonal. */
export function line(n = 3000, hole = -1) {
  const { begin, end } = evenShare(n);
  const entries = Array.from({ length: end - begin }, (_, k) => begin + k)
    .flatMap((i) => [i - 1, i, i + 1].map((j) => [i - begin, j, i !== j ? -1 : i === hole ? 0 : 2]))
    .filter(([, j]) => j >= 0 && j < n);
  const [rowIndices, columnIndices, values] = [0, 1, 2].map((k) =>
    entries.map((entry) => entry[k]),
  );
  const own = SparseMatrix.fromTriplets({
    rows: end - begin,
    cols: n,
    rowIndices,
    columnIndices,
    values,
  });
  return { A: DistributedMatrix.fromRows(own), b: new Float64Array(end - begin).fill(1) };
}
