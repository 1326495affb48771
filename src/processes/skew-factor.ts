// A = H + F·C·F*, where H is Hermitian and F has few columns (Embree et al. 2012).
import { invalidArgument, SkewsolveError } from '../core/errors.js';
import { checkedVector, type VectorInput } from '../core/input.js';
import type { LinearOperator } from '../core/operator.js';
import { checkOptions, type OptionSchema } from '../core/options.js';
import { isZero, mul, readScalar, type Scalar, sub, add, widthOf } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import type { Columns } from '../dense/lu.js';
import { adjointColumns, LowRankSum } from '../matrix/low-rank-sum.js';
import { CountedOperator, Parts, Probes } from '../matrix/parts.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { vectorKernels } from '../native/vectors.js';
import { imagesOf, spanBeyond } from './column-span.js';

/** The factors of a skew part F·C·F*, in A's field. */
export interface SkewFactor<Numbers = VectorInput> {
  /** s columns. */
  F: readonly Numbers[];
  /** The rows of an s×s matrix. */
  C: readonly Numbers[];
}

export interface SkewFactorOptions {
  /** Factors for which A − F·C·F* is Hermitian. Default: found by probing A. */
  skewFactor?: SkewFactor;
  /** The highest rank to look for. Default: 16. */
  maxRank?: number;
}

export const skewFactorSchema: OptionSchema<SkewFactorOptions> = {
  skewFactor: { type: 'object', about: '{ F, C } with A − F·C·F* Hermitian (found from A)' },
  maxRank: { type: 'integer', min: 0, max: 1000, about: 'highest skew rank to look for (16)' },
};

export interface LowRankSkew {
  readonly F: readonly Vector[];
  readonly C: Columns;
}

/** (C + sign·C*)/2. */
export function partOfColumns(C: Columns, sign: 1 | -1): Columns {
  const adjoint = adjointColumns(C);
  const combine = sign > 0 ? add : sub;
  return C.map((column, j) => column.map((entry, i) => mul(0.5, combine(entry, adjoint[j][i]))));
}

/** The factors that the options give or ask for. They must account for all of A's skew part. */
export function exactSkewFactor(A: LinearOperator, options: SkewFactorOptions): LowRankSkew {
  const { skewFactor, maxRank = 16 } = options;
  if (skewFactor) {
    const factor = readSkewFactor(A, skewFactor);
    const probes = new Probes(A);
    using H = withoutTerm(A, factor);
    if (probes.areSymmetric(probes.images(H), 1)) return factor;
    const message = 'skewFactor does not match A; expected A − F·C·F* to be Hermitian.';
    throw new SkewsolveError('ERR_STRUCTURE', message);
  }
  const factor = probeSkewPart(A, maxRank + 2, 1e-12, 0);
  if (factor.F.length <= maxRank) return factor;
  throw new SkewsolveError(
    'ERR_STRUCTURE',
    `The skew part of A has a rank above ${maxRank}. Raise maxRank, or use 'fgmres' with the ` +
      "preconditioner 'schur-complement-preconditioner'.",
  );
}

/**
 * The part of S = (A − A*)/2 that random probes find above `cut` times its size, sharpened by some
 * steps of subspace iteration (Halko, Martinsson and Tropp 2011). The strongest columns come first.
 */
export function probeSkewPart(
  A: LinearOperator,
  count: number,
  cut: number,
  iterations: number,
  keep = count,
): LowRankSkew {
  const space = A.space(A.field);
  using parts = new Parts(A, {});
  const S = parts.skew();
  const largestNorm = (V: Vector[]): number => Math.max(0, ...V.map((v) => space.norm(v)));
  let F = Array.from({ length: Math.min(count, space.size + 2) }, (_, j) =>
    space.noise(space.allocate(), 1 + 7919 * j, 48271 + 2 * j),
  );
  // A Hermitian matrix that was assembled with rounding has a tiny skew part of full rank.
  let rounding = 1e-13 * largestNorm(imagesOf(A, F.slice(0, 2)));
  for (let pass = 0; pass <= iterations; pass++, rounding = 0) {
    const images = imagesOf(S, F);
    F = spanBeyond(space, [], images, Math.max(cut * largestNorm(images), rounding));
  }
  F = F.slice(0, keep);
  return { F, C: F.length > 0 ? partOfColumns(space.innerProducts(F, imagesOf(S, F)), -1) : [] };
}

export function readSkewFactor(A: LinearOperator, given: SkewFactor): LowRankSkew {
  const list = { type: 'object', about: 'an array of vectors' } as const;
  checkOptions(given, 'skewFactor', { F: list, C: list });
  const vectors = (name: 'F' | 'C', length: number): Vector[] => {
    const label = `skewFactor.${name}`;
    const listed: unknown = given[name];
    if (!Array.isArray(listed) || listed.length !== given.F.length) {
      throw invalidArgument(label, listed, 'an array with one vector for each column of F');
    }
    return Array.from(listed, (v, k) => checkedVector(v, `${label}[${k}]`, length).slice());
  };
  const F = vectors('F', A.space(A.field).length);
  const rows = vectors('C', F.length * widthOf(A.field));
  return { F, C: F.map((_, j) => rows.map((row): Scalar => readScalar(row, j, A.field))) };
}

/** A − F·C·F*. */
function withoutTerm(A: LinearOperator, { F, C }: LowRankSkew): LinearOperator {
  const negated = C.map((column) => column.map((entry) => mul(-1, entry)));
  return new LowRankSum(A.space(A.field), A, { U: F, C: negated, V: F }, 'hermitian');
}

/** H, which the caller disposes of. With `exact` it is A − F·C·F*, and needs no adjoint. */
export function hermitianRest(
  A: LinearOperator,
  { F, C }: LowRankSkew,
  exact: boolean,
): LinearOperator {
  if (exact && !(A instanceof SparseMatrix)) {
    using counted = new CountedOperator(A);
    return withoutTerm(counted, { F, C });
  }
  using parts = new Parts(A, {});
  const hermitianC = partOfColumns(C, 1);
  const none = hermitianC.flat().every(isZero);
  return withoutTerm(parts.hermitian(), none ? { F: [], C: [] } : { F, C: hermitianC });
}

/** F's columns as vectors of a solve's space, which may be complex although F is real. */
export function columnsIn(space: VectorSpace, F: readonly Vector[], zeros: () => Vector): Vector[] {
  return F.map((f) => {
    if (f.length === space.length) return f;
    const widened = zeros();
    vectorKernels.copyPart(widened, 0, f, true);
    return widened;
  });
}
