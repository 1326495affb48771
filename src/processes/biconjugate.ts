import { conj, div, mul, neg, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import type { Setting } from './setting.js';
import { areOrthogonal } from './two-sided.js';

/**
 * The recurrences of BiCG (Fletcher 1976), for residuals r of A and s of A*. A step is stepRight,
 * then stepLeft; the iterates follow by x += α·p and y += conj(α)·q.
 */
export class Biconjugate {
  alpha: Scalar = 0;
  /** s*M⁻¹r before the newest step; undefined before the first. */
  rho: Scalar | undefined;
  rNorm: number;
  sNorm: number;
  readonly p: Vector;
  readonly q: Vector;
  private readonly work: Vector;

  /** Takes over r and s. */
  constructor(
    private readonly setting: Setting,
    readonly r: Vector,
    readonly s: Vector,
  ) {
    [this.p, this.q, this.work] = [setting.vector(), setting.vector(), setting.vector()];
    this.rNorm = setting.A.space.norm(r);
    this.sNorm = setting.A.space.norm(s);
  }

  /** Finds the next directions and α, and updates r. Returns false at a breakdown. */
  stepRight(): boolean {
    const { A, M } = this.setting;
    const { space } = A;
    const { r, s, p, q, work } = this;
    M?.applyInto(r, work, false);
    const z = M ? work : r;
    const rho = space.dot(s, z);
    if (areOrthogonal(rho, this.sNorm, space.measuredNorm(z))) return false;
    const beta = this.rho === undefined ? 0 : div(rho, this.rho);
    space.combine(p, 1, z, beta, p);
    M?.applyInto(s, work, true);
    const qNorm = space.combineNorm(q, 1, M ? work : s, conj(beta), q);

    const pivot = A.applyDot(q, work, p);
    if (areOrthogonal(pivot, qNorm, space.measuredNorm(work))) return false;
    this.rho = rho;
    this.alpha = div(rho, pivot);
    this.rNorm = space.combineNorm(r, 1, r, neg(this.alpha), work);
    return true;
  }

  /** Updates s. */
  stepLeft(): void {
    const { A } = this.setting;
    const { s, q, alpha, work } = this;
    this.sNorm = A.space.combineNorm(s, 1, s, neg(conj(alpha)), A.applyAdjoint(work, q));
  }

  /** What the newest step adds to s₀*A⁻¹r₀ (Stoll 2008). */
  get amplitudeTerm(): Scalar {
    return mul(this.alpha, this.rho ?? 0);
  }
}
