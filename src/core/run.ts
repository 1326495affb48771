import type { BoundOperator } from './bound-operator.js';
import type { Preconditioner } from './preconditioner.js';
import type { Outcome } from './result.js';
import type { Vector, VectorSpace } from './vector-space.js';
import { Loan, type Workspace } from './workspace.js';

/**
 * A method: it improves run.x, and after each step yields its estimate of ‖b − Ax‖₂. It returns an
 * Outcome if it cannot go on, or nothing to be started again from the true residual. A step that
 * solves the system exactly yields 0 before it divides by anything that has vanished.
 */
export type Steps = Generator<number, Outcome | undefined, undefined>;

/** Where a cycle starts. */
export interface RunStart {
  A: BoundOperator;
  M: Preconditioner | undefined;
  b: Vector;
  x: Vector;
  r: Vector;
  residualNorm: number;
  target: number;
  stepsLeft: number;
  iterations: number;
}

/** What a method sees during one cycle. The vectors that it takes go back when the cycle ends. */
export class Run {
  readonly A: BoundOperator;
  readonly M: Preconditioner | undefined;
  /** The space of b and r, and for a square A of every vector. */
  readonly space: VectorSpace;
  /** Read only. */
  readonly b: Vector;
  /** The iterate, to be updated in place. */
  readonly x: Vector;
  /** b − Ax at the start of the cycle, never zero. The method may overwrite it. */
  readonly r: Vector;
  readonly residualNorm: number;
  /** The residual norm that counts as converged. */
  readonly target: number;
  /** The most steps that this cycle can be asked for. */
  readonly stepsLeft: number;
  /** The steps taken in earlier cycles. */
  readonly iterations: number;
  /**
   * For a method that does not keep x up to date: writes the latest iterate into `into`, which
   * arrives holding a copy of x or is x itself at the end of the cycle. It changes no other state.
   */
  formIterate: ((into: Vector) => void) | undefined;
  /** Set by a method whose one step leaves the recomputed b − Ax in r, and yields its norm. */
  isRefinement = false;
  private loan: Loan;

  constructor(
    start: RunStart,
    private readonly workspace: Workspace,
  ) {
    this.loan = new Loan(workspace);
    this.A = start.A;
    this.M = start.M;
    this.space = start.A.space;
    this.b = start.b;
    this.x = start.x;
    this.r = start.r;
    this.residualNorm = start.residualNorm;
    this.target = start.target;
    this.stepsLeft = start.stepsLeft;
    this.iterations = start.iterations;
  }

  /** A work vector with unspecified contents. */
  vector(space = this.space): Vector {
    return this.loan.borrow(space.length);
  }

  vectors(count: number, space = this.space): Vector[] {
    return Array.from({ length: count }, () => this.vector(space));
  }

  zeros(space = this.space): Vector {
    return space.zero(this.vector(space));
  }

  copyOf(x: Vector, space = this.space): Vector {
    return space.copy(this.vector(space), x);
  }

  /** A work vector for M⁻¹r, or r itself without a preconditioner. */
  preconditionedTwin(r: Vector): Vector {
    return this.M ? this.vector(this.A.domain) : r;
  }

  /** Returns M⁻¹r (or M⁻*r) in z; without a preconditioner returns r and leaves z alone. */
  precondition(z: Vector, r: Vector, adjoint = false): Vector {
    if (!this.M) return r;
    this.M.applyInto(r, z, adjoint);
    return z;
  }

  /** A run on another system, whose vectors are this one's and so last until x is formed. */
  nested(start: Omit<RunStart, 'stepsLeft' | 'iterations'>): Run {
    const { stepsLeft, iterations } = this;
    const inner = new Run({ ...start, stepsLeft, iterations }, this.workspace);
    inner.loan = this.loan;
    return inner;
  }

  end(): void {
    this.loan.end();
  }
}
