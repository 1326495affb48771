import { add, neg, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { normOf } from '../dense/least-squares.js';
import type { Columns } from '../dense/lu.js';
import type { BlockSpace } from './block-space.js';

/** y = K·x. */
export type VectorMap = (y: Vector, x: Vector) => unknown;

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

  /** Takes over the starting vector, whose length becomes `beta`. */
  constructor(
    private readonly geometry: BlockSpace,
    private readonly apply: VectorMap,
    private next: Vector,
    private readonly locked: readonly Vector[] = [],
  ) {
    this.beta = geometry.normalizeBeside(locked, next).remainder;
  }

  /** Adds a vector. Past an invariant subspace it goes on from noise. */
  step(): void {
    const { geometry, locked, vectors, next } = this;
    const all = [...locked, ...vectors];
    if (this.beta === 0) geometry.normalizeBeside(all, geometry.fillNoise(next));
    const w = geometry.vector();
    this.apply(w, next);
    vectors.push(next);
    // Most of w lies in the last two vectors. Without that part, one pass over all usually does.
    const recent = vectors.slice(-2);
    const { products } = geometry.products(recent, w);
    geometry.space.accumulate([w], recent, [products.map(neg)]);
    const { coefficients, remainder } = geometry.normalizeBeside([...all, next], w);
    const column = coefficients.slice(locked.length);
    for (const [i, product] of products.entries()) {
      const row = column.length - recent.length + i;
      column[row] = add(column[row], product);
    }
    this.beta = remainder <= Number.EPSILON * normOf(column) ? 0 : remainder;
    this.columns.push([...column, this.beta]);
    this.next = w;
  }

  /** Keeps V·Z, where H·Z = Z·T for these orthonormal columns Z, and b is the new last row. */
  compress(Z: readonly Scalar[][], T: Columns, b: readonly Scalar[]): void {
    const old = this.vectors;
    this.vectors = this.geometry.combinations(old, Z);
    this.geometry.giveBack(old);
    this.columns = T.map((column, j) => [...column.slice(0, Z.length), b[j]]);
  }

  /** Gives its vectors back. */
  [Symbol.dispose](): void {
    this.geometry.giveBack([...this.vectors.splice(0), this.next]);
  }
}
