import { abs, add, conj, div, mul, neg, re, type Scalar, sub } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';

/** What is known of w = K·v_k before its column of H is chosen. All is for w/‖w‖. */
export interface Projection {
  readonly w: Vector;
  readonly norm: number;
  /** V*w, and the coefficients s of the orthogonal projection of w on V. */
  readonly g: Scalar[];
  readonly s: Scalar[];
  /** ‖w − V·s‖². */
  readonly alpha: number;
}

/**
 * The basis of the optimal Q-OR method (Meurant 2017): unit vectors with K·V_k = V_{k+1}·H, not
 * orthogonal, and a ν with νᵀH = 0 and ν₁ = 1. The iterate that solves the square system has the
 * relative residual 1/|ν_{k+1}|, and each column of H is chosen to make that small.
 */
export class OptimalBasis {
  readonly vectors: Vector[];
  readonly nu: Scalar[] = [1];
  /** The rows of Z = L⁻¹, where V*V = L·L*. */
  private readonly Z: Scalar[][] = [];

  /** Takes over `start`, whose norm is given. */
  constructor(
    protected readonly space: VectorSpace,
    start: Vector,
    norm: number,
  ) {
    this.vectors = [space.combine(start, 1 / norm, start)];
  }

  /** One pass over V. Undefined if w is zero or not finite, or V has lost its rank. */
  project(w: Vector): Projection | undefined {
    const { space, vectors } = this;
    const norm = space.norm(w);
    if (!(norm > 0 && norm < Infinity)) return undefined;
    const [products, overlaps] = space.innerProducts(vectors, [w, vectors[vectors.length - 1]]);
    if (!this.extendFactor(overlaps)) return undefined;
    const g = products.map((product) => div(product, norm));
    const p = this.timesZ(g);
    return { w, norm, g, s: this.timesAdjointZ(p), alpha: 1 - re(inner(p, p)) };
  }

  /** (V*V)⁻¹u. */
  solveGram(u: readonly Scalar[]): Scalar[] {
    return this.timesAdjointZ(this.timesZ(u));
  }

  /**
   * Makes the next vector from w − ‖w‖·V·h, and returns the column of H. If its last entry is 0 the
   * space is invariant, and nothing is added.
   */
  append({ w, norm }: Projection, h: readonly Scalar[]): Scalar[] {
    const column = h.map((entry) => mul(entry, norm));
    const below = this.space.accumulateNorm(w, this.vectors, column.map(neg));
    if (below > 0) {
      this.vectors.push(this.space.combine(w, 1 / below, w));
      this.nu.push(div(inner(this.nu.map(conj), h), -below / norm));
    }
    return [...column, below];
  }

  /** Adds the row of Z for the newest vector, given its inner products with the others. */
  private extendFactor(overlaps: readonly Scalar[]): boolean {
    const l = this.timesZ(overlaps);
    const y = this.timesAdjointZ(l);
    const square = 1 - re(inner(l, l));
    const distance = square > 0 ? Math.sqrt(square) : this.distanceFromOlder(y);
    if (!(distance > 0)) return false;
    this.Z.push([...y.map((entry) => div(conj(entry), -distance)), 1 / distance]);
    return true;
  }

  /** ‖v_k − V_{k−1}·y‖, for when 1 − ‖l‖² has cancelled. It leaves v_k as it was, to rounding. */
  private distanceFromOlder(y: Scalar[]): number {
    const [older, newest] = [this.vectors.slice(0, -1), this.vectors[y.length]];
    const distance = this.space.accumulateNorm(newest, older, y.map(neg));
    this.space.accumulateNorm(newest, older, y);
    return distance;
  }

  private timesZ(u: readonly Scalar[]): Scalar[] {
    return this.Z.map((row) => {
      let sum: Scalar = 0;
      for (let j = 0; j < row.length; j++) sum = add(sum, mul(row[j], u[j]));
      return sum;
    });
  }

  private timesAdjointZ(u: readonly Scalar[]): Scalar[] {
    const result = u.map((): Scalar => 0);
    for (const [i, row] of this.Z.entries()) {
      for (let j = 0; j <= i; j++) result[j] = add(result[j], mul(conj(row[j]), u[i]));
    }
    return result;
  }
}

/**
 * While every step is optimal, (V*V)⁻¹ is tridiagonal and known from ν alone (Lemma 4.4), which halves
 * the inner products. Nothing then corrects rounding, so it serves only for short cycles.
 */
export class TridiagonalBasis extends OptimalBasis {
  override project(w: Vector): Projection | undefined {
    const { space, nu } = this;
    const norm = space.norm(w);
    const g = space.innerProducts(this.vectors, [w])[0].map((product) => div(product, norm));
    const q = nu.slice(1).map((next, j) => conj(div(nu[j], next)));
    const d = g.map((entry, j): Scalar =>
      j < q.length ? div(sub(entry, mul(q[j], g[j + 1])), 1 - abs(q[j]) ** 2) : entry,
    );
    const s = d.map((entry, j) => (j > 0 ? sub(entry, mul(conj(q[j - 1]), d[j - 1])) : entry));
    const alpha = 1 - re(inner(g, s));
    return Number.isFinite(alpha) ? { w, norm, g, s, alpha } : undefined;
  }
}

/** x*y, for short arrays. */
export function inner(x: readonly Scalar[], y: readonly Scalar[]): Scalar {
  return x.reduce<Scalar>((sum, entry, i) => add(sum, mul(conj(entry), y[i])), 0);
}
