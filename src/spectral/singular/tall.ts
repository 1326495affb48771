import type { LinearOperator } from '../../core/operator.js';
import { unitScale } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { BlockSpace } from '../../processes/block-space.js';
import type { VectorMap } from '../../processes/krylov-decomposition.js';

export interface Triplet {
  value: number;
  left: Vector;
  right: Vector;
}

const powerSteps = 3;
/** The share of ‖A‖ that rounding errors alone may leave in a residual. */
const rounding = 200 * Number.EPSILON;

/** B = scale·A or scale·A*, whichever has no more columns than rows, with a norm near 1. */
export class Tall {
  readonly left: BlockSpace;
  readonly right: BlockSpace;
  readonly isAdjoint: boolean;
  /** ‖A‖ from below. */
  readonly norm: number = 0;
  readonly scale: number = 1;

  constructor(readonly A: LinearOperator) {
    this.isAdjoint = A.rows < A.cols;
    const sides = [new BlockSpace(A.space(A.field)), new BlockSpace(A.space(A.field, 'cols'))];
    [this.left, this.right] = this.isAdjoint ? sides.reverse() : sides;
    const [u, v] = [this.left.vector(), this.right.fillNoise(this.right.vector())];
    for (
      let step = 0;
      step < powerSteps && this.right.normalizeBeside([], v).remainder > 0;
      step++
    ) {
      this.apply(u, v);
      this.norm = Math.max(this.norm, this.left.normalizeBeside([], u).remainder);
      this.applyAdjoint(v, u);
    }
    if (this.norm > 0 && this.norm < Infinity) this.scale = unitScale(this.norm);
    this.left.giveBack([u]);
    this.right.giveBack([v]);
  }

  /** Whether a singular value of A is zero but for rounding. */
  isZero(value: number): boolean {
    return value <= (rounding / 2) * this.norm;
  }

  /** The larger of ‖A·v − σ·u‖ and ‖A*·u − σ·v‖. */
  residualOf({ value, left, right }: Triplet): number {
    const [u, v] = [this.left.vector(), this.right.vector()];
    const forward = this.left.space.combineNorm(u, 1, this.apply(u, right), -value, left);
    const back = this.right.space.combineNorm(v, 1, this.applyAdjoint(v, left), -value, right);
    this.left.giveBack([u]);
    this.right.giveBack([v]);
    return Math.max(forward, back);
  }

  isAccurate(value: number, residual: number, tolerance: number): boolean {
    return residual <= Math.max(tolerance * value, rounding * this.norm);
  }

  /** u = B·v/scale. */
  apply(u: Vector, v: Vector): Vector {
    this.A.applyInto(v, u, this.isAdjoint);
    return u;
  }

  /** v = B*·u/scale. */
  applyAdjoint(v: Vector, u: Vector): Vector {
    this.A.applyInto(u, v, !this.isAdjoint);
    return v;
  }

  /** B*·B on the 'right' vectors, or B·B* on the 'left' ones. */
  gram(side: 'left' | 'right'): VectorMap {
    const { A, scale } = this;
    const between = side === 'right' ? this.left : this.right;
    const first = this.isAdjoint === (side === 'right');
    const image = between.vector();
    return (y, x) => {
      A.applyInto(x, image, first);
      A.applyInto(between.space.combine(image, scale, image), y, !first);
      this[side].space.combine(y, scale, y);
    };
  }
}
