import type { Run } from '../core/run.js';
import type { Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { OrthonormalBasis } from './orthonormal-basis.js';

/** Arnoldi's process (1951): an orthonormal V with K·V_k = V_{k+1}·H, for a map K given step by step. */
export class Arnoldi {
  /** The Krylov space is invariant, and no further step can be taken. */
  exhausted = false;
  private readonly basis: OrthonormalBasis;
  private pending: { vector: Vector; norm: number };

  /** Takes over `start`, whose norm is given. */
  constructor(
    private readonly run: Run,
    start: Vector,
    norm: number,
  ) {
    this.basis = new OrthonormalBasis(run.space);
    this.pending = { vector: start, norm };
  }

  /** v₁ … v_k, after k steps. */
  get vectors(): readonly Vector[] {
    return this.basis.vectors;
  }

  /** Takes a step, where apply(w, v) sets w = K·v, and returns the new column of H. */
  step(apply: (w: Vector, v: Vector) => unknown): Scalar[] {
    const w = this.run.vector();
    this.basis.append(this.pending.vector, this.pending.norm);
    apply(w, this.pending.vector);
    const { coefficients, remainder } = this.basis.orthogonalize(w);
    this.pending = { vector: w, norm: remainder };
    this.exhausted = remainder === 0;
    return [...coefficients, remainder];
  }
}
