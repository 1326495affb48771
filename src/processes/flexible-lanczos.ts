import { mul, neg, re, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import type { Setting } from './setting.js';

export const recurrences = ['classical', 'modified', 'frozen'] as const;
export type Recurrence = (typeof recurrences)[number];

/**
 * The flexible Lanczos process of Diab, Frommer and Kahl (2022, Algorithm 3.2), on A itself:
 *
 *     β_k·v_{k+1} = A·z_k − α_k·v_k − γ_k·v_{k−1},   z_k ≈ H⁻¹v_k,   z_k*v_k = 1
 *
 * A·Z_k = V_{k+1}·T holds however poor the solves with H are. The vectors are left unnormalized:
 * z_k is `scale·z`.
 */
export class FlexibleLanczos {
  /** β_k; at first √(r*H⁻¹r). NaN once the inner solver has proved not to be positive. */
  beta: number;
  gamma: Scalar = 0;
  alpha: Scalar = 0;
  z: Vector;
  scale = 0;
  /** β_k·v_{k+1}. */
  next: Vector;
  private nextZ: Vector;
  private olderZ: Vector;
  private v: Vector;
  private olderV: Vector;

  /** Takes over the starting vector r. */
  constructor(
    private readonly setting: Setting,
    r: Vector,
    private readonly inner: { applyInto(r: Vector, z: Vector, adjoint: boolean): void },
    private readonly recurrence: Recurrence,
  ) {
    this.next = r;
    const vectors = Array.from({ length: 5 }, () => setting.vector());
    [this.v, this.olderV, this.z, this.nextZ, this.olderZ] = vectors;
    this.beta = this.dualNorm();
  }

  /** Computes the column (γ_k, α_k, β_k). `beta` must be positive. */
  step(): void {
    [this.olderV, this.v, this.next] = [this.v, this.next, this.olderV];
    [this.olderZ, this.z, this.nextZ] = [this.z, this.nextZ, this.olderZ];
    const { olderV, v, next: w, olderZ, z, scale: olderScale, recurrence } = this;
    const { A } = this.setting;
    const scale = (this.scale = 1 / this.beta);

    this.alpha = mul(scale, A.updateDot(z, w, scale, z, 0, w));
    if (olderScale === 0) this.gamma = 0;
    else if (recurrence === 'frozen') this.gamma = -this.beta;
    else this.gamma = mul(olderScale, A.space.dot(olderZ, w));

    let back = mul(this.gamma, -olderScale);
    if (recurrence === 'modified') {
      this.alpha = mul(scale, A.space.combineDot(z, w, 1, w, back, olderV));
      back = 0;
    }
    const norm = A.space.combineNorm(w, 1, w, neg(mul(this.alpha, scale)), v, back, olderV);
    this.beta = norm === 0 ? 0 : this.dualNorm();
  }

  private dualNorm(): number {
    this.inner.applyInto(this.next, this.nextZ, false);
    const square = re(this.setting.A.space.dot(this.next, this.nextZ));
    return square > 0 && square < Infinity ? Math.sqrt(square) : NaN;
  }
}
