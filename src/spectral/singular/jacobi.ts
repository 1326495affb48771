import { abs, conj, div, mul, neg, re } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import type { Tall, Triplet } from './tall.js';

const mostSweeps = 20;

/**
 * Rotates the orthonormal vectors v until their images are orthogonal (Hestenes 1958). It returns
 * them by falling value, with the images as left vectors that are not yet normalized.
 */
export function diagonalized(B: Tall, rights: Vector[], tolerance: number): Triplet[] {
  const pairs = rights.map((right) => ({ left: B.apply(B.left.vector(), right), right }));
  const { space } = B.left;
  const spare = { left: B.left.vector(), right: B.right.vector() };
  const lefts = pairs.map(({ left }) => space.combine(left, B.scale, left));
  const matters = (product: number, a: number, b: number): boolean =>
    product > Math.max(0.01 * tolerance * a * b, Number.EPSILON * Math.max(a, b));
  for (let sweep = 0, rotations = pairs.length; sweep < mostSweeps && rotations > 0; sweep++) {
    rotations = 0;
    const gram = space.innerProducts(lefts, lefts);
    const lengths = gram.map((column, j) => Math.sqrt(re(column[j])));
    for (const [j, q] of pairs.entries()) {
      for (const [i, p] of pairs.slice(0, j).entries()) {
        if (!matters(abs(gram[j][i]), lengths[i], lengths[j])) continue;
        const [[a], [product, b]] = space.innerProducts([p.left, q.left], [p.left, q.left]);
        if (abs(product) === 0) continue;
        const zeta = (re(b) - re(a)) / (2 * abs(product));
        const tangent = (zeta < 0 ? -1 : 1) / (Math.abs(zeta) + Math.hypot(1, zeta));
        const c = 1 / Math.hypot(1, tangent);
        const s = mul(c * tangent, div(product, abs(product)));
        for (const side of ['left', 'right'] as const) {
          const own = B[side].space;
          own.copy(spare[side], p[side]);
          own.combine(p[side], c, p[side], neg(conj(s)), q[side]);
          own.combine(q[side], s, spare[side], c, q[side]);
        }
        rotations++;
      }
    }
  }
  return pairs
    .map((pair) => ({ ...pair, value: space.norm(pair.left) / B.scale }))
    .sort((p, q) => q.value - p.value);
}
