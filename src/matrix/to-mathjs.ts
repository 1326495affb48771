import { invalidArgument } from '../core/errors.js';
import type { MathjsSparseJson } from './foreign.js';
import { requireEntries, type SparseMatrix } from './sparse-matrix.js';

/** The part of the mathjs namespace, or of an instance made by `create`, that is needed. */
export interface Mathjs<Matrix> {
  sparse(): Matrix;
  complex(re: number, im: number): unknown;
}

/** A as a sparse matrix of the mathjs that the caller passes in. */
export function toMathjs<Matrix extends object>(A: SparseMatrix, math: Mathjs<Matrix>): Matrix {
  requireEntries(A, 'toMathjs').assertLive();
  if (typeof (math as Partial<Mathjs<Matrix>> | undefined)?.sparse !== 'function') {
    throw invalidArgument('math', math, "mathjs itself: import * as math from 'mathjs'");
  }
  using transpose = A.transpose();
  const { rowPointers, columnIndices, values } = transpose.toCsr();
  const index = Array.from(columnIndices);
  const complexAt = (_: number, k: number): unknown =>
    math.complex(values[2 * k], values[2 * k + 1]);
  const sparseClass = math.sparse().constructor as unknown as {
    fromJSON(json: MathjsSparseJson): Matrix;
  };
  return sparseClass.fromJSON({
    size: [A.rows, A.cols],
    ptr: Array.from(rowPointers),
    index,
    values: A.field === 'real' ? Array.from(values) : index.map(complexAt),
  });
}
