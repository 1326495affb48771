// The entry points that take a method by id.
import { observed } from '../core/diagnostics.js';
import { complete, type Session } from '../core/driver.js';
import { hasCode } from '../core/errors.js';
import type { RightHandSide } from '../core/input.js';
import { nestedInterrupt, withInterrupt } from '../core/interrupt.js';
import type { MethodDefinition } from '../core/method.js';
import {
  type LinearOperator,
  type Operator,
  operatorFor,
  operatorForMany,
  type OperatorInput,
  throwIfAbortedAnywhere,
  together,
} from '../core/operator.js';
import { checkOption } from '../core/options.js';
import {
  makeRequest,
  makeRequests,
  type ManyRunOptions,
  type Request,
  type RunOptions,
  runSchema,
  splitOptions,
  withDefaults,
} from '../core/request.js';
import type { SolveResult } from '../core/result.js';
import type { Solver } from '../core/solver.js';
import { unsolvedResults } from '../core/unsolved.js';
import { Auto, type AutoOptions } from './auto.js';
import { builder } from './builder.js';
import { type NamedMethodOptions, solverClasses } from './catalogue.js';
import type { RenumberOption } from './renumber.js';

/** `method`, and the options that go with it. */
export type MethodOptions = (NamedMethodOptions | (AutoOptions & { method?: 'auto' })) &
  RenumberOption;
export type MethodId = NonNullable<MethodOptions['method']>;
export type CreateSolverOptions = MethodOptions & Pick<RunOptions, 'fixed'>;
export type SolveOptions = MethodOptions & RunOptions;
export type SolveManyOptions = MethodOptions & ManyRunOptions;

/** Every method, with what it accepts. */
export function methods(): MethodDefinition[] {
  return [Auto, ...solverClasses.values()].map(({ definition }) => structuredClone(definition));
}

/** Sets a method up once, to solve with it often. */
export function createSolver(A: Operator, options: CreateSolverOptions = {}): Solver {
  return builder.createSolver(A, options).remember(builder, options);
}

/** Solves A·x = b. Not converging is a result, so check `converged`. */
export function solve(A: OperatorInput, b: RightHandSide, options: SolveOptions = {}): SolveResult {
  const toRequests = (operator: LinearOperator, run: RunOptions): Request[] => [
    makeRequest(operator, b, run),
  ];
  return together(A, options, () =>
    solveOnce(operatorFor(A, b, options), options, toRequests, ([result]) => result),
  );
}

/** Solves for each right-hand side with one set-up. */
export function solveMany(
  A: OperatorInput,
  columns: readonly RightHandSide[],
  options: SolveManyOptions = {},
): SolveResult[] {
  const toRequests = (operator: LinearOperator, run: ManyRunOptions): Request[] =>
    makeRequests(operator, columns, run);
  return together(A, { columns, options }, () =>
    solveOnce(operatorForMany(A, columns, options), options, toRequests, (results) => results),
  );
}

/** Checks the input, then sets up, solves and frees, all under one signal and one time limit. */
function solveOnce<Options extends RunOptions | ManyRunOptions, Result>(
  operator: LinearOperator,
  options: MethodOptions & Options,
  toRequests: (A: LinearOperator, options: Options) => Request[],
  toResult: (results: SolveResult[]) => Result,
): Result {
  checkOption('options', options, { type: 'object' });
  const [given, methodOptions] = splitOptions(options, runSchema);
  const run = withDefaults({}, given);
  const requests = toRequests(operator, run as Options);
  const session = setUpAndSolve(operator, { ...methodOptions, tolerance: run.tolerance }, requests);
  return observed(options.method ?? 'auto', operator, () => {
    const result = toResult(withInterrupt(nestedInterrupt(run), () => complete(session)));
    throwIfAbortedAnywhere(operator, run.signal, result);
    return result;
  });
}

/** A one-shot solve under the interrupt in force. One that cuts set-up short leaves x at x0. */
export function* setUpAndSolve(
  A: LinearOperator,
  options: MethodOptions,
  requests: readonly Request[],
): Session<SolveResult[]> {
  const startedAt = performance.now();
  try {
    const indices = requests.at(0)?.fixed?.indices;
    const isAuto = (options.method ?? 'auto') === 'auto';
    const known = { ...(isAuto && { expectedSolves: requests.length }), ...options };
    using solver = builder.createSolver(A, indices ? { ...known, fixed: { indices } } : known);
    if (requests.length === 1) return [yield* solver.answer(requests[0])];
    return yield* solver.answerMany(requests);
  } catch (error) {
    if (!hasCode(error, 'ERR_INTERRUPTED')) throw error;
    return unsolvedResults(A, options.method ?? 'auto', requests, performance.now() - startedAt);
  }
}
