import type { Run } from '../core/run.js';
import type { Vector } from '../core/vector-space.js';

/**
 * Bidiagonalization (Golub and Kahan 1965) of K = A·M⁻¹, starting from the residual:
 *
 *     α_k·v_k = K*·u_k − β_k·v_{k−1},   β_{k+1}·u_{k+1} = K·v_k − α_k·u_k
 *
 * The vectors are left unnormalized, to save a pass: they hold β·u and α·v.
 */
export class GolubKahan {
  alpha = 0;
  beta: number;
  /** The largest entry so far, which estimates ‖K‖ from below. */
  largest = 0;
  /** α_k·M⁻¹v_k, after stepForward. */
  z: Vector;
  private readonly u: Vector;
  private readonly v: Vector;
  private readonly spare: Vector;

  constructor(private readonly run: Run) {
    this.u = run.r;
    this.beta = run.residualNorm;
    this.v = run.vector(run.A.domain);
    this.z = run.preconditionedTwin(this.v);
    this.spare = run.preconditionedTwin(this.v);
  }

  /** Computes the next α and v. `beta` must be positive. */
  stepAdjoint(): void {
    const { run, u, v, beta } = this;
    const back = this.alpha === 0 ? 0 : -beta / this.alpha;
    if (run.M) {
      const image = run.precondition(this.z, run.A.applyAdjoint(this.spare, u), true);
      this.alpha = run.A.domain.combineNorm(v, 1 / beta, image, back, v);
    } else {
      this.alpha = run.A.update(v, 1 / beta, u, back, v, { adjoint: true });
    }
    this.largest = Math.max(this.largest, this.alpha);
  }

  /** Computes the next β and u. `alpha` must be positive. */
  stepForward(): void {
    const { run, u, alpha } = this;
    this.z = run.precondition(this.z, this.v);
    this.beta = run.A.update(u, 1 / alpha, this.z, -alpha / this.beta, u);
    this.largest = Math.max(this.largest, this.beta);
  }
}
