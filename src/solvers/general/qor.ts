import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { defaultRestart, restartRule } from './gmres-cycle.js';
import { qorCycle, type QorSettings } from './qor-cycle.js';

export interface QorOptions extends SolverOptions {
  /** Steps between restarts; Infinity for none. Default: 30. */
  restart?: number;
  /**
   * 'paper' is the paper's Algorithm 1, which breaks down where GMRES stagnates. 'tridiagonal' is that
   * with half the inner products, and is unstable in long or slow cycles. Default: 'safe'.
   */
  variant?: 'safe' | 'paper' | 'tridiagonal';
  /** The safe variant skips a step that keeps over √(1 − this²) of the residual. Default: 0.1. */
  skipThreshold?: number;
}

/** The optimal Q-OR method (Meurant 2017): the iterates of GMRES, from a basis of its residuals. */
export class Qor extends IterativeSolver {
  static {
    portable(this, 'Qor');
  }

  static readonly definition = {
    id: 'qor',
    summary: 'the iterates of GMRES from a non-orthogonal basis, often to higher accuracy',
    complex: true,
    preconditioner: 'fixed',
    options: {
      restart: restartRule,
      variant: {
        type: 'choice',
        choices: ['safe', 'paper', 'tridiagonal'],
        about: "only 'safe' steps over stagnation; 'tridiagonal' is for short cycles (safe)",
      },
      skipThreshold: {
        type: 'number',
        min: 1e-8,
        max: 1,
        about: 'cosine of progress below which the safe variant skips an iterate (0.1)',
      },
    },
  } as const satisfies MethodDefinition<QorOptions>;

  protected override readonly scalable = 'both';
  private readonly settings: QorSettings;

  constructor(A: Operator, options: QorOptions = {}) {
    super(Qor.definition, A, options);
    const { restart = defaultRestart, variant = 'safe', skipThreshold = 0.1 } = options;
    this.settings = { restart, variant, skipThreshold };
  }

  protected steps(run: Run): Steps {
    return qorCycle(run, this.settings);
  }
}
