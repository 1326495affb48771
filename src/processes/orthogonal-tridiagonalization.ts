import { abs, conj, neg, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import type { Setting } from './setting.js';
import { type Split, SplitNorm } from './split-norm.js';

/** One of two sequences of unit vectors, each of which is made from the other's product. */
export class Sequence {
  readonly norm: SplitNorm;
  /** The newest vector and the one before, with their duals. */
  vector: Vector;
  dual: Vector;
  older: Vector;
  olderDual: Vector;
  /** What the newest vector was divided by, or 0 if there is none. At first, the start's norm. */
  beta: number;

  /** Starts from a copy of `start`. */
  constructor(
    private readonly setting: Setting,
    split: Split,
    private readonly side: keyof Split,
    start: Vector,
  ) {
    this.norm = new SplitNorm(setting, split, side);
    [this.vector, this.older] = [setting.vector(), setting.vector()];
    [this.dual, this.olderDual] = [this.vector, this.older].map((t) => this.norm.dualTwin(t));
    this.beta = this.advance(setting.A.space.combineNorm(this.older, 1, start));
  }

  /** older = A·z − back·older, with A* on the right side. Returns dual*older, and measures older. */
  multiply(z: Vector, back: number): Scalar {
    const { dual, older } = this;
    const adjoint = this.side === 'right';
    return this.setting.A.updateDot(dual, older, 1, z, -back, older, { adjoint });
  }

  /** older −= alpha·vector. Returns its Euclidean norm. */
  subtract(alpha: Scalar): number {
    return this.setting.A.space.combineNorm(this.older, 1, this.older, neg(alpha), this.vector);
  }

  /** Makes `older` the newest vector, not yet normalized, and returns its norm. */
  advance(euclideanNorm: number): number {
    this.swap();
    return this.norm.measure(this.dual, this.vector, euclideanNorm);
  }

  normalize(norm: number): void {
    if (norm > 0) this.norm.normalize(this.dual, this.vector, norm);
  }

  swap(): void {
    [this.vector, this.older] = [this.older, this.vector];
    [this.dual, this.olderDual] = [this.olderDual, this.dual];
  }
}

/** A column of a tridiagonal matrix, and the basis vector that its coefficient multiplies. */
export interface TridiagonalColumn {
  above: number;
  diagonal: Scalar;
  below: number;
  z: Vector;
}

/**
 * Orthogonal tridiagonalization (Saunders, Simon and Yip 1988) of M₁⁻¹A·M₂⁻¹, as in Stoll (2008):
 *
 *     β_{k+1}·p_{k+1} = A·q̂_k − α_k·p_k − η_k·p_{k−1}
 *     η_{k+1}·q_{k+1} = A*·p̂_k − conj(α_k)·q_k − β_k·q_{k−1}
 *
 * where hats mark duals. Once β vanishes the forward system is solved, and from then on p_k is made
 * from A·q̂_k − η_k·p_{k−1}, as in LSQR (Reichel and Ye 2008); likewise for η.
 */
export class OrthogonalTridiagonalization {
  readonly p: Sequence;
  readonly q: Sequence;
  /** The largest coefficient so far. */
  largest = 0;
  private hasStarted = false;

  constructor(
    private readonly setting: Setting,
    split: Split,
    r: Vector,
    s: Vector,
  ) {
    this.p = new Sequence(setting, split, 'left', r);
    this.q = new Sequence(setting, split, 'right', s);
    for (const sequence of [this.p, this.q]) sequence.normalize(sequence.beta);
  }

  /** The next columns of T for A and for A*; none for a side that has ended. */
  step(): { forward?: TridiagonalColumn; adjoint?: TridiagonalColumn } {
    const { p, q } = this;
    const [beta, eta] = this.hasStarted ? [p.beta, q.beta] : [0, 0];
    this.hasStarted = true;
    if (!(p.beta > 0)) return { adjoint: q.beta > 0 ? this.stepAlone(q, p, eta) : undefined };
    if (!(q.beta > 0)) return { forward: this.stepAlone(p, q, beta) };

    const alpha = p.multiply(q.dual, eta);
    q.multiply(p.dual, beta);
    this.finish(p, alpha);
    this.finish(q, conj(alpha));
    return {
      forward: { above: eta, diagonal: alpha, below: p.beta, z: q.olderDual },
      adjoint: { above: beta, diagonal: conj(alpha), below: q.beta, z: p.olderDual },
    };
  }

  private stepAlone(live: Sequence, ended: Sequence, back: number): TridiagonalColumn | undefined {
    ended.multiply(live.dual, back);
    const alpha = ended.advance(this.setting.A.space.measuredNorm(ended.older));
    if (!(alpha > 1e-13 * this.largest)) return undefined;
    ended.normalize(alpha);
    live.multiply(ended.dual, 0);
    ended.swap();
    this.finish(live, alpha);
    return { above: 0, diagonal: alpha, below: live.beta, z: ended.olderDual };
  }

  private finish(sequence: Sequence, alpha: Scalar): void {
    this.largest = Math.max(this.largest, abs(alpha));
    const norm = sequence.advance(sequence.subtract(alpha));
    sequence.beta = norm <= 1e-13 * this.largest ? 0 : norm;
    this.largest = Math.max(this.largest, sequence.beta);
    sequence.normalize(sequence.beta);
  }
}
