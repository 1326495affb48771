import type { Vector } from '../core/vector-space.js';
import type { Setting } from './setting.js';

/**
 * Bidiagonalization (Golub and Kahan 1965) of K = A·M⁻¹, starting from u₁:
 *
 *     α_k·v_k = K*·u_k − β_k·v_{k−1},   β_{k+1}·u_{k+1} = K·v_k − α_k·u_k
 *
 * The vectors are left unnormalized, to save a pass: they hold β·u and α·v. With damping, A stands for
 * [A; damping·I], and u has a second part.
 */
export class GolubKahan {
  alpha = 0;
  /** The largest entry so far, which estimates ‖K‖ from below. */
  largest = 0;
  /** α_k·M⁻¹v_k, after stepForward. */
  z: Vector;
  private readonly v: Vector;
  private readonly spare: Vector;

  /** Takes over the starting vector u, whose norm is beta. */
  constructor(
    private readonly setting: Setting,
    private readonly u: Vector,
    public beta: number,
    private readonly lower?: { damping: number; u: Vector },
  ) {
    const { A, M } = setting;
    this.v = setting.vector(A.domain);
    this.z = M ? setting.vector(A.domain) : this.v;
    this.spare = M ? setting.vector(A.domain) : this.v;
  }

  /** Computes the next α and v. `beta` must be positive. */
  stepAdjoint(): void {
    const { A, M } = this.setting;
    const { u, v, beta, lower } = this;
    const back = this.alpha === 0 ? 0 : -beta / this.alpha;
    if (M) {
      if (lower) A.update(this.spare, 1, u, lower.damping, lower.u, { adjoint: true });
      else A.applyAdjoint(this.spare, u);
      M.applyInto(this.spare, this.z, true);
      this.alpha = A.domain.combineNorm(v, 1 / beta, this.z, back, v);
    } else {
      this.alpha = A.update(v, 1 / beta, u, back, v, { adjoint: true });
      if (lower) this.alpha = A.domain.combineNorm(v, 1, v, lower.damping / beta, lower.u);
    }
    this.largest = Math.max(this.largest, this.alpha);
  }

  /** Computes the next β and u. `alpha` must be positive. */
  stepForward(): void {
    const { A, M } = this.setting;
    const { u, z, alpha, lower } = this;
    const back = -alpha / this.beta;
    M?.applyInto(this.v, z, false);
    this.beta = A.update(u, 1 / alpha, z, back, u);
    if (lower) {
      const norm = A.domain.combineNorm(lower.u, lower.damping / alpha, z, back, lower.u);
      this.beta = Math.hypot(this.beta, norm);
    }
    this.largest = Math.max(this.largest, this.beta);
  }
}
