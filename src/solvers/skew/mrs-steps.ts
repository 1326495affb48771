import type { Run, Steps } from '../../core/run.js';
import type { Vector } from '../../core/vector-space.js';
import { Lanczos } from '../../processes/lanczos.js';
import { withOperator } from '../../processes/setting.js';
import { inconsistent } from '../inconsistent.js';

/**
 * MRS (Idema and Vuik 2007; Jiang 2007) on a real A = σI + S with S skew. R has no first
 * superdiagonal, so a step is one fused product and one fused update. `announce` learns, before each
 * pause, the vector that the next step will multiply.
 */
export function* mrsSteps(run: Run, sigma: number, announce?: (next: Vector) => void): Steps {
  const lanczos = new Lanczos(withOperator(run, run.A), run.r, 'skew', -sigma);
  let [w, olderW] = run.vectors(2);
  let p = lanczos.beta;
  let diagonal = sigma;
  let [c, s, olderS] = [1, 0, 0];

  while (lanczos.beta > 0) {
    lanczos.step();
    const { above, beta, u, scale, largest } = lanczos;
    // This is ‖A*r‖/‖r‖, which is at least |σ|.
    if (Math.hypot(diagonal, c * beta) <= 1e-10 * largest && sigma === 0) return inconsistent(run);
    const pivot = Math.hypot(diagonal, beta);
    const carried = (-above * olderS) / pivot;
    [w, olderW] = [olderW, w];
    [diagonal, c, s, olderS] = [c * pivot, diagonal / pivot, beta / pivot, s];
    const move = { iterate: run.x, step: c * p, direction: w };
    run.space.turnAndStep(move, scale / pivot, u, carried, w);
    p *= -s;
    announce?.(lanczos.next);
    yield Math.abs(p);
  }
  return undefined;
}
