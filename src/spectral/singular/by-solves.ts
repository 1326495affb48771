// The smallest singular triplets, from the Lanczos process on the inverse of B*·B. That matrix is
// never formed: the factors are those of B if it is invertible, and else of [δ·I B; B* −δ·I].
import type { Session } from '../../core/driver.js';
import { abs, type Complex } from '../../core/scalar.js';
import type { Builder } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { BlockSpace } from '../../processes/block-space.js';
import type { VectorMap } from '../../processes/krylov-decomposition.js';
import type { Watch } from '../call.js';
import { Inverse } from '../inverse.js';
import { findSubspace, suitsDense } from '../krylov-schur.js';
import { type FoundTriplets, margin } from './by-products.js';
import { diagonalized } from './jacobi.js';
import type { SingularProblem } from './problem.js';
import type { Tall, Triplet } from './tall.js';

/**
 * Above √ε, δ keeps the inverse from magnifying a rounding error beyond the vector that has it. The
 * smaller ones tell apart values that are all far below that. A refinement gains a factor of ε/δ.
 */
const dampings = [
  { damping: 2 ** -22, refinements: 2 },
  { damping: 2 ** -31, refinements: 3 },
  { damping: 2 ** -40, refinements: 4 },
];

/** Each is a positive multiple of what it names, with C = B*·B + δ²·I. */
interface Solves {
  damping: number;
  /** C⁻¹ itself. */
  right: VectorMap;
  /** B·C⁻¹, which takes a right singular vector to its left one. */
  across: VectorMap;
  /** (B·B* + δ²·I)⁻¹, if B can have a null vector. */
  left?: VectorMap;
}

/** `entries` are those of A. */
export function* tripletsBySolves(
  problem: SingularProblem,
  B: Tall,
  entries: SparseMatrix,
  { watch, builder }: { watch: Watch; builder: Builder },
): Session<FoundTriplets> {
  using scaled = entries.whileHeld(() => entries.times(B.scale));
  const attempts: FoundTriplets[] = [];
  function* settles(solves: (isLast: boolean) => Solves): Session<boolean> {
    const found = yield* search(problem, B, solves, watch);
    attempts.unshift(found);
    return found.outcome !== undefined || misses(found) === 0;
  }
  const misses = ({ triplets }: FoundTriplets): number =>
    triplets
      .slice(0, problem.count)
      .filter((triplet) => !B.isAccurate(triplet.value, B.residualOf(triplet), problem.tolerance))
      .length;

  if (entries.rows === entries.cols) {
    using inverse = new Inverse(scaled, builder);
    const solves = (isLast: boolean): Solves => squareSolves(B, inverse, isLast ? 1 : 0);
    if (inverse.nullity === 0 && (yield* settles(solves))) return attempts[0];
  }
  using adjoint = scaled.adjoint();
  const [tall, wide] = B.isAdjoint ? [adjoint, scaled] : [scaled, adjoint];
  for (const choice of dampings) {
    using above = multipleOfIdentity(choice.damping, tall.rows);
    using below = multipleOfIdentity(-choice.damping, tall.cols);
    using augmented = SparseMatrix.fromBlocks([
      [above, tall],
      [wide, below],
    ]);
    using inverse = new Inverse(augmented, builder);
    if (yield* settles(() => augmentedSolves(B, inverse, choice))) return attempts[0];
  }
  return attempts.reduce((best, found) => (misses(found) <= misses(best) ? found : best));
}

function multipleOfIdentity(factor: number, order: number): SparseMatrix {
  using identity = SparseMatrix.identity(order);
  return identity.times(factor);
}

function squareSolves(B: Tall, inverse: Inverse, refinements: number): Solves {
  const between = B.left.vector();
  const across: VectorMap = (u, v) => {
    inverse.apply(u, v, { adjoint: true, refinements });
  };
  const right: VectorMap = (y, x) => {
    across(between, x);
    inverse.apply(y, between, { refinements });
  };
  return { damping: 0, right, across };
}

function augmentedSolves(
  B: Tall,
  inverse: Inverse,
  { damping, refinements }: (typeof dampings)[number],
): Solves {
  const split = B.left.space.length;
  const [b, x] = [0, 1].map(() => new Float64Array(split + B.right.space.length));
  type Side = 'left' | 'right';
  const part = (whole: Vector, side: Side): Vector =>
    side === 'left' ? whole.subarray(0, split) : whole.subarray(split);
  const block =
    (to: Side, from: Side, factor: number): VectorMap =>
    (output, input) => {
      part(b.fill(0), from).set(input);
      inverse.apply(x, b, { refinements });
      B[to].space.combine(output, factor, part(x, to));
    };
  return {
    damping,
    right: block('right', 'right', -1 / damping),
    across: block('left', 'right', 1),
    left: block('left', 'left', 1),
  };
}

function* search(
  { count, tolerance }: SingularProblem,
  B: Tall,
  solves: (isLast: boolean) => Solves,
  watch: Watch,
): Session<FoundTriplets> {
  const isWhole = suitsDense(B.right.space.size, count);
  const method = isWhole ? 'dense' : 'shift-invert-lanczos';
  const { damping, right: apply } = solves(false);
  const allowance = (theta: Complex): number => {
    // θ = 1/(σ² + δ²), so a change of σ by s changes θ by the share 2·s·σ·θ.
    const size = abs(theta);
    const sigma = Math.sqrt(Math.max(0, 1 / size - damping ** 2));
    const change = Math.max(margin * tolerance * sigma, Number.EPSILON);
    return size * (change * sigma * size + 8 * Number.EPSILON);
  };
  const rank = (theta: Complex): number => -abs(theta);
  const { vectors, outcome } = yield* findSubspace(
    { geometry: B.right, apply, symmetry: 1, count, isWhole, isGraded: true, rank, allowance },
    watch,
  );
  const { right, across, left } = solves(true);
  // One more solve damps the errors that B would magnify.
  const ritz = diagonalized(B, images(B.right, right, vectors, []), tolerance).reverse();
  const isZero = ({ value }: Triplet): boolean => left !== undefined && B.isZero(value);
  const lefts: Vector[] = [];
  // Those that a solve magnifies most come first, since the others' errors lie along them.
  const weakness = ({ value }: Triplet): number =>
    value * B.scale + damping ** 2 / (value * B.scale);
  const others = ritz.filter((other) => !isZero(other)).sort((p, q) => weakness(p) - weakness(q));
  for (const triplet of others) {
    // B·v is the more accurate for a large value, and a solve for a small one.
    B.left.normalizeBeside(lefts, triplet.left);
    const [solved] = images(B.left, across, [triplet.right], lefts);
    if (!(B.residualOf(triplet) <= B.residualOf({ ...triplet, left: solved })))
      triplet.left = solved;
    lefts.push(triplet.left);
  }
  const zeros = ritz.filter(isZero);
  let outside = B.left.noise(zeros.length);
  for (let pass = 0; pass < 3 && left; pass++) outside = images(B.left, left, outside, lefts);
  for (const [k, zero] of zeros.entries()) zero.left = outside[k];
  return { triplets: ritz, method, outcome };
}

/** The images of the vectors, made orthonormal in turn and orthogonal to `clearOf`. */
function images(
  geometry: BlockSpace,
  map: VectorMap,
  vectors: Vector[],
  clearOf: Vector[],
): Vector[] {
  const result = [...clearOf];
  for (const vector of vectors) {
    const image = geometry.vector();
    map(image, vector);
    geometry.normalizeBeside(result, image);
    result.push(image);
  }
  return result.slice(clearOf.length);
}
