import type { RightHandSide } from '../core/input.js';
import type { OperatorInput } from '../core/operator.js';
import { SpectralCall, type SpectralControls } from '../spectral/call.js';
import { integrate, unstarted } from '../spectral/exponential/integration.js';
import {
  type ExpProblem,
  expProblem,
  type ExpResult,
  expSchema,
  type ExpSettings,
} from '../spectral/exponential/problem.js';
import { builder } from './builder.js';

export interface ExpOptions extends ExpSettings, SpectralControls {}

export const expCall = new SpectralCall<
  [OperatorInput, RightHandSide],
  ExpSettings,
  ExpProblem,
  ExpResult
>({
  name: 'expMultiply',
  schema: expSchema,
  parse: ([A, v], settings) => expProblem(A, v, settings),
  session: (problem, watch) => integrate(problem, watch, builder),
  unfinished: unstarted,
});

/** exp(t·A)·v, or exp(t·M⁻¹·A)·v with `mass`: the solution of M·x′ = A·x that starts from v. */
export function expMultiply(
  A: OperatorInput,
  v: RightHandSide,
  options: ExpOptions = {},
): ExpResult {
  return expCall.run([A, v], options);
}

/** `expMultiply` off the event loop. */
export function expMultiplyAsync(
  A: OperatorInput,
  v: RightHandSide,
  options: ExpOptions = {},
): Promise<ExpResult> {
  return expCall.runAsync([A, v], options);
}
