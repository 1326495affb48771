import { portable } from '../../core/portable.js';
import { Preconditioner } from '../../core/preconditioner.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';

/** M = size·I. It holds no entries, and so serves a matrix-free or a distributed operator too. */
export class MultipleOfIdentity extends Preconditioner {
  static {
    portable(this, 'MultipleOfIdentity');
  }

  constructor(
    order: number,
    private readonly size: number,
  ) {
    super({ id: 'none', size: order, field: 'real', fixed: true, symmetric: true, definite: true });
  }

  applyInto(r: Vector, z: Vector): void {
    new VectorSpace(r.length, 'real').combine(z, 1 / this.size, r);
  }
}
