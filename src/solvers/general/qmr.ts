import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { CoupledLanczos } from '../../processes/coupled-lanczos.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';
import type { Shadow } from '../../processes/two-sided.js';
import { afterLanczosBreakdown } from '../lanczos-breakdown.js';
import { defaultShadow, shadowRule, type TwoSidedOptions } from './shadow.js';

/** QMR by coupled two-term recurrences, without look-ahead (Freund and Nachtigal 1994). */
export class Qmr extends IterativeSolver {
  static {
    portable(this, 'Qmr');
  }

  static readonly definition = {
    id: 'qmr',
    summary: 'quasi-minimal residual in fixed storage; for any matrix with an adjoint',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: { shadow: shadowRule },
  } as const satisfies MethodDefinition<TwoSidedOptions>;

  protected override readonly scalable = 'both';
  private readonly shadow: Shadow;

  constructor(A: Operator, options: TwoSidedOptions = {}) {
    super(Qmr.definition, A, options);
    this.shadow = options.shadow ?? defaultShadow(this.A);
  }

  protected steps(run: Run): Steps {
    return qmrSteps(run, this.shadow);
  }
}

export function* qmrSteps(run: Run, shadow: Shadow): Steps {
  const lanczos = new CoupledLanczos(run, run.copyOf(run.r), shadow);
  const update = new TridiagonalLeastSquares(run, run.x, lanczos.rho);
  const tracker = new ResidualTracker(run.space, run.r);
  let steps = 0;
  while ((steps === 0 || lanczos.stepLeft()) && lanczos.stepRight()) {
    const { beta, rho, z, v } = lanczos;
    if (!update.push(0, beta, rho, z)) break;
    steps++;
    yield rho > 0 ? tracker.follow(update, v, 1 / rho) : 0;
  }
  return afterLanczosBreakdown(steps);
}
