import { indefinite } from '../../core/result.js';
import type { Steps } from '../../core/run.js';
import { re } from '../../core/scalar.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';
import { inconsistent } from '../inconsistent.js';
import { NullResidualGuard } from '../null-residual-guard.js';
import { type Halves, type Pair, type Parts, roundingLevel } from './pair.js';

/** A Lanczos vector scale·v, with w = Hv and q = Pv. */
interface Triple {
  v: Halves;
  w: Halves;
  q: Halves;
  scale: number;
}

/**
 * MINRES for P⁻¹K in the inner product of H (Stoll 2008, Algorithm 1.3). It minimizes ‖P⁻¹r‖_H, and
 * follows ‖r‖₂ through the vectors q.
 */
export function* hMinres(parts: Parts, pair: Pair): Steps {
  const { run } = parts;
  const { A, space } = run;
  let [old, now, next] = [0, 1, 2].map((): Triple => {
    return { v: parts.halves(), w: parts.halves(), q: parts.halves(), scale: 0 };
  });
  space.copy(now.q.all, run.r);
  pair(now.v, now.w, now.q);
  const first = Math.sqrt(re(space.dot(now.v.all, now.w.all)));
  if (!(first > 0)) return notDefinite;

  const update = new TridiagonalLeastSquares(run, run.x, first);
  const tracker = new ResidualTracker(space, run.r);
  const guard = new NullResidualGuard(run, true);
  let [above, beta, largest] = [0, first, 0];
  while (update.residual > Number.EPSILON * first) {
    const scale = (now.scale = 1 / beta);
    const [v, w, q] = [next.v.all, next.w.all, next.q.all];
    A.update(q, scale, now.v.all, 0, q);
    pair(next.v, next.w, next.q);
    const back = -above * old.scale;
    const alpha = scale * re(space.combineDot(now.v.all, w, 1, w, back, old.w.all));
    const along = -alpha * scale;
    space.combine(w, 1, w, along, now.w.all);
    space.combine(q, 1, q, along, now.q.all, back, old.q.all);
    const square = re(space.combineDot(w, v, 1, v, along, now.v.all, back, old.v.all));

    largest = Math.max(largest, above, Math.abs(alpha));
    if (!(square >= -Number.EPSILON * largest ** 2)) {
      return update.residual < roundingLevel * first ? undefined : (guard.settle() ?? notDefinite);
    }
    beta = Math.sqrt(Math.max(square, 0));
    const outcome = guard.check(
      update.normalResidual(above, alpha, beta),
      largest,
      update.residual,
    );
    if (outcome) return outcome;
    if (!update.push(above, alpha, beta, now.v.all, scale)) return inconsistent(run, true);
    yield beta > 0 ? tracker.follow(update, q, 1 / beta) : 0;
    [old, now, next, above] = [now, next, old, beta];
  }
  return undefined;
}

const notDefinite = indefinite(
  'The inner product of this method is not positive definite. Use definite inner preconditioners, ' +
    "or outerMethod 'sqmr'.",
);
