// The 2×2 block form [A₁₁ G; −G* C], whose Hermitian part is block diagonal.
import { SkewsolveError } from '../core/errors.js';
import type { LinearOperator } from '../core/operator.js';
import type { OptionRule } from '../core/options.js';
import { orderingKernels } from '../native/ordering.js';
import { addMatrices, normsOf, sliceMatrix } from './algebra.js';
import { productOf } from './operators.js';
import { SparseMatrix } from './sparse-matrix.js';

export const leadingSplitRule: OptionRule = {
  type: 'integer',
  min: 0,
  about: 'size of the first block (the leading rows with a positive diagonal)',
};

const leadingPositive = (A: SparseMatrix): number =>
  orderingKernels.survey(A.handle).leadingPositive;

/** The size of the first block, as given or as A's diagonal shows it. */
export function splitOf(A: LinearOperator, given: number | undefined): number {
  if (given === undefined) return A instanceof SparseMatrix ? leadingPositive(A) : A.rows;
  if (given <= A.rows) return given;
  throw new SkewsolveError('ERR_SIZE_MISMATCH', `split is ${given}; expected at most ${A.rows}.`);
}

/** diag(I, −I). */
export function signMatrix(size: number, split: number): SparseMatrix {
  return SparseMatrix.fromDiagonal(new Float64Array(size).fill(1, 0, split).fill(-1, split));
}

/** diag(I, −I) if A is in the form [A₁₁ G; G* −C], which needs its last rows negated. */
export function signsIfSymmetric(A: LinearOperator, split: number): SparseMatrix | undefined {
  if (!(A instanceof SparseMatrix) || split === A.rows || leadingPositive(A) > split) {
    return undefined;
  }
  using above = blockOf(A, split, 0, 1);
  using below = blockOf(A, split, 1, 0);
  using mirrored = above.adjoint();
  const distance = (sign: number): number => {
    using difference = addMatrices(1, below, -sign, mirrored);
    return normsOf(difference).frobenius;
  };
  return distance(1) <= distance(-1) ? signMatrix(A.rows, split) : undefined;
}

export type BlockIndex = 0 | 1;

export function blockOf(A: SparseMatrix, split: number, i: BlockIndex, j: BlockIndex): SparseMatrix;
export function blockOf(
  A: LinearOperator,
  split: number,
  i: BlockIndex,
  j: BlockIndex,
): LinearOperator;
export function blockOf(
  A: LinearOperator,
  split: number,
  i: BlockIndex,
  j: BlockIndex,
): LinearOperator {
  const range = (k: BlockIndex): [number, number] => (k === 0 ? [0, split] : [split, A.rows]);
  if (A instanceof SparseMatrix) return sliceMatrix(A, range(i), range(j));
  using identity = SparseMatrix.identity(A.rows);
  using rows = sliceMatrix(identity, range(i), [0, A.rows]);
  using columns = sliceMatrix(identity, [0, A.rows], range(j));
  using strip = productOf(A, columns);
  return productOf(rows, strip);
}
