import type { RoundSteps } from '../../core/column-driver.js';
import type { Iterate } from '../../core/column.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run } from '../../core/run.js';
import { AdjointSolver } from './adjoint-solver.js';
import { bicgDualSteps } from './bicg-dual.js';

/** Simultaneous QMR (Lu and Darmofal 2003), as a smoothing of both BiCG sequences. */
export class QmrDual extends AdjointSolver {
  static {
    portable(this, 'QmrDual');
  }

  static readonly definition = {
    id: 'qmr-dual',
    summary: 'QMR for A and its adjoint together, at the cost of one solve',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: {},
  } as const satisfies MethodDefinition;

  protected override readonly scalable = 'both';
  protected readonly needsShadow = true;

  constructor(A: Operator, options: SolverOptions = {}) {
    super(QmrDual.definition, A, options);
  }

  protected pairSteps(run: Run, forward: Iterate, adjoint: Iterate): RoundSteps {
    return qmrDualSteps(run, forward, adjoint);
  }
}

/**
 * The QMR iterate is the mean of the BiCG iterates with weights 1/‖r‖² (Zhou and Walker 1994). This
 * form reaches tolerances that the three-term one misses. The norms are those of the true
 * residuals, which makes it QMR with M on the right of each system.
 */
export function* qmrDualSteps(run: Run, forward: Iterate, adjoint: Iterate): RoundSteps {
  const { space } = run;
  const sides = [forward, adjoint].map((smooth) => {
    const rough = { x: run.copyOf(smooth.x), r: run.copyOf(smooth.r), norm: smooth.norm };
    return { smooth, rough, tau: smooth.norm };
  });
  const steps = bicgDualSteps(run, sides[0].rough, sides[1].rough);
  for (let next = steps.next(); ; next = steps.next()) {
    if (next.done) return next.value;
    for (const side of sides) {
      const { smooth, rough, tau } = side;
      const length = Math.hypot(tau, rough.norm);
      const [c, s] = [tau / length, rough.norm / length];
      space.combine(smooth.x, s * s, smooth.x, c * c, rough.x);
      smooth.norm = space.combineNorm(smooth.r, s * s, smooth.r, c * c, rough.r);
      side.tau = c * rough.norm;
    }
    yield;
  }
}
