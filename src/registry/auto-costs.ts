// What `auto` expects each kind of work to take. The constants are nanoseconds on one core, measured
// on meshes and graphs too large for the cache; only their ratios matter.
import { widthOf } from '../core/scalar.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';

/** A factorization: each flop, and its ordering and data movement for each entry and row of A. */
const direct = { flop: 0.015, entry: 40, row: 1000 };
/** A product for each entry of A, and the work on vectors that goes with it for each row. */
const product = { entry: 0.7, row: 4 };
/** For each entry of A: building a preconditioner, and applying it once. */
const preconditioners = {
  none: { setUp: 0, apply: 0 },
  jacobi: { setUp: 3, apply: 0.1 },
  ic0: { setUp: 35, apply: 0.8 },
  ilu0: { setUp: 35, apply: 0.8 },
  amg: { setUp: 70, apply: 3 },
  /** Any threshold factorization. It may fail, so it must promise much. */
  threshold: { setUp: 3000, apply: 8 },
};

export type PreconditionerKind = keyof typeof preconditioners;

/** Work that is over before anybody could notice. */
export const negligibleCost = 5e6;

export interface IterationCost {
  setUp: number;
  step: number;
}

export function iterationCost(
  A: SparseMatrix,
  method: string,
  kind: PreconditionerKind,
): IterationCost {
  const { setUp, apply } = preconditioners[kind];
  const [entries, rows] = [A.nnz, A.rows].map((count) => count * widthOf(A.field));
  const products = method === 'bicgstab' || method === 'lsqr' ? 2 : 1;
  const step = products * ((product.entry + apply) * entries + product.row * rows);
  return { setUp: setUp * entries, step };
}

/** The time for a factorization of this many flops. */
export function directCost(A: SparseMatrix, flops: number): number {
  return direct.entry * A.nnz + direct.row * A.rows + direct.flop * flops;
}

/** The flops that a factorization can do in this time. Negative if it cannot even begin. */
export function flopsWithin(A: SparseMatrix, cost: number): number {
  return (cost - directCost(A, 0)) / direct.flop;
}
