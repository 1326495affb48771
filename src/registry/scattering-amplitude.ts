import { SkewsolveError } from '../core/errors.js';
import type { RightHandSide } from '../core/input.js';
import type { SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import type { AmplitudeResult } from '../solvers/adjoint/amplitude-driver.js';
import {
  AmplitudeEstimator,
  type RouteChoice,
  routes,
} from '../solvers/adjoint/amplitude-estimator.js';
import type { AdjointRunOptions } from '../solvers/adjoint/pair.js';
import { AdjointCall } from './adjoint-call.js';

/** The tolerances apply to the amplitude: tolerance·|amplitude| + absoluteTolerance. */
export interface AmplitudeOptions extends SolverOptions, AdjointRunOptions {
  /**
   * Default: 'auto', which is 'amplitude-bicg', and 'amplitude-glsqr' from where that breaks down.
   * Unless it is given a preconditioner or 'none', it uses 'ilut'.
   */
  method?: RouteChoice['method'];
  /**
   * For 'amplitude-gauss': a number at most the least singular value of the preconditioned matrix.
   * The result then has bounds, and the iteration stops on them.
   */
  singularValueFloor?: number;
}

export const amplitudeCall = new AdjointCall<AmplitudeOptions, AmplitudeResult>({
  name: 'scatteringAmplitude',
  schema: {
    method: { type: 'choice', choices: routes, about: 'the route (auto)' },
    singularValueFloor: { type: 'number', above: 0, about: 'at most the least singular value' },
  },
  *session({ A, pair, options: { method = 'auto', singularValueFloor, ...options } }, onIteration) {
    if (singularValueFloor !== undefined && method !== 'amplitude-gauss') {
      const message = `singularValueFloor applies to 'amplitude-gauss', but method is '${method}'.`;
      throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
    }
    using estimator = new AmplitudeEstimator(A, options, method);
    return yield* estimator.amplitudeSession(pair, { method, singularValueFloor }, onIteration);
  },
  addSetupTime(result, ms) {
    result.setupMs += ms;
  },
});

/** Estimates g*A⁻¹b without forming A⁻¹b, in about half the steps that the solution would take. */
export function scatteringAmplitude(
  A: Operator,
  b: RightHandSide,
  g: RightHandSide,
  options: AmplitudeOptions = {},
): AmplitudeResult {
  return amplitudeCall.run(A, b, g, options);
}

/** `scatteringAmplitude` off the event loop. The vectors are copied before it returns. */
export function scatteringAmplitudeAsync(
  A: Operator,
  b: RightHandSide,
  g: RightHandSide,
  options: AmplitudeOptions = {},
): Promise<AmplitudeResult> {
  return amplitudeCall.runAsync(A, b, g, options);
}
