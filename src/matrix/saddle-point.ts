// Putting [A B*; B −C] together, and recognizing it.
import { blockKernels } from '../native/blocks.js';
import { SparseMatrix } from './sparse-matrix.js';

/** [A B*; B −C], where C defaults to zero. */
export function saddlePointMatrix(
  A: SparseMatrix,
  B: SparseMatrix,
  C?: SparseMatrix,
): SparseMatrix {
  using adjoint = B.adjoint();
  using corner = C?.times(-1);
  return SparseMatrix.fromBlocks([
    [A, adjoint],
    [B, corner],
  ]);
}

/**
 * The size of A, if K has the look of [A B*; B −C]: a diagonal that is positive and then never
 * again, or else a zero trailing block that is no larger than A.
 */
export function findSaddlePointSplit(K: SparseMatrix): number | undefined {
  if (K.rows !== K.cols) return undefined;
  const { bySign, byZeroBlock } = blockKernels.saddleSplits(K.handle);
  if (bySign > 0) return bySign;
  return byZeroBlock > 0 && 2 * byZeroBlock >= K.rows ? byZeroBlock : undefined;
}
