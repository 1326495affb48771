import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { breakdown, indefinite, indefinitePreconditioner, notFinite } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { re } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';

/** Conjugate gradients (Hestenes and Stiefel 1952). */
export class Cg extends IterativeSolver {
  static {
    portable(this, 'Cg');
  }

  static readonly definition = {
    id: 'cg',
    summary: 'conjugate gradients, for positive definite matrices',
    structures: ['hermitian'],
    assumes: 'definite',
    complex: true,
    preconditioner: 'definite',
    options: {},
  } as const satisfies MethodDefinition;

  protected override readonly scalable = 'symmetric';
  /** r*M⁻¹r may then be negative, as in the nested scheme of Manguoglu and Mehrmann (2019). */
  private readonly allowsIndefinitePreconditioner: boolean;

  constructor(A: Operator, options: SolverOptions = {}) {
    super(Cg.definition, A, options);
    this.allowsIndefinitePreconditioner = options.allowUnsafePreconditioner ?? false;
  }

  protected *steps(run: Run): Steps {
    const { A, M, space, x, r } = run;
    const [p, q] = run.vectors(2);
    // q is free whenever z is needed, so the two share a vector.
    const z = M ? q : r;
    let norm = run.residualNorm;
    let rho = 0;
    let alpha = 0;
    let lagging = false;
    // x is updated in the pass that next reads p, and so lags by one step.
    run.formIterate = (into) => space.combine(into, 1, into, lagging ? alpha : 0, p);

    for (;;) {
      const previousRho = rho;
      rho = M ? re(space.dot(r, run.precondition(z, r))) : norm * norm;
      if (Number.isNaN(rho)) return notFinite;
      if (rho <= 0 && !this.allowsIndefinitePreconditioner) return indefinitePreconditioner;
      if (rho === 0) return breakdown("r*M⁻¹r vanished. Use a definite preconditioner or 'gmres'.");
      if (lagging)
        space.stepAndTurn({ iterate: x, step: alpha, direction: p }, 1, z, rho / previousRho, p);
      else space.copy(p, z);
      lagging = false;

      const curvature = re(A.applyDot(p, q, p));
      if (Number.isNaN(curvature)) return notFinite;
      if (curvature <= 0) return indefinite("A is not positive definite. Use 'minres' or 'ldl'.");
      alpha = rho / curvature;
      lagging = true;
      norm = space.combineNorm(r, 1, r, -alpha, q);
      yield norm;
    }
  }
}
