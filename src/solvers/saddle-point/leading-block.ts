import { portable } from '../../core/portable.js';
import { Preconditioner } from '../../core/preconditioner.js';
import { widthOf } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';

/** The leading block of the inverse of [G B*; B −C]. That is (G + B*C⁻¹B)⁻¹, with C⁻¹ unformed. */
export class LeadingBlockOfInverse extends Preconditioner {
  static {
    portable(this, 'LeadingBlockOfInverse');
  }

  private readonly inverse: Preconditioner;

  constructor(inverse: Preconditioner, order: number) {
    const { id, field, fill } = inverse;
    super({ id, size: order, field, fill, fixed: true, symmetric: true, definite: true });
    this.inverse = this.hold(inverse);
  }

  applyInto(r: Vector, z: Vector): void {
    const length = this.inverse.rows * widthOf(this.fieldOfCall(r, z));
    this.workspace.lend(length, (padded) => {
      this.workspace.lend(length, (solution) => {
        padded.fill(0, r.length).set(r);
        this.inverse.applyInto(padded, solution, false);
        z.set(solution.subarray(0, z.length));
      });
    });
  }
}
