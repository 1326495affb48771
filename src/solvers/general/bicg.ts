import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { Biconjugate } from '../../processes/biconjugate.js';
import { type Shadow, startShadow } from '../../processes/two-sided.js';
import { afterLanczosBreakdown } from '../lanczos-breakdown.js';
import { defaultShadow, shadowRule, type TwoSidedOptions } from './shadow.js';

/** Biconjugate gradients (Fletcher 1976). */
export class Bicg extends IterativeSolver {
  static {
    portable(this, 'Bicg');
  }

  static readonly definition = {
    id: 'bicg',
    summary: 'biconjugate gradients, in fixed storage; for any matrix with an adjoint',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: { shadow: shadowRule },
  } as const satisfies MethodDefinition<TwoSidedOptions>;

  protected override readonly scalable = 'both';
  private readonly shadow: Shadow;

  constructor(A: Operator, options: TwoSidedOptions = {}) {
    super(Bicg.definition, A, options);
    this.shadow = options.shadow ?? defaultShadow(this.A);
  }

  protected *steps(run: Run): Steps {
    const { space, x, r } = run;
    const process = new Biconjugate(run, r, startShadow(space, run.vector(), r, this.shadow));
    let steps = 0;
    for (; process.stepRight(); steps++) {
      space.combine(x, 1, x, process.alpha, process.p);
      yield process.rNorm;
      process.stepLeft();
    }
    return afterLanczosBreakdown(steps);
  }
}
