// Reshapes a real matrix until it is near "identity plus skew" (Manguoglu and Mehrmann 2021, §2).
import { SkewsolveError } from '../../core/errors.js';
import type { OptionSchema } from '../../core/options.js';
import { portable } from '../../core/portable.js';
import { Resource } from '../../core/resource.js';
import { re } from '../../core/scalar.js';
import type { Builder } from '../../core/solver.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import { permutationMatrix, shiftMatrix, tripleProduct } from '../../matrix/algebra.js';
import { requireEntries, SparseMatrix } from '../../matrix/sparse-matrix.js';
import { symmetrizerKernels } from '../../native/symmetrizer.js';
import { choleskyInverse } from './inverses.js';

export interface SymmetrizerSettings {
  /** Where S may have entries: in a band, or where the matched A has. Default: 'banded'. */
  shape?: 'banded' | 'matrix';
  /** 0 for a diagonal S, 1 for a tridiagonal one. Default: 1. */
  halfBandwidth?: number;
  /** A matrix whose pattern S takes, in place of `shape`. */
  pattern?: SparseMatrix;
  /** The weight of a unit diagonal against skewness off it. Default: 1. */
  gamma?: number;
  /** How the least-squares problem is solved. Default: 'cholesky', on the normal equations. */
  leastSquares?: 'cholesky' | 'lsqr';
}

export const symmetrizerSchema: OptionSchema<SymmetrizerSettings> = {
  shape: { type: 'choice', choices: ['banded', 'matrix'], about: 'pattern of S (banded)' },
  halfBandwidth: { type: 'integer', min: 0, about: 'of a banded S (1)' },
  pattern: { type: 'operator', about: 'a matrix whose pattern S takes' },
  gamma: { type: 'number', above: 0, about: 'weight of the unit diagonal (1)' },
  leastSquares: { type: 'choice', choices: ['cholesky', 'lsqr'], about: 'how to fit S (cholesky)' },
};

/** matrix = left·A·right. */
export class Equivalent extends Resource {
  static {
    portable(this, 'Equivalent');
  }

  readonly matrix: SparseMatrix;

  /** Takes over the two factors. */
  constructor(
    readonly left: SparseMatrix,
    A: SparseMatrix,
    readonly right: SparseMatrix,
  ) {
    super();
    this.matrix = this.own(tripleProduct(this.own(left), A, this.own(right)));
  }
}

/** P·D_r·A·D_c, whose diagonal has modulus 1 and dominates every other entry. */
export function matchAndScale(A: SparseMatrix): Equivalent {
  const { columnOfRow, rowScale, columnScale, matched } = symmetrizerKernels.leastMatching(
    A.handle,
  );
  if (matched < A.rows) {
    const message = `A is structurally singular: its rank is at most ${matched}. Use 'lsqr'.`;
    throw new SkewsolveError('ERR_FACTORIZATION', message);
  }
  using inverse = permutationMatrix(columnOfRow);
  using P = inverse.transpose();
  using scale = SparseMatrix.fromDiagonal(rowScale);
  return new Equivalent(P.times(scale), A, SparseMatrix.fromDiagonal(columnScale));
}

export interface FittedSymmetrizer {
  /** The caller's to dispose of. */
  S: SparseMatrix;
  /** Σ_{i<j} (X_ij + X_ji)² + γ·Σ (X_ii − 1)² at the minimum, where X = A·S. */
  objective: number;
  equations: number;
  unknowns: number;
  /** The minimizer had a row or a column near zero, so S is the identity instead. */
  replaced: boolean;
}

export function fitSymmetrizer(
  builder: Builder,
  A: SparseMatrix,
  settings: SymmetrizerSettings,
): FittedSymmetrizer {
  const { gamma = 1, leastSquares = 'cholesky' } = settings;
  using pattern = patternFor(A, settings);
  const problem = symmetrizerKernels.symmetrizerProblem(A.handle, pattern.handle, gamma);
  using transposed = SparseMatrix.adopt(problem.transposed);
  using scales = SparseMatrix.fromDiagonal(problem.scales);
  const solution =
    leastSquares === 'lsqr'
      ? byLsqr(builder, transposed, problem.rhs)
      : byCholesky(transposed, problem.rhs);
  using fitted = pattern.withValues(scales.multiply(solution));

  const space = new VectorSpace(transposed.cols, 'real');
  const image = transposed.multiplyAdjoint(solution);
  const objective = gamma * A.rows - 2 * re(space.dot(problem.rhs, image)) + space.norm(image) ** 2;
  const replaced = !(symmetrizerKernels.weakestLine(fitted.handle) > 1e-9);
  return {
    S: replaced ? SparseMatrix.identity(A.rows) : SparseMatrix.from(fitted),
    objective: Math.max(objective, 0),
    equations: transposed.cols,
    unknowns: transposed.rows,
    replaced,
  };
}

function patternFor(A: SparseMatrix, settings: SymmetrizerSettings): SparseMatrix {
  const { shape = 'banded', halfBandwidth = 1, pattern } = settings;
  if (!pattern && shape === 'banded') {
    const width = Math.min(halfBandwidth, A.rows);
    return SparseMatrix.adopt(symmetrizerKernels.bandOfOnes(A.rows, width));
  }
  const given = requireEntries(pattern ?? A, 'pattern');
  if (given.rows !== A.rows || given.cols !== A.cols || given.field !== 'real') {
    const message = `pattern is ${given.rows}×${given.cols}; expected a real ${A.rows}×${A.cols}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  return SparseMatrix.from(given);
}

/**
 * The least-squares problem can have many solutions, so a small multiple of I is added to pick a
 * short one. The multiple stays above rounding level.
 */
const ridgeFor = (unknowns: number): number => Math.max(1e-12, 4 * unknowns * Number.EPSILON);

function byCholesky(transposed: SparseMatrix, rhs: Vector): Vector {
  using B = transposed.transpose();
  using gram = transposed.times(B);
  using normal = shiftMatrix(gram, ridgeFor(B.cols));
  using inverse = choleskyInverse(normal, "The symmetrizer failed. Set leastSquares to 'lsqr'.");
  return inverse.apply(transposed.multiply(rhs));
}

function byLsqr(builder: Builder, transposed: SparseMatrix, rhs: Vector): Vector {
  using B = transposed.transpose();
  using damping = SparseMatrix.fromDiagonal(
    new Float64Array(B.cols).fill(Math.sqrt(ridgeFor(B.cols))),
  );
  using stacked = SparseMatrix.fromBlocks([[B], [damping]]);
  using solver = builder.createSolver(stacked, { method: 'lsqr', normalTolerance: 1e-6 });
  const padded = new Float64Array(stacked.rows);
  padded.set(rhs);
  return solver.solve(padded).x;
}
