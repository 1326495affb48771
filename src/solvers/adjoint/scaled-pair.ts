// Runs a method for A and A* on diag(left)·A·diag(right), when either has rows of unlike size.
import type { RoundSteps } from '../../core/column-driver.js';
import type { Column, Iterate } from '../../core/column.js';
import type { Scaling } from '../../core/judging/row-scales.js';
import { scaledRun } from '../../core/judging/scaled-run.js';
import { weigh } from '../../core/judging/weights.js';
import type { Run } from '../../core/run.js';

export type PairMethod = (run: Run, forward: Iterate, adjoint: Iterate) => RoundSteps;

/** The scaling that the open columns call for, if any does. */
export function pairScaling(forward?: Column, adjoint?: Column): Scaling | undefined {
  const scaling = forward?.judge.criterion.badScales?.equilibration();
  const mirrored = scaling ? undefined : adjoint?.judge.criterion.badScales?.equilibration();
  return mirrored ? { left: mirrored.right, right: mirrored.left } : scaling;
}

/** It keeps x and the norms up to date. The residuals are left for the judge to recompute. */
export function* scaledPairSteps(
  run: Run,
  scaling: Scaling,
  pair: readonly Iterate[],
  method: PairMethod,
): RoundSteps {
  const { space } = run;
  const sides = pair.map((outer, k) => {
    const [rows, columns] = k === 0 ? [scaling.left, scaling.right] : [scaling.right, scaling.left];
    const r = weigh(run.vector(), rows, outer.r);
    const size = space.norm(r) || 1;
    const inner = { x: run.zeros(), r, norm: space.combineNorm(r, 1 / size, r) };
    return { outer, inner, columns, size, start: run.copyOf(outer.x), startNorm: outer.norm };
  });
  const steps = method(scaledRun(run, scaling).inner, sides[0].inner, sides[1].inner);
  for (let next = steps.next(); ; next = steps.next()) {
    if (next.done) return next.value;
    for (const { outer, inner, columns, size, start, startNorm } of sides) {
      space.combine(outer.x, 1, start, size, weigh(outer.x, columns, inner.x));
      outer.norm = inner.norm * startNorm;
    }
    yield;
  }
}
