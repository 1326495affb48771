// Products of a distributed matrix with a sparse matrix X of which each rank holds some rows.
import { addMatrices } from '../matrix/algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { DistributedRows } from './distributed-rows.js';
import { mpi } from './world.js';

/** Collective: this rank's rows of A·X. */
export function timesRows(A: DistributedRows, X: SparseMatrix): SparseMatrix {
  const { block, coupling, boundary, halo } = A;
  const { cols, field } = X;
  const fetched = mpi.fetchRows(X.toCsr(), A.partitions.cols.offsets, halo.ghosts);
  using ghostRows = SparseMatrix.fromTriplets({ rows: coupling.cols, cols, field, ...fetched });
  using edge = coupling.whileHeld(() => coupling.times(ghostRows));
  const placed = mpi.placeEntries(edge.toCsr(), boundary, undefined);
  using outer = SparseMatrix.fromTriplets({ rows: block.rows, cols, field: edge.field, ...placed });
  using inner = block.whileHeld(() => block.times(X));
  return addMatrices(1, inner, 1, outer);
}

/** Collective: this rank's rows of A*·X. */
export function adjointTimesRows(A: DistributedRows, X: SparseMatrix): SparseMatrix {
  const { block, coupling, boundary, halo } = A;
  using edge = X.submatrix(boundary, null);
  using ghostRows = adjointTimes(coupling, edge);
  const { cols, field } = ghostRows;
  const received = mpi.returnRows(ghostRows.toCsr(), A.partitions.cols.offsets, halo.ghosts);
  using outer = SparseMatrix.fromTriplets({ rows: block.cols, cols, field, ...received });
  using inner = adjointTimes(block, X);
  return addMatrices(1, inner, 1, outer);
}

function adjointTimes(A: SparseMatrix, X: SparseMatrix): SparseMatrix {
  using adjoint = A.whileHeld(() => A.adjoint());
  return adjoint.times(X);
}
