// Singular triplets from the Lanczos process on B*·B, which is applied a factor at a time. Large
// values are locked before much smaller ones are sought, so that squaring costs those no digits.
import type { Session } from '../../core/driver.js';
import type { Outcome } from '../../core/result.js';
import { abs } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import type { Watch } from '../call.js';
import { findSubspace, type Subspace, suitsDense } from '../krylov-schur.js';
import { diagonalized } from './jacobi.js';
import type { SingularProblem } from './problem.js';
import type { Tall, Triplet } from './tall.js';

export interface FoundTriplets {
  /** Those of B/scale, in any order. */
  triplets: Triplet[];
  method: string;
  outcome: Outcome | undefined;
}

/** The searches aim this much below the tolerance, since they only estimate the residuals. */
export const margin = 0.2;
/** What rounding leaves in a product with B. */
const noise = 16 * Number.EPSILON;

export function* tripletsByProducts(
  { count, which, tolerance }: SingularProblem,
  B: Tall,
  watch: Watch,
): Session<FoundTriplets> {
  const isWhole = suitsDense(B.right.space.size, count);
  const search = (side: 'left' | 'right', wanted: number): Session<Subspace> =>
    findSubspace(
      {
        ...{ geometry: B[side], apply: B.gram(side), symmetry: 1, count: wanted },
        rank: (theta) => (which === 'largest' ? -theta.re : theta.re),
        allowance: (theta) =>
          Math.max(margin * tolerance * abs(theta), noise * Math.sqrt(abs(theta)), noise ** 2),
        isGraded: which === 'largest',
        isWhole: isWhole && side === 'right',
      },
      watch,
    );
  const found = yield* search('right', count);
  const triplets = diagonalized(B, found.vectors, tolerance);

  // B·v says nothing of the left vector of a zero, which must lie outside B's range.
  const zeros = triplets.filter(({ value }) => B.isZero(value));
  let { outcome } = found;
  let outside: Vector[] = [];
  if (which === 'smallest' && zeros.length > 0 && !outcome) {
    ({ vectors: outside, outcome } = yield* search('left', zeros.length));
  }
  for (const [k, zero] of zeros.entries()) zero.left = outside.at(k) ?? B.left.fillNoise(zero.left);
  const lefts: Vector[] = [];
  for (const { left } of triplets) {
    B.left.normalizeBeside(lefts, left);
    lefts.push(left);
  }
  return { triplets, outcome, method: isWhole ? 'dense' : 'lanczos' };
}
