// What the processes that build a left and a right Krylov space have in common.
import { abs, type Scalar } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';

/**
 * How the left space starts from the residual r. 'conjugate' gives the bilinear process, in Aᵀ and
 * wᵀv, which suits complex symmetric matrices and those near them.
 */
export type Shadow = 'residual' | 'conjugate';

/** Whether the inner product of two vectors with these norms is lost in rounding, or not finite. */
export function areOrthogonal(product: Scalar, leftNorm: number, rightNorm: number): boolean {
  const cosine = abs(product) / leftNorm / rightNorm;
  return !(cosine > 1e-14 && cosine < Infinity);
}

/** Writes the starting left vector into w. Where rᵀr is next to zero, conj(r) will not do. */
export function startShadow(space: VectorSpace, w: Vector, r: Vector, shadow: Shadow): Vector {
  if (shadow === 'residual' || space.field === 'real') return space.copy(w, r);
  const product = abs(space.dotBilinear(r, r));
  const norm = space.measuredNorm(r);
  return product / norm > 1e-8 * norm ? space.conjugate(w, r) : space.copy(w, r);
}
