import { add, neg, type Scalar } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { normOf } from '../dense/least-squares.js';

/** A remainder below this share of a vector is rounding error. */
const dependent = 1e-14;

/**
 * Removes from w its part in the orthonormal V by two passes of classical Gram-Schmidt, and scales
 * what is left to unit length. `remainder` is its length before that, and 0 if w lay in the span.
 * Unlike OrthonormalBasis, this keeps V orthonormal to rounding level, and lets V change.
 */
export function orthonormalize(
  space: VectorSpace,
  V: readonly Vector[],
  w: Vector,
): { coefficients: Scalar[]; remainder: number } {
  let coefficients = V.map((): Scalar => 0);
  let remainder = V.length === 0 ? space.norm(w) : 0;
  for (let pass = 0; pass < 2 && V.length > 0; pass++) {
    const [products] = space.innerProducts(V, [w]);
    remainder = space.accumulateNorm(w, V, products.map(neg));
    coefficients = coefficients.map((h, i) => add(h, products[i]));
  }
  if (V.length >= space.size || remainder <= dependent * normOf(coefficients)) remainder = 0;
  else space.combine(w, 1 / remainder, w);
  return { coefficients, remainder };
}
