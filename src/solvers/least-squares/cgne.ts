import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { notInRange, singular } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { GolubKahan } from '../../processes/golub-kahan.js';
import { isNullResidual } from '../inconsistent.js';

/** Craig's method (1955): CG on A·A*·y = b with x = A*·y, in the form of Paige (1974). */
export class Cgne extends IterativeSolver {
  static {
    portable(this, 'Cgne');
  }

  static readonly definition = {
    id: 'cgne',
    summary: 'least error by the normal equations, for consistent systems of any shape',
    complex: true,
    rectangular: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: {},
  } as const satisfies MethodDefinition;

  protected override readonly scalable = 'rows';

  constructor(A: Operator, options: SolverOptions = {}) {
    super(Cgne.definition, A, options);
  }

  protected *steps(run: Run): Steps {
    const process = new GolubKahan(run, run.r, run.residualNorm);
    let zeta = -1;
    // The cosine that LSQR would have, which shows when the residual nears a null vector of A*.
    let c = 1;

    while (process.beta > 0) {
      process.stepAdjoint();
      const { alpha } = process;
      if (c * alpha <= 1e-9 * process.largest && isNullResidual(run, c * alpha)) {
        return singular(`${notInRange} For least squares use 'lsqr'.`);
      }
      zeta *= -process.beta / alpha;
      process.stepForward();
      run.A.domain.combine(run.x, 1, run.x, zeta / alpha, process.z);
      c = (c * alpha) / Math.hypot(c * alpha, process.beta);
      yield Math.abs(zeta * process.beta);
    }
    return undefined;
  }
}
