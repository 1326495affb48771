import { conj, div, mul, neg, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import type { Setting } from './setting.js';
import { type Shadow, startShadow, areOrthogonal } from './two-sided.js';

/**
 * The two-sided Lanczos process for K = A·M⁻¹ in coupled two-term form (Freund and Nachtigal 1994):
 *
 *     K·p_k = β_k·v_k + ρ_k·v_{k+1},   K*·q_k = conj(β_k)·w_k + ξ_k·w_{k+1}
 *
 * with unit vectors v and w, and W*V and Q*KP diagonal. A step is stepRight, then stepLeft. The
 * newest v and w are left unnormalized, to save two passes.
 */
export class CoupledLanczos {
  /** The newest column of the lower bidiagonal matrix is (β, ρ). */
  beta: Scalar = 0;
  rho: number;
  xi: number;
  /** w*v, for the unit vectors. */
  delta: Scalar;
  /** ξ·w. */
  readonly w: Vector;
  /** M⁻¹p, and its product with A, until stepLeft. */
  readonly z: Vector;
  readonly image: Vector;
  private readonly p: Vector;
  private readonly q: Vector;
  /** q*Kp; undefined before the first step. */
  private pivot: Scalar | undefined;

  /** Takes over v, which holds the starting vector and later ρ·v. */
  constructor(
    private readonly setting: Setting,
    readonly v: Vector,
    shadow: Shadow,
  ) {
    const { space } = setting.A;
    this.w = startShadow(space, setting.vector(), v, shadow);
    [this.p, this.q, this.image] = [setting.vector(), setting.vector(), setting.vector()];
    this.z = setting.M ? setting.vector() : this.p;
    const product = space.dot(this.w, v);
    this.rho = this.xi = space.measuredNorm(v);
    this.delta = div(div(product, this.rho), this.xi);
  }

  /** Computes the next column and v. Returns false if q*Kp vanishes. */
  stepRight(): boolean {
    const { A, M } = this.setting;
    const { space } = A;
    const { v, w, p, q, z, image, rho, xi, delta } = this;
    const back = this.pivot === undefined ? 0 : neg(div(delta, this.pivot));
    space.combine(p, 1 / rho, v, mul(xi, back), p);
    const qNorm = space.combineNorm(q, 1 / xi, w, conj(mul(rho, back)), q);
    M?.applyInto(p, z, false);
    this.pivot = A.applyDot(q, image, z);
    if (areOrthogonal(this.pivot, qNorm, space.measuredNorm(image))) return false;
    this.beta = div(this.pivot, delta);
    this.rho = space.combineNorm(v, 1, image, div(this.beta, -rho), v);
    return true;
  }

  /** Computes the next w. Returns false if w*v vanishes. */
  stepLeft(): boolean {
    const { A, M } = this.setting;
    const { v, w, z, image } = this;
    A.applyAdjoint(image, this.q);
    M?.applyInto(image, z, true);
    const product = A.space.combineDot(v, w, 1, M ? z : image, div(conj(this.beta), -this.xi), w);
    this.xi = A.space.measuredNorm(w);
    this.delta = div(div(conj(product), this.rho), this.xi);
    return !areOrthogonal(this.delta, 1, 1);
  }
}
