import { portable } from '../../core/portable.js';
import { Preconditioner } from '../../core/preconditioner.js';
import type { Vector } from '../../core/vector-space.js';

/** M⁻*, which preconditions A* as M⁻¹ does A. */
export class AdjointPreconditioner extends Preconditioner {
  static {
    portable(this, 'AdjointPreconditioner');
  }

  constructor(private readonly M: Preconditioner) {
    const { id, rows: size, field, fixed, symmetric, definite, fill, warning } = M;
    super({ id, size, field, fixed, symmetric, definite, fill, warning });
    this.hold(M);
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    this.M.applyInto(r, z, !adjoint);
  }
}
