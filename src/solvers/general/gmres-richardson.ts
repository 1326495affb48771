import { invalidArgument } from '../../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { gmresCycle, restartRule } from './gmres-cycle.js';

export interface GmresRichardsonOptions extends SolverOptions {
  /** k, the GMRES steps of a cycle. Default: 25. */
  restart?: number;
  /** j, the Richardson steps before them. Default: 0. */
  richardsonSteps?: number;
  /** ω in x += ω·M⁻¹r, required if j > 0. It must be below 2·Re λ/|λ|² for each eigenvalue. */
  relaxation?: number;
}

/** GMRES(j, k) (Sidi and Shapira 1998), for a spectrum in the right half plane. */
export class GmresRichardson extends IterativeSolver {
  static {
    portable(this, 'GmresRichardson');
  }

  static readonly definition = {
    id: 'gmres-richardson',
    summary: 'restarted GMRES with Richardson steps before each cycle',
    complex: true,
    preconditioner: 'fixed',
    options: {
      restart: { ...restartRule, about: 'GMRES steps of a cycle (25)' },
      richardsonSteps: { type: 'integer', min: 0, about: 'Richardson steps before them (0)' },
      relaxation: { type: 'number', above: 0, about: 'their step length ω' },
    },
  } as const satisfies MethodDefinition<GmresRichardsonOptions>;

  /** Richardson steps may raise the residual of a non-normal matrix for a while. */
  protected override readonly patience = 10;
  private readonly restart: number;
  private readonly richardsonSteps: number;
  private readonly relaxation: number;

  constructor(A: Operator, options: GmresRichardsonOptions = {}) {
    super(GmresRichardson.definition, A, options);
    const { restart = 25, richardsonSteps = 0, relaxation } = options;
    [this.restart, this.richardsonSteps] = [restart, richardsonSteps];
    this.relaxation = this.setUp(() => {
      if (relaxation !== undefined || richardsonSteps === 0) return relaxation ?? 0;
      throw invalidArgument('relaxation', relaxation, 'the length of the Richardson steps');
    });
  }

  protected *steps(run: Run): Steps {
    const { A, space, b, x, r } = run;
    const z = run.preconditionedTwin(r);
    let norm = run.residualNorm;
    for (let step = 0; step < this.richardsonSteps; step++) {
      space.combine(x, 1, x, this.relaxation, run.precondition(z, r));
      yield (norm = A.residual(r, x, b));
    }
    return yield* gmresCycle(run, this.restart, 'right', norm);
  }
}
