// Sparse matrices computed from others. Each result is new, and its caller disposes of it.
import { toFloat64, type VectorInput } from '../core/input.js';
import { type Field, im, re, type Scalar, widthOf } from '../core/scalar.js';
import { indexKernels } from '../native/index-lists.js';
import { matrixKernels, type MatrixNorms } from '../native/matrix.js';
import { vectorKernels } from '../native/vectors.js';
import { SparseMatrix } from './sparse-matrix.js';

export function diagonalMatrix(entries: Float64Array, field: Field = 'real'): SparseMatrix {
  return SparseMatrix.adopt(matrixKernels.fromDiagonal(field, entries));
}

export function identityMatrix(n: number): SparseMatrix {
  return diagonalMatrix(new Float64Array(n).fill(1));
}

export function zeroMatrix(rows: number, cols: number): SparseMatrix {
  return SparseMatrix.fromTriplets({ rows, cols, rowIndices: [], columnIndices: [], values: [] });
}

/** P with (P·x)[k] = x[order[k]]. */
export function permutationMatrix(order: VectorInput): SparseMatrix {
  return SparseMatrix.adopt(matrixKernels.permutationMatrix(toFloat64(order, 'order')));
}

/** A without the rounding errors that hide its structure. It costs nothing, and multiplies faster. */
export function withoutRounding(A: SparseMatrix): SparseMatrix {
  return SparseMatrix.adopt(matrixKernels.structuredMatrix(A.handle));
}

/** The diagonal, in A's field. */
export function diagonalOf(A: SparseMatrix): Float64Array {
  return matrixKernels.diagonal(A.handle);
}

/** The real matrix diag(|a_ii|^exponent), with 0 where a_ii is 0. */
export function diagonalPower(A: SparseMatrix, exponent: number): SparseMatrix {
  const entries = diagonalOf(A);
  vectorKernels.magnitudePower(A.field, entries, entries, exponent);
  if (A.field === 'real') return diagonalMatrix(entries);
  const real = new Float64Array(entries.length / 2);
  vectorKernels.copyPart(entries, 0, real, false);
  return diagonalMatrix(real);
}

export function normsOf(A: SparseMatrix): MatrixNorms {
  return matrixKernels.norms(A.handle);
}

export function transposeMatrix(A: SparseMatrix): SparseMatrix {
  return SparseMatrix.adopt(matrixKernels.transposeMatrix(A.handle, false));
}

export function adjointMatrix(A: SparseMatrix): SparseMatrix {
  return SparseMatrix.adopt(matrixKernels.transposeMatrix(A.handle, true));
}

/** a·A + b·B. */
export function addMatrices(a: Scalar, A: SparseMatrix, b: Scalar, B: SparseMatrix): SparseMatrix {
  const sum = matrixKernels.addMatrices(A.handle, B.handle, re(a), im(a), re(b), im(b));
  return SparseMatrix.adopt(sum);
}

export function scaleMatrix(a: Scalar, A: SparseMatrix): SparseMatrix {
  using zero = zeroMatrix(A.rows, A.cols);
  return addMatrices(a, A, 0, zero);
}

/** A + shift·I. */
export function shiftMatrix(A: SparseMatrix, shift: Scalar): SparseMatrix {
  using identity = identityMatrix(A.rows);
  return addMatrices(1, A, shift, identity);
}

/** (A + A*)/2. */
export function hermitianPartOf(A: SparseMatrix): SparseMatrix {
  using adjoint = adjointMatrix(A);
  return addMatrices(0.5, A, 0.5, adjoint);
}

/** (A − A*)/2. */
export function skewPartOf(A: SparseMatrix): SparseMatrix {
  using adjoint = adjointMatrix(A);
  return addMatrices(0.5, A, -0.5, adjoint);
}

/** A·B·…. */
export function multiplyMatrices(
  A: SparseMatrix,
  B: SparseMatrix,
  ...rest: SparseMatrix[]
): SparseMatrix {
  const product = SparseMatrix.adopt(matrixKernels.multiplyMatrices(A.handle, B.handle));
  if (rest.length === 0) return product;
  using partial = product;
  return multiplyMatrices(partial, rest[0], ...rest.slice(1));
}

/** A with only the diagonal left of the rows and columns that are not `free`. */
export function decoupled(A: SparseMatrix, free: Int32Array): SparseMatrix {
  const [mask, rest] = [new Float64Array(A.rows), diagonalOf(A)];
  indexKernels.scatter('real', mask, free, new Float64Array(free.length).fill(1));
  indexKernels.scatter(A.field, rest, free, new Float64Array(free.length * widthOf(A.field)));
  using projector = diagonalMatrix(mask);
  using coupled = multiplyMatrices(projector, A, projector);
  using diagonal = diagonalMatrix(rest, A.field);
  return addMatrices(1, coupled, 1, diagonal);
}

type Range = readonly [begin: number, end: number];

export function sliceMatrix(A: SparseMatrix, rows: Range, columns: Range): SparseMatrix {
  return SparseMatrix.adopt(matrixKernels.sliceMatrix(A.handle, ...rows, ...columns));
}

/** [A B; C D]. */
export function joinBlocks(
  A: SparseMatrix,
  B: SparseMatrix,
  C: SparseMatrix,
  D: SparseMatrix,
): SparseMatrix {
  using top = joinMatrices(A, B, 'beside');
  using bottom = joinMatrices(C, D, 'beside');
  return joinMatrices(top, bottom, 'below');
}

/** [A B] or [A; B]. */
export function joinMatrices(
  A: SparseMatrix,
  B: SparseMatrix,
  where: 'beside' | 'below',
): SparseMatrix {
  return SparseMatrix.adopt(matrixKernels.joinMatrices(A.handle, B.handle, where === 'below'));
}
