import type { Operator } from '../core/operator.js';
import { SpectralCall, type SpectralControls } from '../spectral/call.js';
import {
  type SingularProblem,
  singularProblem,
  type SingularResult,
  singularSchema,
  type SingularSettings,
} from '../spectral/singular/problem.js';
import { findTriplets, withoutTriplets } from '../spectral/singular/triplets.js';
import { builder } from './builder.js';

export interface SingularOptions extends SingularSettings, SpectralControls {}

export const singularCall = new SpectralCall<
  [Operator],
  SingularSettings,
  SingularProblem,
  SingularResult
>({
  name: 'singularTriplets',
  schema: singularSchema,
  parse: ([A], settings) => singularProblem(A, settings),
  session: (problem, watch) => findTriplets(problem, watch, builder),
  unfinished: withoutTriplets,
});

/** The largest or smallest singular values σ of A, with the vectors of A·v = σ·u and A*·u = σ·v. */
export function singularTriplets(A: Operator, options: SingularOptions): SingularResult {
  return singularCall.run([A], options);
}

/** `singularTriplets` off the event loop. */
export function singularTripletsAsync(
  A: Operator,
  options: SingularOptions,
): Promise<SingularResult> {
  return singularCall.runAsync([A], options);
}
