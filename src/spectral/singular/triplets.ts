// Chooses how to find singular triplets, and judges them from recomputed residuals.
import type { Session } from '../../core/driver.js';
import type { Outcome } from '../../core/result.js';
import type { Builder } from '../../core/solver.js';
import type { Watch } from '../call.js';
import { entriesOf } from '../inverse.js';
import { type FoundTriplets, tripletsByProducts } from './by-products.js';
import { tripletsBySolves } from './by-solves.js';
import type { SingularProblem, SingularResult } from './problem.js';
import { Tall } from './tall.js';

export function* findTriplets(
  problem: SingularProblem,
  watch: Watch,
  builder: Builder,
): Session<SingularResult> {
  const { A, count, which, tolerance } = problem;
  if (count === 0) return withoutTriplets(problem, undefined, watch);
  const B = new Tall(A);
  using entries = which === 'smallest' && B.norm > 0 ? entriesOf(A) : undefined;
  const found: FoundTriplets = entries
    ? yield* tripletsBySolves(problem, B, entries, { watch, builder })
    : yield* tripletsByProducts(problem, B, watch);

  const sign = which === 'smallest' ? 1 : -1;
  const triplets = found.triplets.toSorted((p, q) => sign * (p.value - q.value)).slice(0, count);
  const residuals = Float64Array.from(triplets, (triplet) => B.residualOf(triplet));
  const inaccurate = triplets.filter(
    ({ value }, k) => !B.isAccurate(value, residuals[k], tolerance),
  ).length;
  const remedy =
    which === 'smallest' && !entries ? ', or pass a SparseMatrix, which can be factored' : '';
  const message = `The residuals of ${inaccurate} of the ${count} triplets stay above the tolerance. Raise it${remedy}.`;
  const outcome = found.outcome ?? (inaccurate > 0 ? { status: 'stagnated', message } : undefined);
  const sides = [triplets.map(({ left }) => left), triplets.map(({ right }) => right)];
  const [left, right] = B.isAdjoint ? sides.reverse() : sides;
  const values = Float64Array.from(triplets, ({ value }) => value);
  return {
    ...withoutTriplets(problem, outcome, watch),
    values,
    left,
    right,
    residuals,
    method: found.method,
  };
}

export function withoutTriplets(
  { A }: SingularProblem,
  outcome: Outcome | undefined,
  watch: Watch,
): SingularResult {
  return {
    values: new Float64Array(0),
    left: [],
    right: [],
    field: A.field,
    residuals: new Float64Array(0),
    converged: outcome === undefined,
    status: outcome?.status ?? 'converged',
    message: outcome?.message ?? 'Every residual meets the tolerance.',
    method: 'none',
    iterations: watch.iterations,
    elapsedMs: watch.elapsedMs,
  };
}
