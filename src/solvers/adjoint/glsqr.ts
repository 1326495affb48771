import type { RoundSteps } from '../../core/column-driver.js';
import type { Iterate } from '../../core/column.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { singular } from '../../core/result.js';
import type { Run } from '../../core/run.js';
import { OrthogonalTridiagonalization } from '../../processes/orthogonal-tridiagonalization.js';
import type { Split } from '../../processes/split-norm.js';
import { Minimizer } from './minimizer.js';
import { SplitSolver } from './split-solver.js';

/** Generalized LSQR with a split preconditioner (Stoll 2008, Algorithm 5.1). */
export class Glsqr extends SplitSolver {
  static {
    portable(this, 'Glsqr');
  }

  static readonly definition = {
    id: 'glsqr',
    summary: 'least residuals for A and its adjoint together; it cannot break down',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: {},
  } as const satisfies MethodDefinition;

  protected readonly needsShadow = false;

  constructor(A: Operator, options: SolverOptions = {}) {
    super(Glsqr.definition, A, options);
  }

  protected pairSteps(run: Run, forward: Iterate, adjoint: Iterate): RoundSteps {
    return glsqrSteps(run, this.split, forward, adjoint);
  }
}

export const rankLost = singular(
  "A or the preconditioner is singular, or gave a non-finite vector. For least squares use 'lsqr'.",
);

/** x has the least ‖M₁⁻¹r‖ over the span of the q̂, and y the least ‖M₂⁻*s‖ over that of the p̂. */
export function* glsqrSteps(
  run: Run,
  split: Split,
  forward: Iterate,
  adjoint: Iterate,
): RoundSteps {
  const process = new OrthogonalTridiagonalization(run, split, forward.r, adjoint.r);
  const { p, q } = process;
  const x = new Minimizer(run, forward, p.beta, p.norm.isEuclidean);
  const y = new Minimizer(run, adjoint, q.beta, q.norm.isEuclidean);
  for (let steps = 0; ; steps++) {
    const columns = process.step();
    const pushes = [
      columns.forward && x.push(columns.forward, p.vector),
      columns.adjoint && y.push(columns.adjoint, q.vector),
    ];
    if (!pushes.includes(true)) return steps > 0 ? undefined : rankLost;
    yield;
    if (pushes.includes(false)) return undefined;
  }
}
