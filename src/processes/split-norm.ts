import type { Preconditioner } from '../core/preconditioner.js';
import type { Vector } from '../core/vector-space.js';
import type { Setting } from './setting.js';

/** M₁⁻¹ and M₂⁻¹, where M = M₁·M₂. An absent half is the identity. */
export interface Split {
  left: Preconditioner | undefined;
  right: Preconditioner | undefined;
}

/** The norm ‖M₁⁻¹t‖ on residuals of A ('left'), or ‖M₂⁻*t‖ on those of A* ('right'). */
export class SplitNorm {
  private readonly half: Preconditioner | undefined;
  private between: Vector | undefined;

  constructor(
    private readonly setting: Setting,
    split: Split,
    private readonly side: keyof Split,
  ) {
    this.half = split[side];
  }

  get isEuclidean(): boolean {
    return this.half === undefined;
  }

  /** A vector to hold the dual of t (see `measure`). In the Euclidean norm that is t itself. */
  dualTwin(t: Vector): Vector {
    return this.half ? this.setting.vector() : t;
  }

  /**
   * Returns the norm of t, given its Euclidean norm, and writes the dual (M₁M₁*)⁻¹t or (M₂*M₂)⁻¹t,
   * whose inner product with t is its square.
   */
  measure(dual: Vector, t: Vector, euclideanNorm: number): number {
    const { half } = this;
    if (!half) return euclideanNorm;
    const between = (this.between ??= this.setting.vector());
    half.applyInto(t, between, this.side === 'right');
    half.applyInto(between, dual, this.side === 'left');
    return this.setting.A.space.norm(between);
  }

  /** Divides t and its dual by `norm`. */
  normalize(dual: Vector, t: Vector, norm: number): void {
    const { space } = this.setting.A;
    space.combine(t, 1 / norm, t);
    if (this.half) space.combine(dual, 1 / norm, dual);
  }
}
