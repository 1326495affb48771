import { BoundOperator } from '../core/bound-operator.js';
import type { Session } from '../core/driver.js';
import type { Prescription } from '../core/fixed.js';
import type { RightHandSide } from '../core/input.js';
import { weigh } from '../core/judging/weights.js';
import type { Operator } from '../core/operator.js';
import { lessPrescribed } from '../core/reduction.js';
import { restricted } from '../core/restriction.js';
import type { Status } from '../core/result.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { indexKernels } from '../native/index-lists.js';
import { restrictedPreconditioner } from '../preconditioners/composition/restricted.js';
import { fit } from '../solvers/least-squares/fit/choice.js';
import {
  type Attempt,
  type FitProblem,
  fitProblem,
  fitSchema,
  type LeastSquaresSettings,
} from '../solvers/least-squares/fit/problem.js';
import { SpectralCall, type SpectralControls, type Watch } from '../spectral/call.js';
import { builder } from './builder.js';

export interface LeastSquaresOptions extends LeastSquaresSettings, SpectralControls {}

export interface LeastSquaresResult {
  /** Always finite. */
  x: AnyFloat64Array;
  /** Whether x has been shown to be the shortest minimizer. Its residual need not be small. */
  converged: boolean;
  status: Exclude<Status, 'least-squares'>;
  /** What happened and, short of convergence, what to try. */
  message: string;
  /** ‖weights∘(b − Ax)‖₂, recomputed. */
  residualNorm: number;
  /** ‖b − Ax‖₂/‖b‖₂, recomputed and without weights; 0 for b = 0. */
  relativeResidual: number;
  /** From a direct method: the last correction, which is about ‖x − x*‖∞/‖x*‖∞ or more. */
  errorEstimate?: number;
  /** The numerical rank of the weighted A, from a direct method without damping. */
  rank?: number;
  /** The steps of every method that was tried. A direct one counts its solves with the factors. */
  iterations: number;
  method: string;
  preconditioner: string;
  /** The nonzeros of whatever was factored. */
  fill?: number;
  /** Why the method was chosen, and what was tried before it. */
  reason: string;
  /** With set-up. */
  solveMs: number;
}

type Operands = [Operator, RightHandSide];

export const leastSquaresCall = new SpectralCall<
  Operands,
  LeastSquaresSettings,
  FitProblem,
  LeastSquaresResult
>({
  name: 'leastSquares',
  schema: fitSchema,
  parse: ([A, b], settings) => fitProblem(A, b, settings),
  session: (problem, watch) =>
    problem.fixed ? fitAmongFree(problem, problem.fixed, watch) : fitAll(problem, watch),
  unfinished(problem, shortfall, watch) {
    const { A, field, method, fixed } = problem;
    const reason = 'The call ended before a method had run.';
    const x = A.space(field, 'cols').allocate();
    if (fixed) indexKernels.scatter(field, x, fixed.indices, fixed.values);
    return resultOf(problem, { x, shortfall, method, preconditioner: 'none', reason }, watch);
  },
});

function* fitAll(problem: FitProblem, watch: Watch): Session<LeastSquaresResult> {
  return resultOf(problem, yield* fit(problem, { watch, builder }), watch);
}

/** Fits what the prescribed unknowns leave of b with the other columns. */
function* fitAmongFree(
  problem: FitProblem,
  fixed: Prescription,
  watch: Watch,
): Session<LeastSquaresResult> {
  const { A: whole, field } = problem;
  const free = indexKernels.otherIndices(fixed.indices, whole.cols);
  const b = lessPrescribed(whole, problem, fixed, whole.space(field).allocate());
  using A = restricted(whole, { rows: undefined, columns: free });
  using own = restrictedPreconditioner(builder, problem.preconditioner, { whole, free });
  const preconditioner = own ?? problem.preconditioner;
  const result = yield* fitAll({ ...problem, A, b, preconditioner }, watch);
  const x = whole.space(field, 'cols').allocate();
  indexKernels.scatter(field, x, fixed.indices, fixed.values);
  indexKernels.scatter(field, x, free, result.x);
  return { ...result, x };
}

function resultOf(
  { A, b, weights, field }: FitProblem,
  { shortfall, ...found }: Attempt & { reason: string },
  { iterations, elapsedMs }: Watch,
): LeastSquaresResult {
  const space = A.space(field);
  const r = space.allocate();
  const norm = new BoundOperator(A, space, A.space(field, 'cols')).residual(r, found.x, b);
  const { rank = A.cols } = found;
  const remark =
    rank < A.cols
      ? ` It is the shortest of many, since A has ${A.cols} columns and rank ${rank}.`
      : '';
  return {
    ...found,
    converged: !shortfall,
    status: (shortfall?.status ?? 'converged') as LeastSquaresResult['status'],
    message: shortfall?.message ?? `x is the least-squares solution.${remark}`,
    residualNorm: weights ? space.norm(weigh(r, weights, r)) : norm,
    relativeResidual: norm === 0 ? 0 : norm / space.norm(b),
    iterations,
    solveMs: elapsedMs,
  };
}

/** The shortest x that minimizes ‖weights∘(b − Ax)‖² + damping²·‖x‖², for any shape and rank. */
export function leastSquares(
  A: Operator,
  b: RightHandSide,
  options: LeastSquaresOptions = {},
): LeastSquaresResult {
  return leastSquaresCall.run([A, b], options);
}

/** `leastSquares` off the event loop. b and the weights are copied before it returns. */
export function leastSquaresAsync(
  A: Operator,
  b: RightHandSide,
  options: LeastSquaresOptions = {},
): Promise<LeastSquaresResult> {
  return leastSquaresCall.runAsync([A, b], options);
}
