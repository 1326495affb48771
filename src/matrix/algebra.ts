// Sparse matrices computed from others, beyond what their members give. Each result is new, and its
// caller disposes of it. An operand need only be held: its creator may have disposed of it.
import { toFloat64, type VectorInput } from '../core/input.js';
import { Resource } from '../core/resource.js';
import { im, re, type Scalar, widthOf } from '../core/scalar.js';
import { indexKernels } from '../native/index-lists.js';
import { matrixKernels, type MatrixNorms } from '../native/matrix.js';
import { vectorKernels } from '../native/vectors.js';
import { SparseMatrix } from './sparse-matrix.js';

/** P with (P·x)[k] = x[order[k]]. */
export function permutationMatrix(order: VectorInput): SparseMatrix {
  return SparseMatrix.adopt(matrixKernels.permutationMatrix(toFloat64(order, 'order')));
}

/** A without the rounding errors that hide its structure. It costs nothing, and multiplies faster. */
export function withoutRounding(A: SparseMatrix): SparseMatrix {
  return SparseMatrix.adopt(matrixKernels.structuredMatrix(A.handle));
}

/** The real matrix diag(|a_ii|^exponent), with 0 where a_ii is 0. */
export function diagonalPower(A: SparseMatrix, exponent: number): SparseMatrix {
  const entries = A.whileHeld(() => A.diagonal());
  vectorKernels.magnitudePower(A.field, entries, entries, exponent);
  if (A.field === 'real') return SparseMatrix.fromDiagonal(entries);
  const real = new Float64Array(entries.length / 2);
  vectorKernels.copyPart(entries, 0, real, false);
  return SparseMatrix.fromDiagonal(real);
}

/** All of them, from one pass. */
export function normsOf(A: SparseMatrix): MatrixNorms {
  return matrixKernels.norms(A.handle);
}

/** a·A + b·B. */
export function addMatrices(a: Scalar, A: SparseMatrix, b: Scalar, B: SparseMatrix): SparseMatrix {
  const sum = matrixKernels.addMatrices(A.handle, B.handle, re(a), im(a), re(b), im(b));
  return SparseMatrix.adopt(sum);
}

/** A + shift·I. */
export function shiftMatrix(A: SparseMatrix, shift: Scalar): SparseMatrix {
  using identity = SparseMatrix.identity(A.rows);
  return addMatrices(1, A, shift, identity);
}

/** (A + A*)/2. */
export function hermitianPartOf(A: SparseMatrix): SparseMatrix {
  using adjoint = A.whileHeld(() => A.adjoint());
  return addMatrices(0.5, A, 0.5, adjoint);
}

/** (A − A*)/2. */
export function skewPartOf(A: SparseMatrix): SparseMatrix {
  using adjoint = A.whileHeld(() => A.adjoint());
  return addMatrices(0.5, A, -0.5, adjoint);
}

/** A·B·C. */
export function tripleProduct(A: SparseMatrix, B: SparseMatrix, C: SparseMatrix): SparseMatrix {
  return Resource.whileAllHeld([A, B, C], () => {
    using partial = A.times(B);
    return partial.times(C);
  });
}

/** A with only the diagonal left of the rows and columns that are not `free`. */
export function decoupled(A: SparseMatrix, free: Int32Array): SparseMatrix {
  const [mask, rest] = [new Float64Array(A.rows), A.whileHeld(() => A.diagonal())];
  indexKernels.scatter('real', mask, free, new Float64Array(free.length).fill(1));
  indexKernels.scatter(A.field, rest, free, new Float64Array(free.length * widthOf(A.field)));
  using coupled = A.whileHeld(() => A.scaled(mask, mask));
  using diagonal = SparseMatrix.fromDiagonal(rest, { field: A.field });
  return addMatrices(1, coupled, 1, diagonal);
}

type Range = readonly [begin: number, end: number];

export function sliceMatrix(A: SparseMatrix, rows: Range, columns: Range): SparseMatrix {
  return A.entriesAt(indexKernels.indexRange(...rows), indexKernels.indexRange(...columns));
}
