import { countProducts } from '../../../core/counters.js';
import type { LinearOperator } from '../../../core/operator.js';
import type { Preconditioner } from '../../../core/preconditioner.js';
import type { Vector } from '../../../core/vector-space.js';
import type { TwoLevelSetting } from '../../../processes/two-level-arnoldi.js';
import { type Blocks, PaddedBlock } from '../../blocks.js';

/**
 * Products with the two block columns of A·M⁻¹. With A's blocks at hand and no M, the two make one
 * product with A; otherwise each is a whole product with a vector padded by zeros.
 */
export function blockColumns(
  A: LinearOperator,
  { parts, sizes }: Blocks,
  M: Preconditioner | undefined,
  vector: () => Vector,
): TwoLevelSetting['multiply'] {
  const cutOf = (image: Vector): number => sizes[0] * (image.length / A.rows);
  if (!M && !(parts[0][0] instanceof PaddedBlock)) {
    return (images, directions) => {
      countProducts(A);
      for (const [k, { block, vector: v }] of directions.entries()) {
        const cut = cutOf(images[k]);
        parts[0][block].applyInto(v, images[k].subarray(0, cut), false);
        parts[1][block].applyInto(v, images[k].subarray(cut), false);
      }
    };
  }
  const padded = vector();
  const preconditioned = M ? vector() : padded;
  return (images, directions) => {
    for (const [k, { block, vector: v }] of directions.entries()) {
      padded.fill(0).set(v, block * cutOf(padded));
      M?.applyInto(padded, preconditioned, false);
      countProducts(A);
      A.applyInto(preconditioned, images[k], false);
    }
  };
}
