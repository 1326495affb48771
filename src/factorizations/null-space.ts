import { type BuildOptions, withinLimits } from '../core/define-preconditioner.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { requireEntries, type SparseMatrix } from '../matrix/sparse-matrix.js';
import { factorize } from './factorize.js';
import { mostImage, NullProjector, requireRoomForBasis, truncationOf } from './null-projector.js';

/** Orthonormal vectors that span the solutions of A·x = 0, as many as A's numerical rank leaves. */
export function nullSpace(A: SparseMatrix, options: BuildOptions = {}): AnyFloat64Array[] {
  requireEntries(A, 'nullSpace').assertLive();
  return withinLimits('nullSpace', options, {}, () => {
    requireRoomForBasis(A, A.cols - Math.min(A.rows, A.nnz));
    const basis = A.rows === A.cols ? byElimination(A) : undefined;
    if (basis) return basis;
    using factors = factorize(A, { method: 'qr' });
    return factors.qrNullBasis();
  });
}

/** Elimination fills far less than QR, but its null pivots can mislead. Then this is undefined. */
function byElimination(A: SparseMatrix): AnyFloat64Array[] | undefined {
  using factors = factorize(A);
  const truncation = truncationOf(factors);
  using G = truncation.G;
  using projector = new NullProjector(A, { ...truncation, G });
  const basis = projector.basis();
  const space = A.space(A.field);
  const image = space.allocate();
  const isNull = (v: Float64Array): boolean =>
    space.norm(A.multiply(v, image)) <= mostImage * A.rowSummary.largest;
  return basis.length === truncation.nullity && basis.every(isNull) ? basis : undefined;
}
