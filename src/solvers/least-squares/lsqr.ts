import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { BidiagonalSolver, bidiagonalTraits, type LsqrOptions } from './bidiagonal-solver.js';

/** LSQR (Paige and Saunders 1982). A preconditioner acts on the right, and has A's column count. */
export class Lsqr extends BidiagonalSolver {
  static {
    portable(this, 'Lsqr');
  }

  static readonly definition = {
    id: 'lsqr',
    summary: 'least squares and least norm, for rectangular and singular matrices',
    ...bidiagonalTraits,
  } as const satisfies MethodDefinition<LsqrOptions>;

  constructor(A: Operator, options: LsqrOptions = {}) {
    super(Lsqr.definition, A, options);
  }

  protected *steps(run: Run): Steps {
    const { domain } = run.A;
    const process = this.begin(run);
    const w = run.vector(domain);
    let phi = process.beta;
    let [c, s] = [-1, 0];

    while (process.beta > 0) {
      process.stepAdjoint();
      const { alpha } = process;
      // |c|·α is ‖A*r‖/‖r‖.
      const outcome = this.ending(run, Math.abs(c) * alpha, process.largest);
      if (outcome) return outcome;
      process.stepForward();
      const [above, unreduced] = [s * alpha, -c * alpha];
      const pivot = Math.hypot(unreduced, process.beta);
      [c, s] = [unreduced / pivot, process.beta / pivot];
      const move = { iterate: run.x, step: c * phi, direction: w };
      domain.turnAndStep(move, 1 / alpha / pivot, process.z, -above / pivot, w);
      phi *= s;
      yield this.undamped(run, phi);
    }
    return undefined;
  }
}
