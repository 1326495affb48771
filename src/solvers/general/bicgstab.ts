import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { conj, div, mul, neg, type Scalar } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import { afterLanczosBreakdown, vanishes } from '../lanczos-breakdown.js';

/** BiCGSTAB (van der Vorst 1992), preconditioned on the right. A step takes two products. */
export class Bicgstab extends IterativeSolver {
  static {
    portable(this, 'Bicgstab');
  }

  static readonly definition = {
    id: 'bicgstab',
    summary: 'short recurrence for nonsymmetric matrices, without the adjoint',
    complex: true,
    preconditioner: 'fixed',
    options: {},
  } as const satisfies MethodDefinition;

  protected override readonly scalable = 'both';
  protected override readonly patience = 10;

  constructor(A: Operator, options: SolverOptions = {}) {
    super(Bicgstab.definition, A, options);
  }

  protected *steps(run: Run): Steps {
    const { A, space, x, r, residualNorm: shadowNorm } = run;
    const [shadow, p] = [run.copyOf(r), run.copyOf(r)];
    const [v, t] = run.vectors(2);
    const [pTwin, rTwin] = [run.preconditionedTwin(p), run.preconditionedTwin(r)];
    let rho: Scalar = shadowNorm ** 2;

    for (let k = 0; ; k++) {
      const sigma = A.applyDot(shadow, v, run.precondition(pTwin, p));
      if (vanishes(sigma, shadowNorm, space.measuredNorm(v))) return afterLanczosBreakdown(k);
      const alpha = div(rho, sigma);
      const halfNorm = space.combineNorm(r, 1, r, neg(alpha), v);

      let omega: Scalar = 0;
      if (halfNorm > run.target) {
        const product = conj(A.applyDot(r, t, run.precondition(rTwin, r)));
        const tNorm = space.measuredNorm(t);
        if (!vanishes(product, halfNorm, tNorm)) omega = div(div(product, tNorm), tNorm);
      }
      space.combine(x, 1, x, alpha, pTwin, omega, rTwin);
      if (omega === 0) {
        yield halfNorm;
        return undefined;
      }
      const nextRho = space.combineDot(shadow, r, 1, r, neg(omega), t);
      const norm = space.measuredNorm(r);
      yield norm;

      if (vanishes(nextRho, shadowNorm, norm)) return undefined;
      const beta = mul(div(nextRho, rho), div(alpha, omega));
      space.combine(p, 1, r, beta, p, neg(mul(beta, omega)), v);
      rho = nextRho;
    }
  }
}
