import type { Preconditioner } from '../core/preconditioner.js';
import { complex, im, mul, neg, re, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import type { Setting } from './setting.js';

/**
 * The Lanczos process (1950) for a Hermitian or skew-Hermitian K = A + shift·I:
 *
 *     β_k·v_{k+1} = K·u_k − α_k·v_k ∓ β_{k−1}·v_{k−1},   u_k = M⁻¹v_k,   v_k*u_k = 1
 *
 * with + for the skew kinds. Column k of the tridiagonal matrix is (±β_{k−1}, α_k, β_k). For
 * 'skew', which is real, α_k = 0 and a step is one fused product (Lau 2009). The vectors are left
 * unnormalized, to save a pass: u_k is `scale·u`.
 */
export class Lanczos {
  /** β_k; at first √(r*M⁻¹r). NaN once M has proved not to be positive definite. */
  beta: number;
  /** The entry above the diagonal, and the diagonal, of the newest column. */
  above = 0;
  alpha: Scalar = 0;
  /** The largest entry of the tridiagonal matrix so far, which estimates ‖K‖ from below. */
  largest = 0;
  /** scale·u is u_k, the basis vector of the newest column. */
  u: Vector;
  scale = 0;
  /** β_k·v_{k+1}. */
  next: Vector;
  private nextU: Vector;
  private v: Vector;

  /** Takes over the starting vector r. M must be Hermitian positive definite. */
  constructor(
    private readonly setting: Setting,
    r: Vector,
    private readonly kind: 'hermitian' | 'skew-hermitian' | 'skew',
    private readonly shift = 0,
  ) {
    this.next = r;
    this.v = setting.vector();
    [this.u, this.nextU] = setting.M ? [setting.vector(), setting.vector()] : [this.v, r];
    this.beta = setting.M ? this.preconditionedNorm(setting.M) : setting.A.space.norm(r);
  }

  /** Computes the next column. `beta` must be positive. */
  step(): void {
    const { A, M } = this.setting;
    const previousScale = this.scale;
    [this.v, this.next] = [this.next, this.v];
    [this.u, this.nextU] = [this.nextU, this.u];
    const { u, v, next, kind, shift } = this;
    const scale = (this.scale = 1 / this.beta);
    this.above = previousScale === 0 ? 0 : kind === 'hermitian' ? this.beta : -this.beta;

    const back = -this.above * previousScale;
    let norm: number;
    if (kind === 'skew') {
      norm = A.update(next, scale, u, back, next, { shift });
    } else {
      const product = mul(scale, A.updateDot(u, next, scale, u, back, next, { shift }));
      const imaginary = A.space.field === 'real' ? 0 : complex(0, im(product));
      this.alpha = kind === 'hermitian' ? re(product) : imaginary;
      norm = A.space.combineNorm(next, 1, next, neg(mul(this.alpha, scale)), v);
    }
    this.beta = M && norm > 0 ? this.preconditionedNorm(M) : norm;
    this.largest = Math.max(this.largest, this.beta, Math.abs(re(this.alpha) + im(this.alpha)));
  }

  private preconditionedNorm(M: Preconditioner): number {
    M.applyInto(this.next, this.nextU, false);
    const square = re(this.setting.A.space.dot(this.next, this.nextU));
    return square > 0 && square < Infinity ? Math.sqrt(square) : NaN;
  }
}
