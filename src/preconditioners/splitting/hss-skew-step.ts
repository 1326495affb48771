// Three ways to solve with αI + S, where S = [S₁ B*; −B 0] for a saddle-point system.
import { SkewsolveError } from '../../core/errors.js';
import type { LinearOperator } from '../../core/operator.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import type { Builder } from '../../core/solver.js';
import { factorize } from '../../factorizations/factorize.js';
import { addMatrices, hermitianPartOf } from '../../matrix/algebra.js';
import { type BlockIndex, blockOf } from '../../matrix/dissipative-blocks.js';
import { shifted } from '../../matrix/operators.js';
import { requireEntries, SparseMatrix } from '../../matrix/sparse-matrix.js';
import { EliminationInverse, SchurOperator } from '../block/elimination.js';
import { MultipleOfIdentity } from '../composition/multiple-of-identity.js';
import { choleskyInverse, innerIteration } from './inverses.js';

export const skewSteps = ['whole', 'velocity', 'pressure'] as const;
export type SkewStep = (typeof skewSteps)[number];

/** (αI + S)⁻¹. A tolerance of 0 asks for exact solves. */
export function skewInverse(
  builder: Builder,
  S: LinearOperator,
  alpha: number,
  route: SkewStep,
  split: number,
  tolerance: number,
): Preconditioner {
  using K = shifted(S, alpha);
  if (route === 'whole') {
    if (tolerance === 0 && K instanceof SparseMatrix) return factorize(K, { method: 'lu' });
    using hermitianSolver = new MultipleOfIdentity(K.rows, alpha);
    return innerIteration(
      builder,
      K,
      { method: 'widlund', skewPart: S, hermitianSolver },
      tolerance,
    );
  }
  const entries = requireEntries(K, `skewStep '${route}'`);
  if (K.rows > 0 && (split === 0 || split === K.rows)) {
    const message = `skewStep '${route}' needs two blocks. Pass split, or use 'whole'.`;
    throw new SkewsolveError('ERR_STRUCTURE', message);
  }
  return eliminate(builder, entries, alpha, route === 'velocity' ? 1 : 0, split, tolerance);
}

/** Equations (10) and (11) of Šípek and Zítko (2004) eliminate block 1; (8) and (9), block 0. */
function eliminate(
  builder: Builder,
  K: SparseMatrix,
  alpha: number,
  eliminated: BlockIndex,
  split: number,
  tolerance: number,
): Preconditioner {
  using pivot = blockOf(K, split, eliminated, eliminated);
  using Z = factorize(pivot);
  using schur = new SchurOperator(K, split, eliminated, Z);
  using inverse =
    pivot.nnz === pivot.rows && pivot.constantDiagonal === alpha
      ? sparseSchurInverse(builder, schur, alpha, tolerance)
      : innerIteration(builder, schur, { method: 'gmres', restart: 100 }, tolerance);
  return new EliminationInverse(schur, inverse);
}

/** Where the eliminated block is αI, the Schur complement is sparse: αI + B*B/α plus a skew part. */
function sparseSchurInverse(
  builder: Builder,
  schur: SchurOperator,
  alpha: number,
  tolerance: number,
): Preconditioner {
  using product = schur.toKept.times(schur.fromKept);
  using gram = hermitianPartOf(product);
  using matrix = addMatrices(1, schur.kept, -1 / alpha, gram);
  if (!matrix.has('hermitian'))
    return innerIteration(builder, matrix, { method: 'widlund' }, tolerance);
  return choleskyInverse(matrix, `The shift ${alpha} is too small for this skewStep. Raise it.`);
}
