// What `auto` expects each kind of work to take. The constants are nanoseconds on one core, measured
// on meshes and graphs too large for the cache; only their ratios matter.
import { widthOf } from '../core/scalar.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';

/** Work for each entry and for each row of A. */
interface Rate {
  entry: number;
  row: number;
}

const flop = 0.02;
/** What a factorization spends on its ordering and on moving data. */
const analysis = { entry: 50, row: 1000 };
/** A product, and the work on vectors that goes with it. */
const product = { entry: 0.5, row: 3 };
/** Building a preconditioner, and applying it once. */
const preconditioners = {
  none: { setUp: { entry: 0, row: 0 }, apply: { entry: 0, row: 0 } },
  jacobi: { setUp: { entry: 3, row: 5 }, apply: { entry: 0, row: 1 } },
  ic0: { setUp: { entry: 25, row: 100 }, apply: { entry: 0.45, row: 2 } },
  ilu0: { setUp: { entry: 25, row: 100 }, apply: { entry: 0.45, row: 2 } },
  amg: { setUp: { entry: 15, row: 500 }, apply: { entry: 0.8, row: 40 } },
  /** Multigrid on the leading block of a saddle point, and a diagonal for the other. */
  blocks: { setUp: { entry: 100, row: 1000 }, apply: { entry: 1, row: 40 } },
  'approximate-cholesky': { setUp: { entry: 150, row: 500 }, apply: { entry: 3, row: 20 } },
  /** Any threshold factorization. It may fail, so it must promise much. */
  threshold: { setUp: { entry: 3000, row: 0 }, apply: { entry: 8, row: 0 } },
};

export type PreconditionerKind = keyof typeof preconditioners;

/** Work that is over before anybody could notice. */
export const negligibleCost = 5e6;

export interface IterationCost {
  setUp: number;
  step: number;
}

const costOf = (A: SparseMatrix, { entry, row }: Rate): number =>
  (entry * A.nnz + row * A.rows) * widthOf(A.field);

export function iterationCost(
  A: SparseMatrix,
  method: string,
  kind: PreconditionerKind,
): IterationCost {
  const { setUp, apply } = preconditioners[kind];
  const products = method === 'bicgstab' || method === 'lsqr' ? 2 : 1;
  return { setUp: costOf(A, setUp), step: products * (costOf(A, product) + costOf(A, apply)) };
}

/** The time for a factorization of this many flops. */
export function directCost(A: SparseMatrix, flops: number): number {
  return costOf(A, analysis) + flop * flops;
}

/** The flops that a factorization can do in this time, once A has been analysed. */
export const flopsWithin = (cost: number): number => cost / flop;
