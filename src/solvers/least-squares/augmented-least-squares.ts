import type { BoundOperator } from '../../core/bound-operator.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { LinearOperator, Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { controlSchema, splitOptions } from '../../core/request.js';
import { leastSquares, type Outcome } from '../../core/result.js';
import { type Solver, withBuilder } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { blockOperator } from '../../matrix/block-operator.js';
import { adjointOf } from '../../matrix/operators.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { EnclosingSolver } from '../enclosing-solver.js';
import { typicalGain } from '../saddle-point/measures.js';
import { type FlipOptions, flipSchema, SignFlip } from '../saddle-point/sign-flip.js';

export interface AugmentedLeastSquaresOptions extends SolverOptions, FlipOptions {
  /** α. About the least singular value of A conditions the system best. Default: about ‖A‖. */
  identityScale?: number;
  /** x is the least-squares solution once ‖A*r‖ ≤ normalTolerance·‖A‖·‖r‖. Default: 1e-10. */
  normalTolerance?: number;
}

/**
 * min ‖b − Ax‖ through [αI A; A* 0]·(r/α, x) = (b, 0), solved by 'sign-flip'. For a wide A it finds
 * the shortest x through [αI A*; A 0]·(x, y) = (0, b). A must have full rank.
 */
export class AugmentedLeastSquares extends EnclosingSolver {
  static {
    portable(this, 'AugmentedLeastSquares');
  }

  static readonly definition = {
    id: 'augmented-least-squares',
    summary: 'least squares and least norm through the augmented system, for A of full rank',
    complex: true,
    rectangular: true,
    formsBlocks: true,
    needsAdjoint: true,
    preconditioner: 'any',
    options: {
      ...flipSchema,
      identityScale: { type: 'number', above: 0, about: 'α in [αI A; Aᵀ 0] (about ‖A‖)' },
      normalTolerance: {
        type: 'number',
        min: 0,
        about: 'relative size of A*r at which x is the least-squares solution (1e-10)',
      },
    },
  } as const satisfies MethodDefinition<AugmentedLeastSquaresOptions>;

  protected readonly inner: Solver;
  protected override readonly productsInside = 2;
  private readonly normalTolerance: number;
  private readonly wide = this.A.rows < this.A.cols;
  /** A lower bound on ‖A‖. */
  private readonly gain: number;

  constructor(A: Operator, options: AugmentedLeastSquaresOptions = {}) {
    super(AugmentedLeastSquares.definition, A, options);
    const { identityScale, normalTolerance = 1e-10, ...rest } = options;
    this.normalTolerance = normalTolerance;
    this.gain = this.setUp(() => typicalGain(this.A));
    this.inner = this.setUp(() => {
      using K = augmented(this.A, identityScale ?? (this.gain || 1), this.wide);
      const [, flipOptions] = splitOptions(rest, controlSchema);
      return this.own(new SignFlip(K, withBuilder(flipOptions, this.builder)));
    });
  }

  protected enclose(r: Vector, rhs: Vector): void {
    rhs.fill(0).set(r, this.wide ? rhs.length - r.length : 0);
  }

  protected extract(y: Vector, x: Vector): void {
    x.set(this.wide ? y.subarray(0, x.length) : y.subarray(y.length - x.length));
  }

  protected override innerTolerance(fall: number): number {
    return Math.min(fall, this.normalTolerance) / 4;
  }

  protected override finalOutcome(A: BoundOperator, r: Vector): Outcome | undefined {
    const normal = this.workspace.lend(A.domain.length, (image) =>
      A.domain.norm(A.applyAdjoint(image, r)),
    );
    return normal <= this.normalTolerance * this.gain * A.space.norm(r) ? leastSquares : undefined;
  }
}

function augmented(A: LinearOperator, alpha: number, wide: boolean): LinearOperator {
  using adjoint = A instanceof SparseMatrix ? A.adjoint() : adjointOf(A);
  const [tall, flat] = wide ? [adjoint, A] : [A, adjoint];
  using identity = SparseMatrix.fromDiagonal(new Float64Array(tall.rows).fill(alpha));
  using zero = SparseMatrix.zeros(tall.cols, tall.cols);
  return blockOperator([
    [identity, tall],
    [flat, zero],
  ]);
}
