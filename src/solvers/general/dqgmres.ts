import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import type { Run, Steps } from '../../core/run.js';
import { abs, conj, mul, neg, type Scalar } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import { rotate, type Rotation, rotationOf } from '../../processes/givens.js';
import {
  IncompleteArnoldi,
  nextDirection,
  SlidingWindow,
} from '../../processes/incomplete-arnoldi.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { withOperator } from '../../processes/setting.js';
import { unusableProduct } from './long-cycle.js';
import { defaultWindow, type WindowOptions, windowRule } from './window.js';

/** Direct quasi-GMRES (Saad and Wu 1996). */
export class Dqgmres extends IterativeSolver {
  static {
    portable(this, 'Dqgmres');
  }

  static readonly definition = {
    id: 'dqgmres',
    summary: 'GMRES on a sliding window, without restarts; the preconditioner may vary',
    complex: true,
    preconditioner: 'any',
    options: { window: windowRule(1) },
  } as const satisfies MethodDefinition<WindowOptions>;

  protected override readonly scalable = 'both';
  private readonly window: number;

  constructor(A: Operator, options: WindowOptions = {}) {
    super(Dqgmres.definition, A, options);
    this.window = options.window ?? defaultWindow;
  }

  protected steps(run: Run): Steps {
    return dqgmresSteps(run, run.M, this.window, Infinity);
  }
}

export function* dqgmresSteps(
  run: Run,
  M: Preconditioner | undefined,
  window: number,
  restart: number,
): Steps {
  const { A, space, x, r, residualNorm } = run;
  const setting = withOperator(run, A, M);
  const arnoldi = new IncompleteArnoldi(setting, run.copyOf(r), residualNorm, window);
  const directions = new SlidingWindow(run, window);
  const tracker = new ResidualTracker(space, r);
  const rotations: Rotation[] = [];
  let phi: Scalar = residualNorm;
  let largestPivot = 0;

  for (let step = 0; step < restart && arnoldi.below > 0; step++) {
    const column = arnoldi.step();
    // Once the window is full, the oldest rotation fills one entry above the band.
    if (column.length === rotations.length) column.unshift(0);
    for (const [i, rotation] of rotations.entries()) {
      [column[i], column[i + 1]] = rotate(rotation, column[i], column[i + 1]);
    }
    const { below, next, z } = arnoldi;
    const rotation = rotationOf(column[rotations.length], below);
    column[rotations.length] = rotation.r;
    largestPivot = Math.max(largestPivot, abs(rotation.r));
    if (!(abs(rotation.r) > 16 * Number.EPSILON * largestPivot)) {
      return step > 0 ? undefined : unusableProduct;
    }
    if (rotations.push(rotation) > window) rotations.shift();

    space.combine(x, 1, x, mul(rotation.c, phi), nextDirection(space, directions, z, column));
    phi = neg(mul(conj(rotation.s), phi));
    yield below > 0 ? tracker.follow({ rotation, phi }, next, 1 / below) : 0;
  }
  return undefined;
}
