// What the block problems are put together from.
import type { Field } from '../../core/scalar.js';
import { saddlePointMatrix } from '../../matrix/saddle-point.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { gridMatrix, noise, type Problem, withSolution } from './builder.js';

export interface BlockProblem extends Problem {
  split: number;
}

export function symmetricTridiagonal(n: number, off: number, on: number): SparseMatrix {
  return gridMatrix(n, [[off, on, off]]);
}

/** Numbers in (0, 1), from the generator of Park and Miller (1988). */
export function uniform(length: number): Float64Array {
  return noise(length).map((value) => value + 0.5);
}

/** The system whose solution is all ones. */
export function solvedByOnes(A: SparseMatrix, split: number): BlockProblem {
  return { ...withSolution(A, ones(A.cols, A.field)), split };
}

/** [A Bᵀ; B −C], solved by ones. */
export function saddleProblem(A: SparseMatrix, B: SparseMatrix, C?: SparseMatrix): BlockProblem {
  return solvedByOnes(saddlePointMatrix(A, B, C), A.rows);
}

function ones(n: number, field: Field): Float64Array {
  if (field === 'real') return new Float64Array(n).fill(1);
  return new Float64Array(2 * n).map((_, k) => 1 - (k % 2));
}
