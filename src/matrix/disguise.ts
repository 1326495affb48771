// A symmetric matrix that assembly has disguised: left·A = matrix, for a nearly diagonal `left`.
import { portable } from '../core/portable.js';
import { Resource } from '../core/resource.js';
import type { Vector } from '../core/vector-space.js';
import { matrixKernels, type NativeDisguise } from '../native/matrix.js';
import { SparseMatrix } from './sparse-matrix.js';

export class Disguise extends Resource {
  static {
    portable(this, 'Disguise');
  }

  readonly keepsNorms = false;
  readonly matrix: SparseMatrix;
  /** A sentence on what was done to A. */
  readonly description: string;
  private readonly left: SparseMatrix;

  private constructor(found: NativeDisguise) {
    super();
    this.matrix = this.own(SparseMatrix.adopt(found.system));
    this.left = this.own(SparseMatrix.adopt(found.left));
    const changes = [
      found.clearsColumns && 'its boundary values are moved to b',
      found.scalesRows ? 'its rows are scaled' : found.negatesRows && 'rows are negated',
    ].filter((change) => change !== false);
    const how = changes.length > 0 ? `once ${changes.join(' and ')}` : 'to single precision';
    this.description = `A is solved in a form that is ${this.matrix.structure} ${how}.`;
  }

  /** Undefined if no change to the rows of A makes it symmetric or Hermitian. */
  static of(A: SparseMatrix): Disguise | undefined {
    const found = matrixKernels.findDisguise(A.handle);
    return found && new Disguise(found);
  }

  rightSide(b: Vector, out: Vector): Vector {
    this.left.applyInto(b, out, false);
    return out;
  }

  /** The unknowns are those of A. */
  forward(x: Vector, out: Vector): Vector {
    out.set(x);
    return out;
  }

  back(y: Vector, out: Vector): Vector {
    return this.forward(y, out);
  }
}
