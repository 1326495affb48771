import type { Round, RoundSteps } from '../../core/column-driver.js';
import type { Column, Iterate } from '../../core/column.js';
import type { Run } from '../../core/run.js';
import { div, neg, type Scalar } from '../../core/scalar.js';
import { CoupledLanczos } from '../../processes/coupled-lanczos.js';
import { noRotation, rotate, rotationOf } from '../../processes/givens.js';
import type { Shadow } from '../../processes/two-sided.js';
import { afterLanczosBreakdown } from '../lanczos-breakdown.js';

export function seedRound(seed: Column, followers: readonly Column[], shadow: Shadow): Round {
  return { leaders: [seed], followers, steps: (run) => seedSteps(run, seed, followers, shadow) };
}

/**
 * QMR on the seed (Kilmer, Miller and Rappaport, §3). Every column takes X = M⁻¹V·Z, where Z
 * minimizes ‖D⁻¹W*(R − A·M⁻¹V·Z)‖ with D = W*V; only the right-hand side τ = D⁻¹W*R differs among
 * them. Each row of τ comes from the current R, which bears the loss of biorthogonality better.
 */
export function* seedSteps(
  run: Run,
  seed: Iterate,
  followers: readonly Iterate[],
  shadow: Shadow,
): RoundSteps {
  const { space } = run;
  const lanczos = new CoupledLanczos(run, run.copyOf(seed.r), shadow);
  const X = [seed, ...followers].map(({ x }) => x);
  const R = followers.map(({ r }) => r);
  // The direction d, and f = A·d.
  const [d, f] = run.vectors(2);
  const nextRow = (): Scalar[] => {
    const products = R.length > 0 ? space.innerProducts([lanczos.w], R) : [];
    return products.map(([product]) => div(div(product, lanczos.xi), lanczos.delta));
  };
  const tau = [lanczos.rho, ...nextRow()];
  let previous = noRotation;

  for (let steps = 0; ; steps++) {
    if (!lanczos.stepRight()) return afterLanczosBreakdown(steps);
    const [above, diagonal] = rotate(previous, 0, lanczos.beta);
    const rotation = rotationOf(diagonal, lanczos.rho);
    previous = rotation;
    const [forward, back] = [div(1, rotation.r), neg(div(above, rotation.r))];
    space.combine(d, forward, lanczos.z, back, d);
    space.combine(f, forward, lanczos.image, back, f);

    const canGoOn = lanczos.rho > 0 && lanczos.stepLeft();
    const row = [0, ...(canGoOn ? nextRow() : R.map(() => 0))];
    const y = row.map((entry, c) => {
      const [step, rest] = rotate(rotation, tau[c], entry);
      tau[c] = rest;
      return step;
    });
    space.accumulate(
      X,
      [d],
      y.map((step) => [step]),
    );
    if (R.length > 0)
      space.accumulate(
        R,
        [f],
        y.slice(1).map((step) => [neg(step)]),
      );
    seed.norm = space.combineNorm(seed.r, 1, seed.r, neg(y[0]), f);
    yield;
    if (!canGoOn) return undefined;
  }
}
