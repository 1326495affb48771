import type { Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { OrthonormalBasis } from './orthonormal-basis.js';
import type { Setting } from './setting.js';

/** Arnoldi's process (1951): an orthonormal V with K·V_k = V_{k+1}·H, for a map K given step by step. */
export class Arnoldi {
  private readonly basis: OrthonormalBasis;

  /** Takes over the starting vector. */
  constructor(
    private readonly setting: Setting,
    /** The vector that the next step normalizes and multiplies. */
    public next: Vector,
    public nextNorm: number,
  ) {
    this.basis = new OrthonormalBasis(setting.A.space);
  }

  /** v₁ … v_k, after k steps. */
  get vectors(): readonly Vector[] {
    return this.basis.vectors;
  }

  /** The Krylov space is invariant, and no further step can be taken. */
  get exhausted(): boolean {
    return this.nextNorm === 0;
  }

  /** Takes a step, where apply(w, v) sets w = K·v, and returns the new column of H. */
  step(apply: (w: Vector, v: Vector) => unknown): Scalar[] {
    const w = this.setting.vector();
    this.basis.append(this.next, this.nextNorm);
    apply(w, this.next);
    const { coefficients, remainder } = this.basis.orthogonalize(w);
    [this.next, this.nextNorm] = [w, remainder];
    return [...coefficients, remainder];
  }

  /** Puts these orthonormal vectors in place of v_{first+1} … v_k, and returns the old ones. */
  replace(first: number, vectors: readonly Vector[]): Vector[] {
    const old = this.basis.truncate(first);
    for (const v of vectors) this.basis.append(v, this.setting.A.space.norm(v));
    return old;
  }

  /** Goes on from whatever the owner has written into `next`, less its part in the basis. */
  redirect(): void {
    const { basis, next, setting } = this;
    this.nextNorm =
      basis.vectors.length === 0 ? setting.A.space.norm(next) : basis.orthogonalize(next).remainder;
  }
}
