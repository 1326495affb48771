// The maps on which Lanczos's process runs. They have the problem's eigenvectors, with eigenvalues θ.
import { checkInterrupt } from '../../core/interrupt.js';
import { LinearMap } from '../../core/linear-map.js';
import type { LinearOperator } from '../../core/operator.js';
import type { Solver } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import type { BlockSpace } from '../../processes/block-space.js';

export interface Transform {
  /** `isCareful` asks for solves with a step of refinement. */
  map(isCareful: boolean): LinearMap;
  /** Present if θ = 1/(λ − shift), and absent if θ = λ. */
  shift?: number;
  /** The least come first. */
  priority: (theta: number) => number;
  blockSize: number;
}

/** The inverse of a matrix or operator. */
export interface Inverse {
  matrix: LinearOperator;
  factors: LinearMap;
}

/** A pass over the factors serves four vectors in well under twice the time of one. */
const solveBlock = 4;
/** The least block that can tell a simple eigenvalue from a repeated one. */
const productBlock = 2;

/** (A − shift·M)⁻¹·M (Ericsson and Ruhe 1980). */
export function shiftAndInvert(
  blocks: BlockSpace,
  shift: number,
  inverse: Inverse,
  M: LinearOperator | undefined,
): Transform {
  return {
    map: (isCareful) => new Quotient(blocks, inverse, M, isCareful),
    shift,
    priority: (theta) => -Math.abs(theta),
    blockSize: inverse.factors instanceof IterativeInverse ? productBlock : solveBlock,
  };
}

/** A, or M⁻¹·A. */
export function untransformed(
  blocks: BlockSpace,
  A: LinearOperator,
  inverseMass: Inverse | undefined,
  priority: (theta: number) => number,
): Transform {
  return {
    map: (isCareful) => (inverseMass ? new Quotient(blocks, inverseMass, A, isCareful) : A),
    priority,
    blockSize: productBlock,
  };
}

/** inverse·numerator. It owns nothing. */
class Quotient extends LinearMap {
  constructor(
    private readonly blocks: BlockSpace,
    private readonly inverse: Inverse,
    private readonly numerator: LinearOperator | undefined,
    private readonly refines: boolean,
  ) {
    super(blocks.space.size, blocks.space.size, blocks.space.field);
  }

  applyInto(x: Vector, y: Vector): void {
    this.applyManyInto([x], [y]);
  }

  override applyManyInto(X: readonly Vector[], Y: readonly Vector[]): void {
    const { blocks, numerator } = this;
    const { matrix, factors } = this.inverse;
    const B = numerator ? blocks.times(numerator, X) : X;
    factors.applyManyInto(B, Y, false);
    if (this.refines) {
      const R = blocks.times(matrix, Y).map((r, j) => blocks.space.combine(r, 1, B[j], -1, r));
      const corrections = blocks.times(factors, R);
      for (const [j, y] of Y.entries()) blocks.space.combine(y, 1, y, 1, corrections[j]);
      blocks.giveBack(R, corrections);
    }
    if (numerator) blocks.giveBack(B);
  }
}

const innerTolerance = 1e-13;

/** The inverse of an operator by a solver, which it takes over. */
export class IterativeInverse extends LinearMap {
  /** That of the latest solve. */
  relativeResidual = 0;

  constructor(private readonly solver: Solver) {
    super(solver.A.rows, solver.A.cols, solver.A.field);
    this.own(solver);
  }

  applyInto(x: Vector, y: Vector): void {
    const field = this.fieldOfCall(x, y);
    const options = { out: y, field, tolerance: innerTolerance, criterion: 'residual' } as const;
    this.relativeResidual = this.solver.solve(x, options).relativeResidual;
    checkInterrupt();
  }
}
