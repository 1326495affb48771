import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { gcrCycle, type GcrSettings, rescueRule } from './gcr-cycle.js';
import { type LongCycleOptions, longRestartRule } from './long-cycle.js';

export interface GcrOptions extends LongCycleOptions {
  /** Replace a direction that gains nothing by A*r, if A has an adjoint. Default: true. */
  rescue?: boolean;
}

/** Generalized conjugate residuals (Eisenstat, Elman and Schultz 1983). */
export class Gcr extends IterativeSolver {
  static {
    portable(this, 'Gcr');
  }

  static readonly definition = {
    id: 'gcr',
    summary: 'least residual from directions M⁻¹r, with a cure for stagnation; for any matrix',
    complex: true,
    preconditioner: 'fixed',
    options: { restart: longRestartRule, rescue: rescueRule },
  } as const satisfies MethodDefinition<GcrOptions>;

  protected override readonly scalable = 'both';
  private readonly settings: GcrSettings;

  constructor(A: Operator, options: GcrOptions = {}) {
    super(Gcr.definition, A, options);
    const { restart, rescue = true } = options;
    this.settings = { restart, rescue: rescue && this.A.hasAdjoint };
  }

  protected steps(run: Run): Steps {
    return gcrCycle(run, this.settings, (w, r) => run.space.copy(w, run.precondition(w, r)));
  }
}
