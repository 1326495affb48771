import { conj, mul, neg, type Scalar } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { type Columns, multiplyDense } from '../dense/lu.js';
import type { Setting } from './setting.js';
import { columnsIn, type LowRankSkew, partOfColumns } from './skew-factor.js';

/** Column k of the Hessenberg matrix is V*F·g plus (t₁, t₀, β) in its last three rows. */
export interface ProgressiveColumn {
  /** v_k*F. */
  f: Scalar[];
  /** G*v_k. */
  g: Scalar[];
  t1: Scalar;
  t0: Scalar;
  beta: number;
}

/**
 * Arnoldi's basis by a short recurrence, for A − A* = F·G* (Beckermann and Reichel 2008). It can
 * lose orthogonality quickly (Embree et al. 2012).
 */
export class ProgressiveArnoldi {
  /** v_k, after k steps. */
  v: Vector;
  private olderV: Vector;
  private next: Vector;
  private nextNorm: number;
  private readonly F: Vector[];
  /** V·V*F. */
  private readonly P: Vector[];
  /** (C − C*)/2, so that G* is twice this times F*. */
  private readonly skewC: Columns;

  /** Takes over r. */
  constructor(
    private readonly setting: Setting,
    r: Vector,
    { F, C }: LowRankSkew,
  ) {
    const { space } = setting.A;
    const zeros = (): Vector => space.zero(setting.vector());
    [this.v, this.olderV, this.next, this.nextNorm] = [zeros(), zeros(), r, space.norm(r)];
    this.F = columnsIn(space, F, zeros);
    this.P = F.map(zeros);
    this.skewC = partOfColumns(C, -1);
  }

  /** The last β must be positive. */
  step(): ProgressiveColumn {
    [this.olderV, this.v, this.next] = [this.v, this.next, this.olderV];
    const { olderV, v, next: w, F, P } = this;
    const { A } = this.setting;
    const { space } = A;
    space.combine(v, 1 / this.nextNorm, v);
    const [products] = space.innerProducts(F, [v]);
    const f = products.map(conj);
    const g = multiplyDense(this.skewC, products).map((entry) => mul(2, entry));
    addOuterProduct(space, P, v, f);

    space.accumulate([A.apply(w, v)], P, [g.map(neg)]);
    const t1 = space.dot(olderV, w);
    const t0 = space.combineDot(v, w, 1, w, neg(t1), olderV);
    this.nextNorm = space.combineNorm(w, 1, w, neg(t0), v);
    return { f, g, t1, t0, beta: this.nextNorm };
  }
}

/** W += v·row. */
export function addOuterProduct(space: VectorSpace, W: Vector[], v: Vector, row: Scalar[]): void {
  const columns = row.map((entry) => [entry]);
  space.accumulate(W, [v], columns);
}
