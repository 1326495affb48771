// Runs a route to the scattering amplitude, and decides when its estimate has settled.
import { advance, type Session } from '../../core/driver.js';
import type { Progress } from '../../core/progress.js';
import { breakdown, type Status } from '../../core/result.js';
import type { FieldScalar } from '../../core/returned.js';
import { abs, add, isFiniteScalar, mul, type Scalar, sub } from '../../core/scalar.js';
import type { Estimate, Estimates } from './amplitude-routes.js';

export interface AmplitudeResult {
  /** The estimate of g*A⁻¹b: a number, or { re, im } for complex data. */
  amplitude: FieldScalar;
  /** With `bounds`, they are within the tolerance. Without, the estimate has stopped changing. */
  converged: boolean;
  status: Status;
  message: string;
  /** From 'amplitude-gauss' with a `singularValueFloor`; for complex data, on each part. */
  bounds?: { lower: FieldScalar; upper: FieldScalar };
  iterations: number;
  /** Products with A or its adjoint. */
  matvecs: number;
  method: string;
  preconditioner: string;
  setupMs: number;
  solveMs: number;
  /** With `history`: the estimate at the start and after each step. */
  history?: FieldScalar[];
}

export type AmplitudeVerdict = Pick<
  AmplitudeResult,
  'amplitude' | 'status' | 'message' | 'bounds' | 'history'
>;
type Ending = Pick<AmplitudeResult, 'status' | 'message'>;

export interface AmplitudeGoal {
  /** The amplitude is offset + factors[0]·factors[1]·estimate. */
  offset: Scalar;
  factors: readonly [number, number];
  tolerance: number;
  absoluteTolerance: number;
}

/** How many changes in a row must be small. */
const settlingSteps = 5;

const converged = (message: string): Ending => ({ status: 'converged', message });
export const exact = converged('A residual has vanished, so the amplitude is exact to rounding.');
const bracketed = converged('The bounds on the amplitude meet the tolerance.');
const settled = converged(
  `The estimate has changed by less than the tolerance in each of ${settlingSteps} steps. ` +
    'That is not a bound on its error.',
);
const notFinite = breakdown(
  'The estimate is not finite. A may be singular; otherwise try another preconditioner.',
);

export function* driveAmplitude(
  estimates: Estimates,
  progress: Progress,
  { offset, factors, tolerance, absoluteTolerance }: AmplitudeGoal,
): Session<AmplitudeVerdict> {
  const whole = (value: Scalar): Scalar => add(offset, mul(mul(value, factors[0]), factors[1]));
  const history = progress.history && [offset];
  let amplitude = offset;
  let bounds: { lower: Scalar; upper: Scalar } | undefined;
  let quietSteps = 0;

  const judge = ({ value, remaining, bounds: given }: Estimate): Ending | undefined => {
    if (value === undefined) return undefined;
    const [previous, latest] = [amplitude, whole(value)];
    if (!isFiniteScalar(latest)) return notFinite;
    amplitude = latest;
    bounds = given && { lower: whole(given.lower), upper: whole(given.upper) };
    const allowed = tolerance * abs(amplitude) + absoluteTolerance;
    if (bounds && abs(sub(bounds.upper, bounds.lower)) <= allowed) return bracketed;
    if (remaining <= Number.EPSILON ** 2) return exact;
    // Between distant sources the estimate stands still until the two Krylov spaces meet. So a
    // standstill counts only once the residuals have fallen too, and never at exactly zero.
    quietSteps = abs(sub(amplitude, previous)) < allowed ? quietSteps + 1 : 0;
    const hasFallen = remaining <= Math.sqrt(Math.max(tolerance, Number.EPSILON));
    return !bounds && hasFallen && quietSteps >= settlingSteps ? settled : undefined;
  };

  let ending: Ending | undefined = progress.limit();
  try {
    while (!ending) {
      const next = advance(estimates);
      if (next.done) {
        ending = next.value ?? notFinite;
        break;
      }
      ending = judge(next.value);
      history?.push(amplitude);
      progress.step(next.value.remaining);
      yield;
      ending ??= progress.limit();
    }
  } finally {
    estimates.return(notFinite);
  }
  return { amplitude, ...ending, ...(bounds && { bounds }), ...(history && { history }) };
}
