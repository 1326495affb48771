import type { Session } from '../core/driver.js';
import { SkewsolveError } from '../core/errors.js';
import type { Operator } from '../core/operator.js';
import { Reduction } from '../core/reduction.js';
import { restricted } from '../core/restriction.js';
import { restrictedPreconditioner } from '../preconditioners/composition/restricted.js';
import { SpectralCall, type SpectralControls, type Watch } from '../spectral/call.js';
import type { EigenEngine } from '../spectral/eigen/engine.js';
import { generalEngine } from '../spectral/eigen/general.js';
import {
  type EigenProblem,
  eigenProblem,
  eigenSchema,
  type EigenSettings,
} from '../spectral/eigen/problem.js';
import { skewEngine } from '../spectral/eigen/skew.js';
import { type EigenResult, judgeEigenpairs } from '../spectral/eigen/verdict.js';
import { hermitianEngine } from '../spectral/hermitian/engine.js';
import { builder } from './builder.js';

export interface EigenOptions extends EigenSettings, SpectralControls {}

/** They are asked in this order, the most special first. */
const engines: readonly EigenEngine[] = [hermitianEngine, skewEngine, generalEngine];

export const eigenCall = new SpectralCall<[Operator], EigenSettings, EigenProblem, EigenResult>({
  name: 'eigenpairs',
  schema: eigenSchema,
  parse: ([A], settings) => eigenProblem(A, settings),
  session: (problem, watch) =>
    problem.fixed ? amongFree(problem, problem.fixed, watch) : search(problem, watch),
  unfinished: (problem, outcome, watch) =>
    judgeEigenpairs(problem, { ...nothing(problem), outcome }, watch),
});

function* search(problem: EigenProblem, watch: Watch): Session<EigenResult> {
  if (problem.count === 0) return judgeEigenpairs(problem, nothing(problem), watch);
  for (const engine of engines) {
    const findings = yield* engine(problem, { watch, builder });
    if (findings) return judgeEigenpairs(problem, findings, watch);
  }
  const message =
    problem.target.kind === 'interval' && problem.method === 'auto'
      ? 'interval needs a Hermitian problem, whose eigenvalues are real. Use near.'
      : `The method '${problem.method}' does not apply to this eigenvalue problem.`;
  throw new SkewsolveError('ERR_STRUCTURE', message);
}

/** The pairs of the problem without the fixed unknowns, whose vectors are zero at those. */
function* amongFree(problem: EigenProblem, fixed: Int32Array, watch: Watch): Session<EigenResult> {
  using reduction = new Reduction(problem.A, fixed);
  const { A, free } = reduction;
  using M = problem.M && restricted(problem.M, { rows: free, columns: free });
  using own = restrictedPreconditioner(builder, problem.preconditioner, reduction);
  const preconditioner = own ?? problem.preconditioner;
  const result = yield* search({ ...problem, A, M, preconditioner }, watch);
  const space = problem.A.space(result.field);
  const vectors = result.vectors.map((v) => reduction.expand(result.field, v, space.allocate()));
  return { ...result, vectors };
}

function nothing({ field }: EigenProblem): Parameters<typeof judgeEigenpairs>[1] {
  return { method: 'none', reason: 'The call ended before it had any pairs.', field, pairs: [] };
}

/** Some eigenvalues λ and eigenvectors x of A·x = λ·x, or of A·x = λ·M·x with `mass`. */
export function eigenpairs(A: Operator, options: EigenOptions): EigenResult {
  return eigenCall.run([A], options);
}

/** `eigenpairs` off the event loop. */
export function eigenpairsAsync(A: Operator, options: EigenOptions): Promise<EigenResult> {
  return eigenCall.runAsync([A], options);
}
