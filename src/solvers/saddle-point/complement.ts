// The matrices ±X + F·Y⁻¹·F* that the inner preconditioners stand for: with X = −C and F = B the
// Schur complement, and with X = A and F = B* the augmented first block.
import { LinearOperator } from '../../core/operator.js';
import { structureSet } from '../../core/structure.js';
import type { Vector } from '../../core/vector-space.js';
import { addMatrices, hermitianPartOf, tripleProduct } from '../../matrix/algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { blockKernels } from '../../native/blocks.js';
import { power } from './measures.js';
import type { InnerSolve } from './pair.js';

export interface Terms<Block> {
  sign: number;
  X: Block;
  F: Block;
  adjointOfF: Block;
}

/** ±X + F·Y⁻¹·F* as an operator, for estimates during set-up. Without Y it is ±X alone. */
export class Complement extends LinearOperator {
  constructor(
    whole: LinearOperator,
    private readonly terms: Terms<LinearOperator>,
    private readonly Y?: InnerSolve,
  ) {
    super(terms.X.rows, terms.X.rows, whole.field, structureSet(whole.field, 'hermitian'));
  }

  applyInto(x: Vector, y: Vector): void {
    const { workspace, Y } = this;
    const { sign, X, F, adjointOfF } = this.terms;
    const field = this.fieldOfCall(x, y);
    const between = F.space(field, 'cols').length;
    if (Y) {
      workspace.lend(between, (r) => {
        workspace.lend(between, (z) => {
          adjointOfF.applyInto(x, r, false);
          Y.M.applyInto(r, z, false);
          F.applyInto(z, y, false);
        });
      });
    }
    workspace.lend(y.length, (own) => {
      X.applyInto(x, own, false);
      this.space(field).combine(y, sign, own, Y ? 1 / Y.scale : 0, y);
    });
  }
}

/** F·F* may take this many multiplications for each entry of F, and a million in any case. */
const productsPerEntry = 200;

/** As a matrix, for a diagonal Y. Where long columns of F would fill it, F adds only a diagonal. */
export function complementMatrix(
  { sign, X, F, adjointOfF }: Terms<SparseMatrix>,
  diagonalOfY: Float64Array,
): SparseMatrix {
  if (blockKernels.gramProducts(F.handle) > Math.max(1e6, productsPerEntry * F.nnz)) {
    using added = SparseMatrix.fromDiagonal(gramDiagonal(F, diagonalOfY));
    return addMatrices(sign, X, 1, added);
  }
  using inverse = SparseMatrix.fromDiagonal(power(diagonalOfY, -1));
  using rounded = tripleProduct(F, inverse, adjointOfF);
  using added = hermitianPartOf(rounded);
  return addMatrices(sign, X, 1, added);
}

/** The diagonal of F·Y⁻¹·F*. */
function gramDiagonal(F: SparseMatrix, diagonalOfY: Float64Array): Float64Array {
  return power(blockKernels.weightedRowNorms(F.handle, power(diagonalOfY, -0.5)), 2);
}
