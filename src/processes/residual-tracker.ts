import { abs, mul, type Scalar } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import type { Rotation } from './givens.js';

/**
 * Carries the residual vector of a minimal or quasi-minimal residual method, for one whose own
 * estimate is in another norm: r_k = |s_k|²·r_{k−1} + c_k·φ_k·v_{k+1} (Freund and Nachtigal 1991).
 */
export class ResidualTracker {
  /** Takes over r, the initial residual. */
  constructor(
    private readonly space: VectorSpace,
    readonly r: Vector,
  ) {}

  /** Follows the step just taken, whose new basis vector is scale·v, and returns ‖r‖₂. */
  follow(update: { rotation: Rotation; phi: Scalar }, v: Vector, scale: Scalar = 1): number {
    const { c, s } = update.rotation;
    return this.space.combineNorm(this.r, abs(s) ** 2, this.r, mul(mul(c, update.phi), scale), v);
  }
}
