import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';

export interface RichardsonOptions extends SolverOptions {
  /** ω in x += ω·M⁻¹r. Default: 1. */
  relaxation?: number;
}

/** Richardson's iteration (1911). It converges when I − ω·M⁻¹A has spectral radius below 1. */
export class Richardson extends IterativeSolver {
  static {
    portable(this, 'Richardson');
  }

  static readonly definition = {
    id: 'richardson',
    summary: 'the stationary iteration of a preconditioner',
    complex: true,
    preconditioner: 'any',
    options: { relaxation: { type: 'number', about: 'the step length ω (1)' } },
  } as const satisfies MethodDefinition<RichardsonOptions>;

  private readonly relaxation: number;

  constructor(A: Operator, options: RichardsonOptions = {}) {
    super(Richardson.definition, A, options);
    this.relaxation = options.relaxation ?? 1;
  }

  protected *steps(run: Run): Steps {
    const { A, space, b, x, r } = run;
    const z = run.preconditionedTwin(r);
    for (;;) {
      space.combine(x, 1, x, this.relaxation, run.precondition(z, r));
      yield A.residual(r, x, b);
    }
  }
}
