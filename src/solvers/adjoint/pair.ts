// The request and the result of a solve with A and with A*.
import { SkewsolveError } from '../../core/errors.js';
import { checkedVector, type RightHandSide, type VectorInput } from '../../core/input.js';
import type { LinearOperator } from '../../core/operator.js';
import type { OptionSchema } from '../../core/options.js';
import {
  type ControlOptions,
  controlSchema,
  makeRequest,
  type Request,
} from '../../core/request.js';
import type { SolveResult, Status } from '../../core/result.js';
import type { AnyFloat64Array, FieldScalar } from '../../core/returned.js';

/** The tolerance and the limits hold for each of the two systems. */
export interface AdjointRunOptions extends ControlOptions {
  /** The initial guess for x. Default: zero. */
  x0?: VectorInput;
  /** The initial guess for y. Default: zero. */
  y0?: VectorInput;
}

export const adjointRunSchema: OptionSchema<AdjointRunOptions> = {
  ...controlSchema,
  x0: { type: 'vector', about: 'initial guess for x (zero)' },
  y0: { type: 'vector', about: 'initial guess for y (zero)' },
};

export interface AdjointResult {
  /** Solves A·x = b. */
  x: AnyFloat64Array;
  /** Solves A*·y = g. */
  y: AnyFloat64Array;
  /** Whether both have converged. */
  converged: boolean;
  /** Those of the first system that has not converged, if there is one. */
  status: Status;
  message: string;
  /** g*x + y*(b − Ax), which differs from g*A⁻¹b by s*A⁻¹r for the two residuals r and s. */
  amplitude: FieldScalar;
  /** Each system's own status, step count and recomputed residual. */
  forward: SolveResult;
  adjoint: SolveResult;
  /** The steps until the later system ended. */
  iterations: number;
  /** All products with A or its adjoint. */
  matvecs: number;
  method: string;
  preconditioner: string;
}

/** One system, as plain data that can go to a worker. */
export type Side = Omit<Request, 'x' | 'onIteration'>;
export type Pair = readonly [forward: Side, adjoint: Side];

export function makePair(
  A: LinearOperator,
  b: RightHandSide,
  g: RightHandSide,
  { x0, y0, ...control }: AdjointRunOptions,
): Pair {
  if (control.nullSpace) {
    const message =
      'With a singular A, g*A⁻¹b does not exist. Pass nullSpace to a solve of each system.';
    throw new SkewsolveError('ERR_UNSUPPORTED', message);
  }
  // The callback stays behind, since a function would keep the pair off a worker.
  const { x, ...forward } = makeRequest(A, b, { ...control, x0, onIteration: undefined });
  const guess = y0 && checkedVector(y0, 'y0', x.length);
  return [forward, { ...forward, b: checkedVector(g, 'g', x.length, forward.field), x0: guess }];
}
