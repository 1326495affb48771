import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { abs, div, mul, neg, type Scalar, sub } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import {
  IncompleteArnoldi,
  nextDirection,
  SlidingWindow,
} from '../../processes/incomplete-arnoldi.js';
import { zeroCurvature } from './semi-conjugate.js';
import { defaultWindow, type WindowOptions, windowRule } from './window.js';

/** The direct incomplete orthogonalization method (Saad 1984): banded H = L·U, without pivoting. */
export class Diom extends IterativeSolver {
  static {
    portable(this, 'Diom');
  }

  static readonly definition = {
    id: 'diom',
    summary: 'FOM on a sliding window, for matrices with a definite symmetric part',
    assumes: 'definite-symmetric-part',
    complex: true,
    preconditioner: 'any',
    options: { window: windowRule(1) },
  } as const satisfies MethodDefinition<WindowOptions>;

  protected override readonly scalable = 'both';
  private readonly window: number;

  constructor(A: Operator, options: WindowOptions = {}) {
    super(Diom.definition, A, options);
    this.window = options.window ?? defaultWindow;
  }

  protected *steps(run: Run): Steps {
    const { space, x } = run;
    const arnoldi = new IncompleteArnoldi(run, run.r, run.residualNorm, this.window);
    const directions = new SlidingWindow(run, this.window - 1);
    const multipliers: Scalar[] = [];
    let zeta: Scalar = run.residualNorm;

    for (let step = 0; arnoldi.below > 0; step++) {
      const u = arnoldi.step();
      const size = u.reduce<number>((most, h) => Math.max(most, abs(h)), arnoldi.below);
      for (const [i, l] of multipliers.entries()) u[i + 1] = sub(u[i + 1], mul(l, u[i]));
      const pivot = u[multipliers.length];
      if (!(abs(pivot) > 1e-14 * size)) return step > 0 ? undefined : zeroCurvature;

      space.combine(x, 1, x, zeta, nextDirection(space, directions, arnoldi.z, u));
      const multiplier = div(arnoldi.below, pivot);
      if (multipliers.push(multiplier) === this.window) multipliers.shift();
      zeta = neg(mul(multiplier, zeta));
      yield abs(zeta);
    }
    return undefined;
  }
}
