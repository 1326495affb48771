import { countInnerSteps } from '../../core/counters.js';
import { checkPreconditionerFits, type MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { PreconditionerInput } from '../../core/preconditioner.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { gcrCycle, type GcrSettings, rescueRule } from './gcr-cycle.js';
import type { GcrOptions } from './gcr.js';
import { type InnerGmres, solveInner } from './inner-gmres.js';
import { innerPreconditionerRule, usesInnerSolver } from './inner-options.js';
import { longRestartRule } from './long-cycle.js';

/** A `preconditioner`, which may vary, takes the place of the inner GMRES. */
export interface VpgcrOptions extends GcrOptions {
  /** Each inner solve runs until ‖r − Aw‖ ≤ innerTolerance·‖r‖. Default: 0.9. */
  innerTolerance?: number;
  /** The length of an inner cycle. Default: 10. */
  innerRestart?: number;
  /** The most cycles of one inner solve. Default: 50. */
  innerCycles?: number;
  /** A fixed preconditioner for the inner GMRES. Default: none. */
  innerPreconditioner?: PreconditionerInput;
}

/** Variably preconditioned GCR (Yun). */
export class Vpgcr extends IterativeSolver {
  static {
    portable(this, 'Vpgcr');
  }

  static readonly definition = {
    id: 'vpgcr',
    summary: 'GCR around an inner GMRES, or any preconditioner that varies',
    complex: true,
    preconditioner: 'any',
    options: {
      restart: longRestartRule,
      rescue: rescueRule,
      innerTolerance: {
        type: 'number',
        above: 0,
        max: 1,
        about: 'relative residual of each inner solve (0.9)',
      },
      innerRestart: { type: 'integer', min: 1, about: 'length of an inner cycle (10)' },
      innerCycles: { type: 'integer', min: 1, about: 'most cycles of an inner solve (50)' },
      innerPreconditioner: innerPreconditionerRule,
    },
  } as const satisfies MethodDefinition<VpgcrOptions>;

  protected override readonly scalable = 'both';
  protected override readonly isNested: boolean;
  private readonly settings: GcrSettings;
  private readonly inner: InnerGmres | undefined;

  constructor(A: Operator, options: VpgcrOptions = {}) {
    super(Vpgcr.definition, A, options);
    const { restart, rescue = true, allowUnsafePreconditioner = false } = options;
    this.settings = { restart, rescue: rescue && this.A.hasAdjoint };
    this.inner = this.setUp(() => {
      if (!usesInnerSolver('vpgcr', options)) return undefined;
      const M = this.keepPreconditioner(options.innerPreconditioner, this.A, 'innerPreconditioner');
      const needs = { ...Vpgcr.definition, preconditioner: 'fixed' } as const;
      if (M) checkPreconditionerFits(needs, M, allowUnsafePreconditioner);
      const { innerRestart = 10, innerTolerance = 0.9, innerCycles = 50 } = options;
      return { M, restart: innerRestart, tolerance: innerTolerance, maxCycles: innerCycles };
    });
    this.isNested = this.inner !== undefined;
  }

  protected steps(run: Run): Steps {
    return gcrCycle(run, this.settings, (w, r, norm) => {
      if (this.inner) countInnerSteps(solveInner(this.inner, run, this.workspace, w, norm));
      else run.space.copy(w, run.precondition(w, r));
    });
  }

  protected override describeSetUp(): { preconditioner?: string; fill?: number; warning?: string } {
    if (!this.inner) return super.describeSetUp();
    return { preconditioner: 'gmres', fill: this.inner.M?.fill, warning: this.inner.M?.warning };
  }
}
