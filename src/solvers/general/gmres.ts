import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { defaultRestart, gmresCycle, restartRule } from './gmres-cycle.js';

export interface GmresOptions extends SolverOptions {
  /** Steps between restarts; Infinity for none. Default: 30. */
  restart?: number;
  /** Where the preconditioner acts. The default, 'right', minimizes the true residual. */
  side?: 'left' | 'right';
}

/** Restarted GMRES (Saad and Schultz 1986). */
export class Gmres extends IterativeSolver {
  static {
    portable(this, 'Gmres');
  }

  static readonly definition = {
    id: 'gmres',
    summary: 'least residual over the Krylov space, restarted; for any matrix',
    complex: true,
    preconditioner: 'fixed',
    options: {
      restart: restartRule,
      side: { type: 'choice', choices: ['left', 'right'], about: 'preconditioning side (right)' },
    },
  } as const satisfies MethodDefinition<GmresOptions>;

  protected override readonly scalable = 'both';
  private readonly restart: number;
  private readonly side: 'left' | 'right';

  constructor(A: Operator, options: GmresOptions = {}) {
    super(Gmres.definition, A, options);
    this.restart = options.restart ?? defaultRestart;
    this.side = options.side ?? 'right';
  }

  protected steps(run: Run): Steps {
    return gmresCycle(run, this.restart, this.side);
  }
}
