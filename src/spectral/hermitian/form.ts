// What kind of inner product the mass of a Hermitian problem gives.
import type { Builder } from '../../core/solver.js';
import { factorize } from '../../factorizations/factorize.js';
import { addMatrices } from '../../matrix/algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { orderingKernels } from '../../native/ordering.js';
import { extremeEigenvalues } from '../ritz-values.js';
import type { MassKind, Pencil } from './pencil.js';

/** Lanczos steps that show an ordinary mass matrix to be definite, as its diagonal preconditions it well. */
const stepsOnMass = 100;

/** The signs of a Hermitian matrix's eigenvalues, with a factorization only as the last resort. */
export function kindOf(B: SparseMatrix, builder: Builder): MassKind {
  const { positive, negative, largestRatio } = orderingKernels.survey(B.handle);
  if (negative > 0) return 'indefinite';
  if (positive === B.rows) {
    if (largestRatio < 0.99) return 'definite';
    using jacobi = builder.buildPreconditioner('jacobi', B, {});
    const ends = extremeEigenvalues(B, jacobi, { tolerance: 0.9, maxIterations: stepsOnMass });
    if (ends.converged && ends.smallest > 1e-6) return 'definite';
  }
  using factors = factorize(B, { method: 'ldl' });
  if (factors.definite) return 'definite';
  return factors.inertia?.negative === 0 ? 'semidefinite' : 'indefinite';
}

/**
 * M plus a little of A, if that is definite. The eigenvectors are orthogonal in any such blend, and
 * in a singular M alone the rounding errors that it cannot see would grow unchecked.
 */
export function definiteBlend(
  { A, M, scale, survey }: Pencil,
  builder: Builder,
): SparseMatrix | undefined {
  if (!M) return undefined;
  const blend = addMatrices(1, M, (survey.negative > survey.positive ? -1 : 1) / scale, A);
  let isDefinite = false;
  try {
    isDefinite = kindOf(blend, builder) === 'definite';
  } finally {
    if (!isDefinite) blend.dispose();
  }
  return isDefinite ? blend : undefined;
}
