// Dense analyses of dissipative systems (Güdücü, Liesen, Mehrmann and Szyld 2022), up to order 1000.
import { checkOptions } from '../core/options.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { commonField } from '../core/scalar.js';
import { addMatrices } from '../matrix/algebra.js';
import { requireEntries, type SparseMatrix } from '../matrix/sparse-matrix.js';
import {
  checkDenseLimit,
  rankCut,
  type RankOptions,
  rankSchema,
  StaircaseForm,
} from '../preconditioners/splitting/staircase-form.js';
import { complementOf, imagesOf, spanBeyond, unitVectors } from '../processes/column-span.js';
import { hamiltonianParts, rowsOf, squareOperator } from './arguments.js';

export interface StaircaseBlocks {
  /** The sizes of the coupled blocks, which never grow. The first is the rank of H. */
  blockSizes: number[];
  /** The size of the last block, which is skew and coupled to no other. */
  uncoupled: number;
  rank: number;
  /** The columns of the unitary U for which U*·A·U is block tridiagonal. */
  basis: AnyFloat64Array[];
  /** The rows of each coupled block's pivot, whose Hermitian part is positive definite. */
  pivots: AnyFloat64Array[][];
}

/** The staircase form of a matrix whose Hermitian part H is positive semidefinite (Lemma 4.1). */
export function staircaseForm(A: SparseMatrix, options: RankOptions = {}): StaircaseBlocks {
  checkOptions(options, 'staircaseForm', rankSchema);
  squareOperator('staircaseForm', requireEntries(A, 'staircaseForm'));
  using form = new StaircaseForm(A, options);
  const coupled = form.stairs.slice(0, form.coupled);
  const blockSizes = coupled.map((stair) => stair.basis.length);
  return {
    blockSizes,
    uncoupled: blockSizes.reduce((left, size) => left - size, A.rows),
    rank: A.rows - form.kernel.length,
    basis: [...form.stairs.flatMap((stair) => stair.basis), ...form.kernel],
    pivots: coupled.map((stair) => rowsOf(stair.pivot, A.field)),
  };
}

export interface DhIndex {
  /** Undefined if the pencil is singular, which is when n₅ > 0. */
  index: 0 | 1 | 2 | undefined;
  /** n₁ … n₅ of Lemma 2.1. */
  blockSizes: [number, number, number, number, number];
}

/** The index of E·ẋ = (J − R)·x + f, where E and R are semidefinite and J is skew-Hermitian. */
export function dhIndex(
  E: SparseMatrix,
  J: SparseMatrix,
  R: SparseMatrix,
  options: RankOptions = {},
): DhIndex {
  checkOptions(options, 'dhIndex', rankSchema);
  for (const part of hamiltonianParts('dhIndex', { E, J, R })) requireEntries(part, 'dhIndex');
  checkDenseLimit('dhIndex', E.rows);
  using dynamics = addMatrices(1, J, -1, R);
  const space = E.space(commonField(E.field, dynamics.field));
  const cut = rankCut(dynamics, options);

  const range = spanBeyond(space, [], imagesOf(E, unitVectors(space)), rankCut(E, options));
  const kernel = complementOf(space, range);
  const algebraic = spanBeyond(space, range, imagesOf(dynamics, kernel), cut);
  const free = complementOf(space, [...range, ...algebraic]);
  const n4 = spanBeyond(space, kernel, imagesOf(J, free), cut).length;
  const [n3, n5] = [algebraic.length, free.length - n4];
  return {
    index: n5 > 0 ? undefined : n4 > 0 ? 2 : n3 > 0 ? 1 : 0,
    blockSizes: [n4, range.length - n4, n3, n4, n5],
  };
}
