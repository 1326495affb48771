import type { LinearOperator } from '../core/operator.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Halo } from './halo.js';
import type { Partition, RowRange } from './partition.js';

export type Partitions = Record<'rows' | 'cols', Partition>;

/** The part of a DistributedMatrix that its preconditioners are made from. */
export interface DistributedRows extends LinearOperator {
  readonly nnz: number;
  readonly rowRange: RowRange;
  readonly partitions: Partitions;
  readonly block: SparseMatrix;
  readonly coupling: SparseMatrix;
  readonly boundary: Int32Array;
  readonly halo: Halo;
  ownRows(): SparseMatrix;
}
