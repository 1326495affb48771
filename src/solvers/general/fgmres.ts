import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { defaultRestart, gmresCycle, restartRule } from './gmres-cycle.js';

export interface FgmresOptions extends SolverOptions {
  /** Steps between restarts; Infinity for none. Default: 30. */
  restart?: number;
}

/** Flexible GMRES (Saad 1993). */
export class Fgmres extends IterativeSolver {
  static {
    portable(this, 'Fgmres');
  }

  static readonly definition = {
    id: 'fgmres',
    summary: 'GMRES for a preconditioner that varies, such as an inner iteration',
    complex: true,
    preconditioner: 'any',
    options: { restart: restartRule },
  } as const satisfies MethodDefinition<FgmresOptions>;

  protected override readonly scalable = 'both';
  private readonly restart: number;

  constructor(A: Operator, options: FgmresOptions = {}) {
    super(Fgmres.definition, A, options);
    this.restart = options.restart ?? defaultRestart;
  }

  protected steps(run: Run): Steps {
    return gmresCycle(run, this.restart, 'flexible');
  }
}
