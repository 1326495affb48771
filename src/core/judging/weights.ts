// Vectors under weights, which are real vectors with one number for each real or complex entry.
import { weightingKernels as kernels } from '../../native/weighting.js';
import type { Field } from '../scalar.js';
import type { Vector, VectorSpace } from '../vector-space.js';

/** y = weights∘x. Absent weights are all 1. */
export function weigh(y: Vector, weights: Vector | undefined, x: Vector): Vector {
  if (weights) kernels.weigh(x.length > weights.length, x, weights, false, y);
  else if (y !== x) y.set(x);
  return y;
}

/** y = x/weights. */
export function unweigh(y: Vector, weights: Vector | undefined, x: Vector): Vector {
  if (weights) kernels.weigh(x.length > weights.length, x, weights, true, y);
  else if (y !== x) y.set(x);
  return y;
}

/** y = |x|, entry by entry. */
export function moduli(y: Vector, x: Vector): Vector {
  kernels.moduli(x.length > y.length, x, y);
  return y;
}

/** ‖weights∘x‖∞. */
export function largest(space: VectorSpace, field: Field, x: Vector, weights?: Vector): number {
  return space.largestAcross(kernels.largestWeighted(field === 'complex', x, weights));
}

/** The least and the largest of the positive numbers in `sizes`. */
export function rangeOf(space: VectorSpace, sizes: Vector): { least: number; largest: number } {
  const least = -space.largestAcross(-kernels.leastPositive(sizes));
  return { least, largest: largest(space, 'real', sizes) };
}

/** The largest |x|/bounds. `kept` receives x, with zeros where that ratio is at most `level`. */
export function largestRatio(
  space: VectorSpace,
  x: Vector,
  bounds: Vector,
  drop?: { level: number; kept: Vector },
): number {
  const complex = x.length > bounds.length;
  return space.largestAcross(kernels.dropBelow(complex, x, bounds, drop?.level ?? 0, drop?.kept));
}

/** Turns sizes into their inverses, or the roots of those, in place. A zero counts as `absent`. */
export function invert(sizes: Vector, absent: number, root = false): Vector {
  kernels.invertSizes(sizes, absent, root);
  return sizes;
}
