import { conj, div, mul, re, type Scalar, sub } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';

export interface Pivot {
  index: number;
  /** The distance of this vector, at unit length, from the span of those chosen before it. */
  distance: number;
}

/**
 * The order and the diagonal of a column-pivoted QR factorization of the vectors, scaled to unit
 * length. They come from the Cholesky factor of the Gram matrix, which takes one pass over memory
 * and resolves distances down to about 1e-7. Vectors nearer than `least` are left out.
 */
export function pivotColumns(
  space: VectorSpace,
  vectors: readonly Vector[],
  least: number,
): Pivot[] {
  const products = space.innerProducts(vectors, vectors);
  const norms = products.map((column, j) => Math.sqrt(re(column[j])));
  const usable = [...norms.keys()].filter((j) => norms[j] > 0 && norms[j] < Infinity);
  const G: Scalar[][] = products.map((column, j) =>
    column.map((product, i) => div(div(product, norms[i]), norms[j])),
  );

  const pivots: Pivot[] = [];
  for (let rest = usable; rest.length > 0;) {
    // Ties, as among the unit vectors at the start, go to the lowest index.
    const index = rest.reduce((best, j) =>
      re(G[j][j]) > re(G[best][best]) * (1 + 1e-8) ? j : best,
    );
    const square = re(G[index][index]);
    if (!(square >= least * least && square > 0)) break;
    pivots.push({ index, distance: Math.sqrt(square) });
    rest = rest.filter((j) => j !== index);
    for (const j of rest) {
      const factor = div(conj(G[index][j]), square);
      for (const i of rest) G[j][i] = sub(G[j][i], mul(G[index][i], factor));
    }
  }
  return pivots;
}
