import type { RoundSteps } from '../../core/column-driver.js';
import type { Iterate } from '../../core/column.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run } from '../../core/run.js';
import { add, re, unitScale } from '../../core/scalar.js';
import { Sequence } from '../../processes/orthogonal-tridiagonalization.js';
import { rankLost } from './glsqr.js';
import { Minimizer } from './minimizer.js';
import { SplitSolver } from './split-solver.js';

/** MINRES on [0 A; A* 0]·(y, x) = (b, g), preconditioned by diag(M₁M₁*, M₂*M₂) (Stoll 2008, §5.1). */
export class MinresAugmented extends SplitSolver {
  static {
    portable(this, 'MinresAugmented');
  }

  static readonly definition = {
    id: 'minres-augmented',
    summary: 'MINRES on [0 A; A* 0], for A and its adjoint together; slow but safe',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: {},
  } as const satisfies MethodDefinition;

  protected readonly needsShadow = false;

  constructor(A: Operator, options: SolverOptions = {}) {
    super(MinresAugmented.definition, A, options);
  }

  /** Each Lanczos vector is held as its two halves p and q, which share one norm. */
  protected *pairSteps(run: Run, forward: Iterate, adjoint: Iterate): RoundSteps {
    const p = new Sequence(run, this.split, 'left', forward.r);
    const q = new Sequence(run, this.split, 'right', adjoint.r);
    // g is weighted by a power of two, so that neither system is lost beside the other.
    const weight = p.beta > 0 && q.beta > 0 ? unitScale(q.beta / p.beta) : 1;
    const phi = Math.hypot(p.beta, weight * q.beta);
    if (!(phi > 0 && phi < Infinity)) return rankLost;
    p.normalize(phi);
    q.normalize(phi / weight);
    const x = new Minimizer(run, forward, phi, false);
    const y = new Minimizer(run, adjoint, phi / weight, false);

    for (let steps = 0, above = 0; ; steps++) {
      const diagonal = re(add(p.multiply(q.dual, above), q.multiply(p.dual, above)));
      const below = Math.hypot(p.advance(p.subtract(diagonal)), q.advance(q.subtract(diagonal)));
      p.normalize(below);
      q.normalize(below);
      const column = { above, diagonal, below };
      if (!x.push({ ...column, z: q.olderDual }, p.vector)) return steps > 0 ? undefined : rankLost;
      y.push({ ...column, z: p.olderDual }, q.vector);
      yield;
      if (below === 0) return undefined;
      above = below;
    }
  }
}
