import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { leastSquares } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { GolubKahan } from '../../processes/golub-kahan.js';
import { isNullResidual } from '../inconsistent.js';

export interface LsqrOptions extends SolverOptions {
  /**
   * x is the least-squares solution once ‖A*r‖ ≤ normalTolerance·‖A‖·‖r‖. Default: 1e-10, or less
   * if some columns of A are far shorter than others.
   */
  normalTolerance?: number;
}

/** LSQR (Paige and Saunders 1982). A preconditioner acts on the right, and has A's column count. */
export class Lsqr extends IterativeSolver {
  static {
    portable(this, 'Lsqr');
  }

  static readonly definition = {
    id: 'lsqr',
    summary: 'least squares and least norm, for rectangular and singular matrices',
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
    },
  } as const satisfies MethodDefinition<LsqrOptions>;

  protected override readonly scalable = 'rows';
  private readonly normalTolerance: number | undefined;

  constructor(A: Operator, options: LsqrOptions = {}) {
    super(Lsqr.definition, A, options);
    this.normalTolerance = options.normalTolerance;
  }

  private isLeastSquares(run: Run, normalResidual: number, norm: number): boolean {
    if (this.normalTolerance !== undefined) return normalResidual <= this.normalTolerance * norm;
    return normalResidual <= 1e-10 * norm && isNullResidual(run, normalResidual);
  }

  protected *steps(run: Run): Steps {
    const { domain } = run.A;
    const process = new GolubKahan(run, run.r, run.residualNorm);
    const w = run.vector(domain);
    let phi = run.residualNorm;
    let [c, s] = [-1, 0];

    while (process.beta > 0) {
      process.stepAdjoint();
      const { alpha } = process;
      // |c|·α is ‖A*r‖/‖r‖.
      if (this.isLeastSquares(run, Math.abs(c) * alpha, process.largest)) return leastSquares;
      process.stepForward();
      const [above, unreduced] = [s * alpha, -c * alpha];
      const pivot = Math.hypot(unreduced, process.beta);
      [c, s] = [unreduced / pivot, process.beta / pivot];
      domain.turnAndStep(run.x, c * phi, w, 1 / alpha / pivot, process.z, -above / pivot, w);
      phi *= s;
      yield phi;
    }
    return undefined;
  }
}
