import { div, neg, type Scalar } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import type { Setting } from './setting.js';

/** The latest vectors of a sequence, oldest first. One that falls out is used again. */
export class SlidingWindow {
  readonly vectors: Vector[] = [];
  private spare: Vector | undefined;

  constructor(
    private readonly setting: Setting,
    private readonly size: number,
  ) {}

  /** A vector with unspecified contents, to fill and then push. */
  fresh(): Vector {
    return (this.spare ??= this.setting.vector());
  }

  push(vector: Vector): void {
    this.vectors.push(vector);
    this.spare = this.vectors.length > this.size ? this.vectors.shift() : undefined;
  }
}

/**
 * Arnoldi's process with each vector made orthogonal only to the last `window` (Saad 1981), so that
 * H is banded. A·z_k = V·h_k, where z_k = M⁻¹v_k and M may change from step to step.
 */
export class IncompleteArnoldi {
  /** z_k, until the next step. */
  z: Vector;
  /** The entry of the newest column below the diagonal, and v_{k+1} times it. */
  below: number;
  next: Vector;
  private readonly basis: SlidingWindow;

  /** Takes over `start`, whose norm is given. */
  constructor(
    private readonly setting: Setting,
    start: Vector,
    norm: number,
    window: number,
  ) {
    this.basis = new SlidingWindow(setting, window);
    this.z = setting.M ? setting.vector() : start;
    this.next = start;
    this.below = norm;
  }

  /** Returns the band of the next column, down to the diagonal. `below` must be positive. */
  step(): Scalar[] {
    const { A, M } = this.setting;
    const v = A.space.combine(this.next, 1 / this.below, this.next);
    this.basis.push(v);
    if (M) M.applyInto(v, this.z, false);
    else this.z = v;

    // Modified Gram-Schmidt, in which each update also takes the next inner product.
    const V = this.basis.vectors;
    const w = (this.next = this.basis.fresh());
    const column = [A.applyDot(V[0], w, this.z)];
    for (let i = 1; i < V.length; i++) {
      column.push(A.space.combineDot(V[i], w, 1, w, neg(column[i - 1]), V[i - 1]));
    }
    this.below = A.space.combineNorm(w, 1, w, neg(column[V.length - 1]), v);
    return column;
  }
}

/** Adds the next column of Z·U⁻¹ to the window and returns it, given U's column down to its pivot. */
export function nextDirection(
  space: VectorSpace,
  directions: SlidingWindow,
  z: Vector,
  column: readonly Scalar[],
): Vector {
  const pivot = column[column.length - 1];
  const p = space.combine(directions.fresh(), div(1, pivot), z);
  const coefficients = directions.vectors.map((_, i) => div(neg(column[i]), pivot));
  if (coefficients.length > 0) space.accumulate([p], directions.vectors, [coefficients]);
  directions.push(p);
  return p;
}
