// Two inner preconditioners that only the saddle-point methods need.
import { portable } from '../../../core/portable.js';
import { Preconditioner } from '../../../core/preconditioner.js';
import { widthOf } from '../../../core/scalar.js';
import { type Vector, VectorSpace } from '../../../core/vector-space.js';

const traits = { fixed: true, symmetric: true, definite: true };

/** M = size·I, for a block without entries. */
export class MultipleOfIdentity extends Preconditioner {
  static {
    portable(this);
  }

  constructor(
    order: number,
    private readonly size: number,
  ) {
    super({ id: 'none', size: order, field: 'real', ...traits });
  }

  applyInto(r: Vector, z: Vector): void {
    new VectorSpace(r.length, 'real').combine(z, 1 / this.size, r);
  }
}

/** The leading block of the inverse of [G B*; B −C]. That is (G + B*C⁻¹B)⁻¹, with C⁻¹ unformed. */
export class LeadingBlockOfInverse extends Preconditioner {
  static {
    portable(this);
  }

  private readonly inverse: Preconditioner;

  constructor(inverse: Preconditioner, order: number) {
    const { id, field, fill } = inverse;
    super({ id, size: order, field, fill, ...traits });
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
