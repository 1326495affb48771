// The entry points that take a method by id.
import { observed } from '../core/diagnostics.js';
import { complete, drive, type Session } from '../core/driver.js';
import { BoundOperator } from '../core/bound-operator.js';
import { hasCode, SkewsolveError } from '../core/errors.js';
import type { VectorInput } from '../core/input.js';
import { nestedInterrupt, withInterrupt } from '../core/interrupt.js';
import { type MethodDefinition, type SolverOptions, solverSchema } from '../core/method.js';
import {
  asOperator,
  type LinearOperator,
  type Operator,
  throwIfAbortedAnywhere,
  together,
} from '../core/operator.js';
import { checkOption } from '../core/options.js';
import { interruptedOutcome } from '../core/progress.js';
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
import { services } from '../core/services.js';
import type { Solver } from '../core/solver.js';
import { Workspace } from '../core/workspace.js';
import { Auto } from './auto.js';
import {
  type NamedMethodOptions,
  preconditionerFactory,
  solverClass,
  solverClasses,
} from './catalogue.js';

/** `method`, and the options that go with it. */
export type MethodOptions = NamedMethodOptions | (SolverOptions & { method?: 'auto' });
export type MethodId = NonNullable<MethodOptions['method']>;
export type SolveOptions = MethodOptions & RunOptions;
export type SolveManyOptions = MethodOptions & ManyRunOptions;

/** Every method, with what it accepts. */
export function methods(): MethodDefinition[] {
  return [Auto, ...solverClasses.values()].map(({ definition }) => structuredClone(definition));
}

/** Sets a method up once, to solve with it often. */
export function createSolver(A: Operator, options: MethodOptions = {}): Solver {
  return together(A, options, () => {
    checkOption('options', options, { type: 'object' });
    const { method = 'auto', ...rest } = options;
    if (method === 'auto') refuseMethodOptions(rest);
    return new (method === 'auto' ? Auto : solverClass(method))(A, rest);
  });
}

/** The nearest option of 'auto' would be a poor hint for one that another method has. */
function refuseMethodOptions(options: object): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || Object.hasOwn(solverSchema, name)) continue;
    const owners = [...solverClasses].filter(([, { definition }]) =>
      Object.hasOwn(definition.options, name),
    );
    if (owners.length === 0 || Object.hasOwn(Auto.definition.options, name)) continue;
    const ids = owners.map(([id]) => `'${id}'`).join(', ');
    const message = `Unknown 'auto' option '${name}'. Set method to one that has it: ${ids}.`;
    throw new SkewsolveError('ERR_UNKNOWN_OPTION', message);
  }
}

/** Solves A·x = b. Not converging is a result, so check `converged`. */
export function solve(A: Operator, b: VectorInput, options: SolveOptions = {}): SolveResult {
  const toRequests = (operator: LinearOperator, run: RunOptions): Request[] => [
    makeRequest(operator, b, run),
  ];
  return together(A, options, () => solveOnce(A, options, toRequests, ([result]) => result));
}

/** Solves for each right-hand side with one set-up. */
export function solveMany(
  A: Operator,
  columns: readonly VectorInput[],
  options: SolveManyOptions = {},
): SolveResult[] {
  const toRequests = (operator: LinearOperator, run: ManyRunOptions): Request[] =>
    makeRequests(operator, columns, run);
  return together(A, { columns, options }, () =>
    solveOnce(A, options, toRequests, (results) => results),
  );
}

/** Checks the input, then sets up, solves and frees, all under one signal and one time limit. */
function solveOnce<Options extends RunOptions | ManyRunOptions, Result>(
  A: Operator,
  options: MethodOptions & Options,
  toRequests: (A: LinearOperator, options: Options) => Request[],
  toResult: (results: SolveResult[]) => Result,
): Result {
  const operator = asOperator(A);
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
    using solver = createSolver(A, options);
    if (requests.length === 1) return [yield* solver.session(requests[0])];
    return yield* solver.sessionMany(requests);
  } catch (error) {
    if (!hasCode(error, 'ERR_INTERRUPTED')) throw error;
    return unsolvedResults(A, options.method ?? 'auto', requests, performance.now() - startedAt);
  }
}

export function unsolvedResults(
  A: LinearOperator,
  method: string,
  requests: readonly Request[],
  setupMs = 0,
): SolveResult[] {
  const used = { method, preconditioner: 'none', setupMs };
  return requests.map((request) => ({ ...unsolved(A, request), ...used }));
}

/** The verdict on the initial guess, for a solve that was interrupted before it could start. */
function unsolved(
  A: LinearOperator,
  request: Request,
): Omit<SolveResult, 'method' | 'preconditioner' | 'setupMs'> {
  const bound = new BoundOperator(A, A.space(request.field), A.space(request.field, 'cols'));
  const steps = (): never => {
    throw new Error('No step was allowed.');
  };
  const idle = { A: bound, M: undefined, workspace: new Workspace(), patience: 1, steps };
  const verdict = complete(drive(idle, { ...request, maxIterations: 0 }));
  return verdict.converged ? verdict : { ...verdict, ...interruptedOutcome() };
}

services.createSolver = createSolver;
services.buildPreconditioner = (id, A, settings) => {
  const factory = preconditionerFactory(id);
  return A.buildPreconditioner((part) => factory(part, { ...settings }));
};
