// A matrix in the form that iterations run fastest on: renumbered, and without rounding errors.
import type { LinearOperator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import { Resource } from '../core/resource.js';
import type { Field } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { indexKernels } from '../native/index-lists.js';
import { orderingKernels } from '../native/ordering.js';
import { withoutRounding } from './algebra.js';
import { SparseMatrix } from './sparse-matrix.js';

export class Renumbering extends Resource {
  static {
    portable(this, 'Renumbering');
  }

  readonly keepsNorms = true;

  private constructor(
    /** P·A·Pᵀ, less the rounding errors that hid its structure. */
    readonly matrix: SparseMatrix,
    /** order[k] is the caller's unknown that comes k-th. Undefined if none has moved. */
    readonly order: Int32Array | undefined,
  ) {
    super();
    this.own(matrix);
  }

  /**
   * Undefined if iterations are best run on A as it is, which takes no time to find out. 'auto'
   * moves the unknowns only if that pays. Those of a node stay together, and in their order.
   */
  static of(
    A: LinearOperator,
    renumber: boolean | 'auto' = 'auto',
    nodeSize = 0,
  ): Renumbering | undefined {
    if (!(A instanceof SparseMatrix) || A.rows !== A.cols) return undefined;
    const found = renumber && orderingKernels.renumber(A.handle, renumber === true, nodeSize);
    if (found) return new Renumbering(SparseMatrix.adopt(found.matrix), found.order);
    return A.isRounded ? new Renumbering(withoutRounding(A), undefined) : undefined;
  }

  rightSide(b: Vector, out: Vector): Vector {
    return this.forward(b, out);
  }

  /** out = P·x. */
  forward(x: Vector, out: Vector = new Float64Array(x.length)): Vector {
    if (this.order) indexKernels.gather(this.fieldOf(x), x, this.order, out);
    else out.set(x);
    return out;
  }

  /** out = Pᵀ·y. */
  back(y: Vector, out: Vector): Vector {
    if (this.order) indexKernels.scatter(this.fieldOf(y), out, this.order, y);
    else out.set(y);
    return out;
  }

  private fieldOf(x: Vector): Field {
    return x.length > this.matrix.rows ? 'complex' : 'real';
  }
}
