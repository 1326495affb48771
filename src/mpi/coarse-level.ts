// The coarse levels that couple the subdomains of all ranks.
import { withSharing } from '../core/interrupt.js';
import { Preconditioner } from '../core/preconditioner.js';
import { widthOf } from '../core/scalar.js';
import { type Vector, VectorSpace } from '../core/vector-space.js';
import { factorize } from '../factorizations/factorize.js';
import { addMatrices, hermitianPartOf } from '../matrix/algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { ssor } from '../preconditioners/incomplete/ssor.js';
import type { DistributedRows, Partitions } from './distributed-rows.js';
import { Partition } from './partition.js';
import { adjointTimesRows, timesRows } from './row-products.js';
import { onSubdomains, RankPreconditioner } from './schwarz-preconditioner.js';
import { allReduce, fromEachRank, mpi, rank } from './world.js';

/** Smaller aggregates save steps, but fill the coarse matrices. */
const aggregateSize = 20;
/** Every rank factors the whole of a coarse matrix of up to this order. */
const largestShared = 1000;
/** This share of its diagonal is added to that matrix, which is singular if A is. */
const sharedShift = 1e-11;
/** If A·T keeps more of A's entries than this, as in a social network, smoothing T would fill it. */
const mostKept = 0.6;

/** Makes a distributed matrix from the ranks' rows, with a structure that is taken on trust. */
type Stack = (
  own: SparseMatrix,
  partitions: Partitions,
  structure: 'general' | 'hermitian',
) => DistributedRows;

/** The maps that correct z in turn. S is a damped Jacobi step, and C⁻¹ solves on the next level. */
interface Parts {
  S: SparseMatrix;
  P: DistributedRows;
  coarse: Preconditioner;
  M: Preconditioner;
}

/**
 * With Q = P·C⁻¹·P*, corrects by S, Q, M⁻¹, Q and S. The middle three are the balancing form of
 * Mandel (1993), which is definite whenever M and C are, however rough either is. The outer two
 * smooth the seams between the ranks.
 */
class TwoLevel extends RankPreconditioner {
  override readonly hasAdjoint: boolean;

  constructor(
    private readonly A: DistributedRows,
    private readonly parts: Parts,
  ) {
    const { S, P, coarse, M } = parts;
    const symmetric = A.has('hermitian') && M.symmetric && coarse.symmetric;
    super(A.partitions.rows, {
      id: `two-level(${M.id})`,
      size: A.rows,
      field: M.field,
      fixed: M.fixed,
      symmetric,
      definite: symmetric && M.definite && coarse.definite,
      fill: (M.fill ?? 0) + (coarse.fill ?? 0),
      warning: M.warning,
    });
    this.hasAdjoint = M.hasAdjoint;
    for (const part of [A, S, P, coarse, M]) this.hold(part);
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const { A, workspace } = this;
    const { S, M } = this.parts;
    const own = new VectorSpace(r.length, 'real');
    const Q = { applyInto: this.correct.bind(this) };
    S.applyInto(r, z, adjoint);
    workspace.lend(r.length, (rest) => {
      workspace.lend(r.length, (change) => {
        for (const part of [Q, M, Q, S]) {
          A.applyInto(z, rest, adjoint);
          part.applyInto(own.combine(rest, 1, r, -1, rest), change, adjoint);
          own.combine(z, 1, z, 1, change);
        }
      });
    });
  }

  /** z = Q·r. */
  private correct(r: Vector, z: Vector, adjoint: boolean): void {
    const { workspace } = this;
    const { P, coarse } = this.parts;
    const length = P.partitions.cols.localSize * widthOf(this.fieldOfCall(r, z));
    workspace.lend(length, (restricted) => {
      workspace.lend(length, (solved) => {
        P.applyInto(r, restricted, true);
        coarse.applyInto(restricted, solved, adjoint);
        P.applyInto(solved, z, false);
      });
    });
  }
}

/** Factors that every rank holds whole, applied to vectors of which it holds a part. */
class SharedFactors extends Preconditioner {
  constructor(
    private readonly factors: Preconditioner,
    private readonly partition: Partition,
  ) {
    const { id, rows: size, field, fixed, symmetric, definite, fill } = factors;
    super({ id, size, field, fixed, symmetric, definite, fill });
    this.own(factors);
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const { factors, workspace } = this;
    const { begin, localSize } = this.partition;
    // A rank without unknowns cannot tell real vectors from complex ones, so room is left for both.
    workspace.lend(2 * this.rows, (room) => {
      const width = localSize > 0 ? r.length / localSize : 0;
      room.fill(0).set(r, width * begin);
      allReduce('sum', room);
      const length = width * this.rows;
      if (length === 0) return;
      workspace.lend(length, (solved) => {
        factors.applyInto(room.subarray(0, length), solved, adjoint);
        z.set(solved.subarray(width * begin, width * begin + z.length));
      });
    });
  }
}

/**
 * Collective. Takes over M, and returns it with coarse levels beneath it. It comes back as it is if
 * A has none: if its diagonal dominates, or it does not come from diffusion or the like.
 */
export function withCoarseLevels(
  A: DistributedRows,
  M: Preconditioner,
  stack: Stack,
): Preconditioner {
  let result: Preconditioner | undefined;
  try {
    return (result = twoLevel(A, M, stack) ?? M);
  } finally {
    if (result !== M) M.dispose();
  }
}

function twoLevel(A: DistributedRows, M: Preconditioner, stack: Stack): Preconditioner | undefined {
  const { block, field, partitions } = A;
  const ones = new Float64Array(block.rows).fill(1);
  const rowSizes = A.applyModuli(ones, new Float64Array(block.rows), false);
  const entries = block.whileHeld(() => block.toCsr());
  const { offsets, indicator, damping } = mpi.aggregate(entries, rowSizes, aggregateSize);
  const below = new Partition(offsets);
  if (below.size === 0 || below.size > Math.max(largestShared, A.rows / 4)) return undefined;

  using T = SparseMatrix.fromTriplets({ rows: block.rows, cols: below.size, field, ...indicator });
  using AT = timesRows(A, T);
  const isSmoothed = allReduce('sum', Float64Array.of(AT.nnz))[0] <= mostKept * A.nnz;
  using smoothed = isSmoothed ? lessScaled(T, damping, AT) : undefined;
  using P = stack(smoothed ?? T, { rows: partitions.rows, cols: below }, 'general');
  using AP = smoothed && timesRows(A, smoothed);
  using own = adjointTimesRows(P, AP ?? AT);

  const structure = A.has('hermitian') ? 'hermitian' : 'general';
  const isLast = below.size <= largestShared;
  using C = isLast ? undefined : stack(own, { rows: below, cols: below }, structure);
  using coarse = C
    ? withCoarseLevels(C, onSubdomains(C, 0, ssor), stack)
    : new SharedFactors(factorsOfWhole(own, below, structure === 'hermitian'), below);
  using S = SparseMatrix.fromDiagonal(damping, { field });
  return new TwoLevel(A, { S, P, coarse, M });
}

/** T − diag(weights)·X. */
function lessScaled(T: SparseMatrix, weights: Vector, X: SparseMatrix): SparseMatrix {
  using scaled = X.scaled(weights);
  return addMatrices(1, T, -1, scaled);
}

function factorsOfWhole(
  own: SparseMatrix,
  { begin }: Partition,
  isHermitian: boolean,
): Preconditioner {
  const { cols, field } = own;
  const counts = fromEachRank([own.nnz]).flat();
  const [first, entries] = [rank, counts.length].map((ranks) =>
    counts.slice(0, ranks).reduce((sum, count) => sum + count, 0),
  );
  const joined = (part: ArrayLike<number>, width = 1): Float64Array => {
    const whole = new Float64Array(width * entries);
    whole.set(part, width * first);
    return allReduce('sum', whole);
  };
  const { rowIndices, columnIndices, values } = own.toTriplets();
  using whole = SparseMatrix.fromTriplets({
    ...{ rows: cols, cols, field },
    rowIndices: joined(rowIndices.map((i) => i + begin)),
    columnIndices: joined(columnIndices),
    values: joined(values, widthOf(field)),
  });
  using diagonal = SparseMatrix.fromDiagonal(whole.diagonal(), { field });
  using shifted = addMatrices(1, whole, sharedShift, diagonal);
  using mirrored = isHermitian ? hermitianPartOf(shifted) : undefined;
  return withSharing(false, () => factorize(mirrored ?? shifted));
}
