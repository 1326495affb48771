import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { blockKernels } from '../../native/blocks.js';

export interface SaddlePointPlan {
  method: 'bp-like-minus' | 'bramble-pasciak';
  options: { split: number; primalPreconditioner: 'amg' };
  reason: string;
}

/** The block method for a K that looks like [A B*; B −C] with A definite. It reads K once. */
export function planSaddlePoint(K: SparseMatrix): SaddlePointPlan | undefined {
  if (!K.has('hermitian')) return undefined;
  const { bySign: split, byZeroBlock } = blockKernels.saddleSplits(K.handle);
  if (split === 0) return undefined;
  return {
    // With C = 0, 'bp-like-minus' needs no eigenvalue estimate, which saves about a quarter.
    method: byZeroBlock === split ? 'bp-like-minus' : 'bramble-pasciak',
    options: { split, primalPreconditioner: 'amg' },
    reason: `A is a saddle-point matrix with blocks of order ${split} and ${K.rows - split}`,
  };
}
