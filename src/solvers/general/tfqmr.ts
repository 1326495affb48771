import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { div, mul, neg, type Scalar } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import { afterLanczosBreakdown, vanishes } from '../lanczos-breakdown.js';

/** Transpose-free QMR (Freund 1993), preconditioned on the right. A step takes two products. */
export class Tfqmr extends IterativeSolver {
  static {
    portable(this, 'Tfqmr');
  }

  static readonly definition = {
    id: 'tfqmr',
    summary: 'smoothed short recurrence for nonsymmetric matrices, without the adjoint',
    complex: true,
    preconditioner: 'fixed',
    options: {},
  } as const satisfies MethodDefinition;

  protected override readonly scalable = 'both';
  protected override readonly patience = 10;

  constructor(A: Operator, options: SolverOptions = {}) {
    super(Tfqmr.definition, A, options);
  }

  protected steps(run: Run): Steps {
    return tfqmrSteps(run);
  }
}

export function* tfqmrSteps(run: Run): Steps {
  const { A, space, x, r: w, residualNorm: shadowNorm } = run;
  const [shadow, u] = [run.copyOf(w), run.copyOf(w)];
  const [v, image, d] = run.vectors(3);
  const z = run.preconditionedTwin(u);
  let rho: Scalar = shadowNorm ** 2;
  let beta: Scalar = 0;
  let tau = shadowNorm;
  let wNorm = shadowNorm;
  /** θ²·η of the half step before. */
  let carried: Scalar = 0;

  /** Takes half a step along z = M⁻¹u, whose product with A is `image`; returns shadow*w. */
  const halfStep = (alpha: Scalar): Scalar => {
    const product = space.combineDot(shadow, w, 1, w, neg(alpha), image);
    wNorm = space.measuredNorm(w);
    const length = Math.hypot(tau, wNorm);
    const [c, s] = [tau / length, wNorm / length];
    const move = { iterate: x, step: mul(c * c, alpha), direction: d };
    space.turnAndStep(move, 1, z, div(carried, alpha), d);
    carried = mul(s * s, alpha);
    tau *= s;
    return product;
  };

  for (let k = 0; ; k++) {
    A.apply(image, run.precondition(z, u));
    const sigma = space.combineDot(shadow, v, 1, image, beta, v);
    if (vanishes(sigma, shadowNorm, space.measuredNorm(v))) return afterLanczosBreakdown(k);
    const alpha = div(rho, sigma);
    halfStep(alpha);
    if (tau === 0) yield 0;

    space.combine(u, 1, u, neg(alpha), v);
    A.apply(image, run.precondition(z, u));
    const nextRho = halfStep(alpha);
    yield tau;

    if (vanishes(nextRho, shadowNorm, wNorm)) return undefined;
    beta = div(nextRho, rho);
    rho = nextRho;
    space.combine(u, 1, w, beta, u);
    space.combine(v, 1, image, beta, v);
  }
}
