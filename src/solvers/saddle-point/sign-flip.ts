import { invalidArgument, SkewsolveError } from '../../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { LinearOperator, Operator } from '../../core/operator.js';
import type { OptionSchema } from '../../core/options.js';
import { portable } from '../../core/portable.js';
import type { Solver } from '../../core/solver.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import { diagonalPower, tripleProduct } from '../../matrix/algebra.js';
import { productOf } from '../../matrix/operators.js';
import { requireEntries, SparseMatrix } from '../../matrix/sparse-matrix.js';
import { blockKernels } from '../../native/blocks.js';
import { assembledIfPossible, Blocks, splitOf, type SplitOption, splitRule } from '../blocks.js';
import { EnclosingSolver } from '../enclosing-solver.js';
import { power } from './measures.js';

export interface FlipOptions {
  /** Also scale each constraint to the size of the diagonal that it meets. Default: false. */
  balanced?: boolean;
  /** Any method for nonsymmetric matrices. Default: 'gmres'. */
  innerMethod?: string;
  /** That method's own options. */
  innerOptions?: object;
  /** Short for `innerOptions.restart`. Default for 'gmres': 25. */
  restart?: number;
}

export interface SignFlipOptions extends SolverOptions, SplitOption, FlipOptions {}

export const flipSchema: OptionSchema<FlipOptions> = {
  balanced: { type: 'boolean', about: 'also scale the constraints (false)' },
  innerMethod: { type: 'string', about: 'method for the flipped system (gmres)' },
  innerOptions: { type: 'object', about: "that method's own options" },
  restart: { type: 'integer', min: 1, max: Infinity, about: 'its steps between restarts (25)' },
};

/**
 * The zero-cost preconditioning of Sidi (2003). Negating the last rows of [A B*; B −C] moves its
 * eigenvalues into the right half plane. A preconditioner is one for the flipped matrix.
 */
export class SignFlip extends EnclosingSolver {
  static {
    portable(this, 'SignFlip');
  }

  static readonly definition = {
    id: 'sign-flip',
    summary: 'negates the constraints of a saddle-point system, then runs a nonsymmetric method',
    assumes: 'blocks',
    complex: true,
    preconditioner: 'any',
    options: { split: splitRule, ...flipSchema },
  } as const satisfies MethodDefinition<SignFlipOptions>;

  protected readonly inner: Solver;
  /** The inner matrix is left·A·right. */
  private readonly left: SparseMatrix;
  private readonly right: SparseMatrix;

  constructor(K: Operator, options: SignFlipOptions = {}) {
    super(SignFlip.definition, K, options);
    [this.left, this.right, this.inner] = this.setUp(() => {
      const settings = innerSettings(options);
      const plain = !options.balanced && !options.preconditioner && !options.innerMethod;
      using copy =
        plain || this.A instanceof SparseMatrix ? undefined : assembledIfPossible(this.A);
      const whole = copy ?? this.A;
      using blocks = new Blocks(whole, splitOf(this.A, options.split, this.method), this.method);
      const sign = checkedSign(blocks);
      if (sign < 0) this.remark = ' The constraints were negated already, and were left so.';

      const [split, m] = blocks.sizes;
      const scales = new Float64Array(split + m).fill(1);
      if (options.balanced) scales.set(balancingScales(blocks), split);
      const right = this.own(SparseMatrix.fromDiagonal(scales));
      new VectorSpace(m, 'real').combine(scales.subarray(split), -sign, scales.subarray(split));
      const left = this.own(SparseMatrix.fromDiagonal(scales));
      using flipped = between(left, whole, right);
      return [left, right, this.own(this.builder.createSolver(flipped, settings))] as const;
    });
  }

  protected enclose(r: Vector, rhs: Vector): void {
    this.left.applyInto(r, rhs, false);
  }

  protected extract(y: Vector, correction: Vector): void {
    this.right.applyInto(y, correction, false);
  }
}

function innerSettings(options: SignFlipOptions): object {
  const { innerMethod: method = 'gmres', preconditioner, allowUnsafePreconditioner } = options;
  if (method === 'cg' || method === 'minres') {
    throw invalidArgument('innerMethod', method, 'a method for nonsymmetric matrices');
  }
  const { restart = method === 'gmres' ? 25 : undefined } = options;
  return { restart, preconditioner, allowUnsafePreconditioner, ...options.innerOptions, method };
}

/** The sign of the lower left block, for blocks that could make a nonsingular saddle-point matrix. */
function checkedSign(blocks: Blocks): number {
  const refuse = (fault: string): never => {
    throw new SkewsolveError('ERR_STRUCTURE', `'sign-flip' needs [A B*; B −C], but ${fault}.`);
  };
  const sign = blocks.couplingSign();
  if (sign === 0) refuse('the off-diagonal blocks are not adjoints, whatever their signs');
  const [n, m] = blocks.sizes;
  const [B, corner] = blocks.parts[1];
  if (!(corner instanceof SparseMatrix) || corner.nnz > 0) return sign;
  if (m > n) refuse(`C is zero and B is ${m}×${n}, so the matrix is singular`);
  const empty = B instanceof SparseMatrix ? rowNorms(B).indexOf(0) : -1;
  if (empty >= 0) refuse(`C and row ${empty} of B are zero, so the matrix is singular`);
  return sign;
}

/** s_j = ‖diag(A)∘b_j‖/‖b_j‖² for row b_j of B, or 1 where that is zero. */
function balancingScales({ parts }: Blocks): Float64Array {
  const [A, B] = parts.map(([block]) => requireEntries(block, 'Balancing'));
  using moduli = diagonalPower(A, 1);
  using inverseSquares = SparseMatrix.fromDiagonal(power(rowNorms(B), -2));
  using scales = SparseMatrix.fromDiagonal(inverseSquares.multiply(rowNorms(B, moduli.diagonal())));
  return blockKernels.pivotSizes(scales.handle, 1);
}

function rowNorms(
  B: SparseMatrix,
  weights: Float64Array = new Float64Array(B.cols).fill(1),
): Float64Array {
  return blockKernels.weightedRowNorms(B.handle, weights);
}

function between(left: SparseMatrix, K: LinearOperator, right: SparseMatrix): LinearOperator {
  if (K instanceof SparseMatrix) return tripleProduct(left, K, right);
  using scaled = productOf(K, right);
  return productOf(left, scaled);
}
