// What LSQR and LSMR share: their options, the damped problem, and when to stop.
import type { Session } from '../../core/driver.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import type { Request } from '../../core/request.js';
import { leastSquares, type Outcome, type SolveResult } from '../../core/result.js';
import type { Run } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { GolubKahan } from '../../processes/golub-kahan.js';
import { isNullResidual } from '../inconsistent.js';

export interface LsqrOptions extends SolverOptions {
  /**
   * x is the least-squares solution once ‖A*r‖ ≤ normalTolerance·‖A‖·‖r‖. Default: 1e-10, or less
   * if some columns of A are far shorter than others.
   */
  normalTolerance?: number;
  /** Minimizes ‖b − Ax‖² + damping²·‖x‖². Default: 0. */
  damping?: number;
}

export const bidiagonalTraits = {
  complex: true,
  rectangular: true,
  needsAdjoint: true,
  preconditioner: 'fixed',
  options: {
    normalTolerance: {
      type: 'number',
      min: 0,
      about: 'relative size of A*r at which x is the least-squares solution (1e-10)',
    },
    damping: { type: 'number', min: 0, about: 'minimize ‖b − Ax‖² + damping²·‖x‖² (0)' },
  },
} as const;

const damped: Outcome = {
  status: 'least-squares',
  message: 'This x minimizes ‖b − Ax‖² + damping²·‖x‖².',
};

/** A preconditioner acts on the right, and has A's column count. */
export abstract class BidiagonalSolver extends IterativeSolver {
  protected override readonly scalable: 'rows' | undefined;
  private readonly normalTolerance: number | undefined;
  private readonly damping: number;

  constructor(definition: MethodDefinition, A: Operator, options: LsqrOptions) {
    super(definition, A, options);
    this.normalTolerance = options.normalTolerance;
    this.damping = options.damping ?? 0;
    // The sizes of the rows weigh them against the damping.
    this.scalable = this.damping > 0 ? undefined : 'rows';
  }

  /** @internal */
  override *session(request: Request): Session<SolveResult> {
    const result = yield* super.session(request);
    // A guess that solves A·x = b passes the judge, but need not be near the damped solution.
    const isUndamped = this.damping > 0 && request.x0 && result.converged && !result.iterations;
    return isUndamped ? yield* super.session({ ...request, x0: undefined }) : result;
  }

  /** @internal The process for [A; damping·I], from the residual [r; −damping·x]. */
  protected begin(run: Run): GolubKahan {
    const { damping } = this;
    if (damping === 0) return new GolubKahan(run, run.r, run.residualNorm);
    const u = run.vector(run.A.domain);
    const norm = Math.hypot(run.residualNorm, run.A.domain.combineNorm(u, -damping, run.x));
    return new GolubKahan(run, run.r, norm, { damping, u });
  }

  /** @internal ‖b − Ax‖, given the norm of the whole residual of the damped problem. */
  protected undamped({ A, x }: Run, whole: number): number {
    if (this.damping === 0 || whole === 0) return whole;
    const share = (this.damping * A.domain.norm(x)) / whole;
    return whole * Math.sqrt(Math.max(1 - share * share, 64 * Number.EPSILON));
  }

  /** @internal The outcome if x is the minimizer, given ‖A*r‖/‖r‖ and an estimate of ‖A‖. */
  protected ending(run: Run, normalResidual: number, norm: number): Outcome | undefined {
    const { normalTolerance, damping } = this;
    const isLeast =
      normalResidual <= (normalTolerance ?? 1e-10) * norm &&
      (normalTolerance !== undefined || isNullResidual(run, normalResidual));
    if (!isLeast) return undefined;
    return damping > 0 ? damped : leastSquares;
  }
}
