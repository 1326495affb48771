import type { RoundSteps } from '../../core/column-driver.js';
import type { Iterate } from '../../core/column.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { breakdown } from '../../core/result.js';
import type { Run } from '../../core/run.js';
import { conj } from '../../core/scalar.js';
import { Biconjugate } from '../../processes/biconjugate.js';
import { AdjointSolver } from './adjoint-solver.js';

/** BiCG whose shadow residual is that of the adjoint system (Stoll 2008, Algorithm 2.11). */
export class BicgDual extends AdjointSolver {
  static {
    portable(this, 'BicgDual');
  }

  static readonly definition = {
    id: 'bicg-dual',
    summary: 'BiCG for A and its adjoint together, at the cost of one solve',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: {},
  } as const satisfies MethodDefinition;

  protected override readonly scalable = 'both';
  protected readonly needsShadow = true;

  constructor(A: Operator, options: SolverOptions = {}) {
    super(BicgDual.definition, A, options);
  }

  protected pairSteps(run: Run, forward: Iterate, adjoint: Iterate): RoundSteps {
    return bicgDualSteps(run, forward, adjoint);
  }
}

export const dualBreakdown = breakdown(
  'The Lanczos process broke down, as it does at once when g*M⁻¹b is zero, or on a skew-symmetric ' +
    "matrix with g = b. Use 'glsqr', which cannot break down.",
);

export function* bicgDualSteps(run: Run, forward: Iterate, adjoint: Iterate): RoundSteps {
  const { space } = run;
  const process = new Biconjugate(run, forward.r, adjoint.r);
  for (let steps = 0; ; steps++) {
    if (!process.stepRight()) return steps > 0 ? undefined : dualBreakdown;
    process.stepLeft();
    space.combine(forward.x, 1, forward.x, process.alpha, process.p);
    space.combine(adjoint.x, 1, adjoint.x, conj(process.alpha), process.q);
    [forward.norm, adjoint.norm] = [process.rNorm, process.sNorm];
    yield;
  }
}
