// The one place that orders an engine's pairs, recomputes their residuals and gives the verdict.
import type { Outcome, Status } from '../../core/result.js';
import type { AnyFloat64Array } from '../../core/returned.js';
import { type Field, im, re, widthOf, writeScalar } from '../../core/scalar.js';
import type { Watch } from '../call.js';
import type { Eigenpair, Findings } from './engine.js';
import { type EigenProblem, mismatch, type Target } from './problem.js';
import { isAccurate, ResidualGauge } from './residuals.js';

export interface EigenResult {
  /** The best match first. They are interleaved if `field` is 'complex'. */
  values: AnyFloat64Array;
  /** For a Hermitian problem they are orthonormal, in `mass` if it is given. */
  vectors: AnyFloat64Array[];
  /** Whether values and vectors are complex. */
  field: Field;
  /** ‖A·x − λ·M·x‖₂ of each pair, recomputed. */
  residuals: AnyFloat64Array;
  /** Whether all the wanted pairs were found, and each meets the tolerance. */
  converged: boolean;
  status: Status;
  /** What happened and, short of convergence, what to try. */
  message: string;
  /** Whether inertia, or a whole decomposition, proves that no eigenvalue was missed. */
  countProven: boolean;
  /** It is 'none' if the call ended before it had any pairs. */
  method: string;
  /** Why it chose that method. */
  reason: string;
  iterations: number;
  elapsedMs: number;
}

/** The best `count` pairs, the best first. Of a conjugate pair, the upper one comes first. */
export function bestPairs<Pair extends Pick<Eigenpair, 'value'>>(
  pairs: readonly Pair[],
  target: Target,
  count: number,
): Pair[] {
  const ordered = pairs.toSorted(
    ({ value: p }, { value: q }) =>
      mismatch(target, p) - mismatch(target, q) ||
      Math.abs(im(q)) - Math.abs(im(p)) ||
      im(q) - im(p) ||
      re(q) - re(p),
  );
  return ordered.slice(0, count);
}

export function judgeEigenpairs(
  { A, M, target, count, tolerance }: EigenProblem,
  findings: Omit<Findings, 'method'> & { method: string },
  watch: Watch,
): EigenResult {
  const { field, method, reason } = findings;
  const pairs = bestPairs(findings.pairs, target, count);
  const gauge = new ResidualGauge(A, M, field);
  const residuals = pairs.map(({ value, vector }) => gauge.measure(value, vector));
  const values = new Float64Array(pairs.length * widthOf(field));
  for (const [k, { value }] of pairs.entries()) writeScalar(values, k, field, value);

  const inaccurate = residuals.filter((residual) => !isAccurate(residual, tolerance)).length;
  const missing = target.kind === 'interval' ? 0 : count - pairs.length;
  const outcome = findings.outcome ?? shortfall(pairs.length, missing, inaccurate);
  const countProven = outcome === undefined && findings.isCountProven === true;
  const proof = countProven ? ', and no eigenvalue was missed' : '';
  return {
    values,
    vectors: pairs.map(({ vector }) => vector),
    field,
    residuals: Float64Array.from(residuals, ({ norm }) => norm),
    converged: outcome === undefined,
    status: outcome?.status ?? 'converged',
    message: outcome?.message ?? `Every residual meets the tolerance${proof}.`,
    countProven,
    method,
    reason,
    iterations: watch.iterations,
    elapsedMs: watch.elapsedMs,
  };
}

function shortfall(found: number, missing: number, inaccurate: number): Outcome | undefined {
  if (missing > 0) {
    const message = `The problem has only ${found} finite eigenvalues, since mass is singular. Lower count.`;
    return { status: 'singular', message };
  }
  if (inaccurate === 0) return undefined;
  return {
    status: 'stagnated',
    message:
      `The residuals of ${inaccurate} of the ${found} pairs stay above the tolerance. ` +
      'Raise the tolerance, or look for them with near.',
  };
}
