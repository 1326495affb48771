import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { notInRange, singular } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { isNullResidual } from '../inconsistent.js';

/**
 * The Galerkin method for a real skew matrix (Greif and Varah 2009), in Craig's form. It minimizes
 * the error, so its residual need not fall at every step. Only even steps move x.
 */
export class SkewCg extends IterativeSolver {
  static {
    portable(this, 'SkewCg');
  }

  static readonly definition = {
    id: 'skew-cg',
    summary: 'least error for nonsingular skew matrices',
    structures: ['skew'],
    complex: false,
    preconditioner: 'none',
    options: {},
  } as const satisfies MethodDefinition;

  protected override readonly scalable = 'symmetric';

  constructor(A: Operator, options: SolverOptions = {}) {
    super(SkewCg.definition, A, options);
  }

  protected *steps(run: Run): Steps {
    const { A, space, x, r } = run;
    const q = run.vector();
    let norm = run.residualNorm;
    let ratio = 0;
    let dNorm = 0;
    let largest = 0;

    for (;;) {
      const qNorm = A.update(q, -1, r, ratio * ratio, q);
      // q = −A·d, where d sums the orthogonal residuals. If b is out of range, d nears a null vector.
      dNorm = Math.hypot(norm, ratio * ratio * dNorm);
      largest = Math.max(largest, qNorm / dNorm);
      if (qNorm / dNorm <= 1e-9 * largest && isNullResidual(run, qNorm / dNorm)) {
        return singular(`${notInRange} For least squares use 'skew-minres'.`);
      }
      yield norm;

      const gamma = (norm / qNorm) ** 2;
      space.combine(x, 1, x, gamma, q);
      const previous = norm;
      norm = A.update(r, -gamma, q, 1, r);
      ratio = norm / previous;
      yield norm;
    }
  }
}
