// The loop of both semi-conjugate methods (Huang, Dai, Orban and Saunders 2022).
import { Counters, countEvent } from '../../core/counters.js';
import type { Session } from '../../core/driver.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import type { OptionRule } from '../../core/options.js';
import type { Request } from '../../core/request.js';
import { breakdown, type SolveResult } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { conj, div, neg, re, type Scalar } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import { SlidingWindow } from '../../processes/incomplete-arnoldi.js';
import { areOrthogonal } from '../../processes/two-sided.js';

export interface SemiConjugateOptions extends SolverOptions {
  /**
   * 'split' starts each direction from M⁻¹r, which keeps a definite problem definite; 'right' works
   * with A·M⁻¹. Default: 'split' for a symmetric positive definite preconditioner, else 'right'.
   */
  side?: 'split' | 'right';
}

export const sideRule: OptionRule = {
  type: 'choice',
  choices: ['split', 'right'],
  about: 'preconditioning side (split for a symmetric definite preconditioner, else right)',
};

export const zeroCurvature = breakdown(
  'p*Ap vanished, so the symmetric part of A, or of the preconditioned A, is not definite. ' +
    "Use 'gmres', or 'skew-minres' for a skew matrix.",
);

export abstract class SemiConjugateSolver extends IterativeSolver {
  private readonly onTheRight: boolean;

  constructor(definition: MethodDefinition, A: Operator, options: SemiConjugateOptions) {
    super(definition, A, options);
    const { side = this.M?.symmetric && this.M.definite ? 'split' : 'right' } = options;
    this.onTheRight = this.M !== undefined && side === 'right';
  }

  /** @internal */
  override *session(request: Request): Session<SolveResult> {
    const counters = new Counters(this);
    const result = yield* counters.watch(super.session(request));
    const count = counters.events;
    if (count > 0) {
      result.message += ` p*Ap was negative in ${count} steps, so the theory gave no guarantee.`;
    }
    return result;
  }

  /** Makes each direction p semi-conjugate to the last `window`: p_i*A·p = 0 for those i. */
  protected *cycle(run: Run, window: number, restart: number): Steps {
    const { A, space, r } = run;
    const directions = new SlidingWindow(run, window);
    const images = new SlidingWindow(run, window);
    const [P, Q] = [directions.vectors, images.vectors];
    const curvatures: Scalar[] = [];
    const right = this.onTheRight ? { z: run.vector(), sum: run.zeros() } : undefined;
    const iterate = right?.sum ?? run.x;
    if (right) {
      run.formIterate = (into) =>
        space.combine(into, 1, into, 1, run.precondition(right.z, right.sum));
    }

    for (let step = 0; step < restart; step++) {
      const [p, q] = [directions.fresh(), images.fresh()];
      space.copy(p, right ? r : run.precondition(p, r));
      // A forward substitution: oldest first, and each product with the q so far.
      let product = A.applyDot(P.at(0) ?? p, q, right ? run.precondition(right.z, p) : p);
      const factors: Scalar[] = [];
      for (let i = 0; i < P.length; i++) {
        factors.push(neg(div(product, curvatures[i])));
        const isLast = i === P.length - 1;
        if (isLast) space.accumulate([p], P, [factors]);
        product = space.combineDot(isLast ? p : P[i + 1], q, 1, q, factors[i], Q[i]);
      }
      const qNorm = space.measuredNorm(q);
      const slope = conj(space.dot(r, p));
      if (areOrthogonal(product, space.measuredNorm(p), qNorm)) {
        return step > 0 ? undefined : zeroCurvature;
      }
      if (re(product) < 0) countEvent(this);

      const alpha = div(slope, product);
      space.combine(iterate, 1, iterate, alpha, p);
      directions.push(p);
      images.push(q);
      if (curvatures.push(product) > window) curvatures.shift();
      yield space.combineNorm(r, 1, r, neg(alpha), q);
    }
    return undefined;
  }
}
