import { abs, add, neg, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { normOf } from '../dense/least-squares.js';
import type { Columns } from '../dense/lu.js';
import type { BlockSpace } from './block-space.js';

/** y = K·x. */
export type VectorMap = (y: Vector, x: Vector) => unknown;

/** How far a Lanczos basis may drift from orthogonality, and what makes it do so. */
export interface Drift {
  limit: number;
  isSkew: boolean;
  /** The largest modulus of an eigenvalue that is known, locked ones included. */
  radius: number;
}

const leastGrowth = 1.5;

/**
 * K·V = V·H + next·b, with V and `next` orthonormal (Stewart 2001). Until it is compressed this is
 * Arnoldi's decomposition. K is deflated: what it sends into the `locked` vectors is dropped.
 */
export class KrylovDecomposition {
  vectors: Vector[] = [];
  /** Those of H. Entries past a column's end are zero, and entry vectors.length belongs to b. */
  columns: Scalar[][] = [];
  /** The last entry of b, and after a step its only one. It is 0 if V is invariant. */
  beta: number;
  /** An estimate of the newest vector's part in the others. */
  private loss = 0;
  /** How many of the next steps must be orthogonalized in full. */
  private owed = 2;
  private radius = 0;

  /** Takes over the starting vector, whose length becomes `beta`. */
  constructor(
    private readonly geometry: BlockSpace,
    private readonly apply: VectorMap,
    private next: Vector,
    private readonly locked: readonly Vector[] = [],
  ) {
    this.beta = geometry.normalizeBeside(locked, next).remainder;
  }

  /**
   * Adds a vector. Past an invariant subspace it goes on from noise. With `drift`, K is skew or
   * positive semidefinite, and this is a Lanczos step that is orthogonalized only when it is due.
   */
  step(drift?: Drift): void {
    const { geometry, locked, vectors, next, beta: previous } = this;
    const all = [...locked, ...vectors, next];
    if (previous === 0) geometry.normalizeBeside(all.slice(0, -1), geometry.fillNoise(next));
    const w = geometry.vector();
    this.apply(w, next);
    vectors.push(next);
    // Most of w lies in the last two vectors. Without that part, one pass over all usually does.
    const recent = vectors.slice(-2);
    const { products, length } = geometry.products(recent, w);
    geometry.space.accumulate([w], recent, [products.map(neg)]);
    const left = Math.sqrt(1 - (normOf(products) / length) ** 2) * length;
    const isDue = this.isDue(drift, abs(products[recent.length - 1]), previous, left);
    const { coefficients, remainder } = geometry.normalizeBeside(isDue ? all : [], w);
    const column = isDue ? coefficients.slice(locked.length) : vectors.map((): Scalar => 0);
    for (const [i, product] of products.entries()) {
      const row = column.length - recent.length + i;
      column[row] = add(column[row], product);
    }
    this.beta = remainder <= Number.EPSILON * normOf(column) ? 0 : remainder;
    this.columns.push([...column, this.beta]);
    this.next = w;
  }

  /**
   * Periodic orthogonalization (Grcar 1981). An error along an extreme eigenvector grows as the
   * Lanczos polynomials do at its eigenvalue, and it takes two clean vectors in a row to be rid of it.
   */
  private isDue(drift: Drift | undefined, alpha: number, previous: number, beta: number): boolean {
    if (!drift) return true;
    if (this.vectors.length > 1)
      this.radius = Math.max(this.radius, Math.hypot(alpha, previous, beta));
    const radius = Math.max(this.radius, drift.radius);
    const x = (drift.isSkew ? radius + alpha : Math.max(radius - alpha, alpha)) / (2 * beta);
    this.loss *= Math.max(leastGrowth, x + Math.sqrt(Math.max(0, x * x - 1)));
    if (this.owed === 0 && this.loss <= drift.limit) return false;
    this.owed = this.owed === 0 ? 1 : this.owed - 1;
    this.loss = 2 * Number.EPSILON;
    return true;
  }

  /** Keeps V·Z, where H·Z = Z·T for these orthonormal columns Z, and b is the new last row. */
  compress(Z: readonly Scalar[][], T: Columns, b: readonly Scalar[]): void {
    const old = this.vectors;
    this.vectors = this.geometry.combinations(old, Z);
    this.geometry.giveBack(old);
    this.columns = T.map((column, j) => [...column.slice(0, Z.length), b[j]]);
    // What a drift has left in the kept vectors would grow from its limit, and not from ε.
    this.owed = Infinity;
  }

  /** Gives its vectors back. */
  [Symbol.dispose](): void {
    this.geometry.giveBack([...this.vectors.splice(0), this.next]);
  }
}
