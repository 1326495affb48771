import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { indefinitePreconditioner, notFinite } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { Lanczos } from '../../processes/lanczos.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';
import { inconsistent } from '../inconsistent.js';
import { NullResidualGuard } from '../null-residual-guard.js';

/**
 * MINRES (Paige and Saunders 1975). On a skew-Hermitian A it takes the steps that it would take on
 * the Hermitian iA.
 */
export class Minres extends IterativeSolver {
  static {
    portable(this, 'Minres');
  }

  static readonly definition = {
    id: 'minres',
    summary: 'least residual by a short recurrence, for symmetric indefinite matrices',
    structures: ['hermitian', 'skew-hermitian'],
    complex: true,
    preconditioner: 'definite',
    options: {},
  } as const satisfies MethodDefinition;

  protected override readonly scalable = 'symmetric';

  constructor(A: Operator, options: SolverOptions = {}) {
    super(Minres.definition, A, options);
  }

  protected *steps(run: Run): Steps {
    const skew = this.A.has('skew-hermitian') && !this.A.has('hermitian');
    const tracker = run.M && new ResidualTracker(run.space, run.copyOf(run.r));
    const lanczos = new Lanczos(run, run.r, skew ? 'skew-hermitian' : 'hermitian');
    const update = new TridiagonalLeastSquares(run, run.x, lanczos.beta);
    const guard = new NullResidualGuard(run);

    while (lanczos.beta > 0) {
      lanczos.step();
      const { above, alpha, beta, u, scale, largest, next } = lanczos;
      if (Number.isNaN(beta)) break;
      const normal = update.normalResidual(above, alpha, beta);
      const outcome = guard.check(normal, largest, update.residual);
      if (outcome) return outcome;
      if (!update.push(above, alpha, beta, u, scale)) return inconsistent(run);
      yield tracker && beta > 0 ? tracker.follow(update, next, 1 / beta) : update.residual;
    }
    if (lanczos.beta === 0) return undefined;
    return guard.settle() ?? (run.M ? indefinitePreconditioner : notFinite);
  }
}
