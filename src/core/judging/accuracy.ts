// The error in a finished solve's x. Its residual is found in twice the precision, and solving for
// that gives the error itself (Demmel, Hida, Kahan, Li, Mukherjee and Riedy 2006).
import { BoundOperator } from '../bound-operator.js';
import { Counters } from '../counters.js';
import type { Session } from '../driver.js';
import type { LinearOperator } from '../operator.js';
import { Progress } from '../progress.js';
import { defaultSteps, defaultTolerance, type Request } from '../request.js';
import type { SolveResult } from '../result.js';
import type { Vector } from '../vector-space.js';
import { Criterion } from './criterion.js';
import { largest } from './weights.js';

/** A system that has been solved, and can be solved for another right-hand side. */
export interface Solvable {
  A: LinearOperator;
  /** It is A*·x = b. */
  adjoint?: boolean;
  solve(request: Request): Session<SolveResult>;
}

/** Each correction must halve the one before, and in practice gains several digits. */
const mostCorrections = 12;
/** The loosest solve whose correction still says how large the error is. */
const loosestCorrection = 1e-2;
/** A correction is itself inexact, and an estimate should err on the high side. */
const margin = 2;

const rightToRounding =
  'x is as accurate as double precision allows: refinement shows that its error meets the ' +
  'tolerance, and only rounding is left in the residual.';

/** Turns a stagnation into convergence if rounding alone caused it, and x is shown to be right. */
export function* confirmed(
  system: Solvable,
  request: Request,
  result: SolveResult,
): Session<SolveResult> {
  const isOpen = result.status === 'stagnated' && request.isBalanced && !request.isCorrection;
  if (!isOpen || !system.A.rowSummary || isSingular(system.A, result)) return result;
  return yield* withCosts(system, result, refined(system, request, result));
}

function* refined(system: Solvable, request: Request, result: SolveResult): Session<SolveResult> {
  using errors = new ErrorSearch(system, request, result);
  const { criterion, x, r } = errors;
  const rounding = criterion.roundingOf(x, r, criterion.residual(r, x));
  if (rounding === undefined) return result;

  // With this tolerance x + d, taken exactly, meets the caller's. x is then merely its rounding.
  const goal = Math.max(request.tolerance, defaultTolerance);
  const tolerance = Math.min(goal / rounding, loosestCorrection) / 10;
  const progress = new Progress(request, criterion.space, result);
  const onIteration = (): boolean => {
    progress.step(result.relativeResidual);
    return progress.limit() === undefined;
  };
  let [error, isShown] = [Infinity, false];
  for (let k = 0; k < mostCorrections && !isShown && !progress.limit(); k++) {
    const before = error;
    const limits = { tolerance, maxIterations: progress.stepsLeft, onIteration };
    const { converged } = yield* errors.findCorrection(limits);
    error = errors.relativeSize();
    if (!(error < before / 2)) break;
    isShown = converged && error <= goal;
    // A residual that has met a strict tolerance is not put at risk for the last digits.
    if (!isShown || request.forgivesRounding) errors.correct();
  }

  const counted = { ...result, iterations: progress.iterations };
  if (progress.history) counted.history = progress.history;
  const norm = isShown ? criterion.residual(r, x) : NaN;
  if (!isShown || !(request.forgivesRounding || norm <= criterion.target)) {
    return { ...counted, ...(!isShown && progress.limit()) };
  }
  return {
    ...counted,
    x: criterion.domain.copy(result.x, x),
    converged: true,
    status: 'converged',
    message: rightToRounding,
    relativeResidual: norm / criterion.bNorm,
    backwardError: criterion.backwardError(x, r),
  };
}

/** Adds `errorEstimate`. x stays as it is, and the steps that this takes are not counted. */
export function* withErrorEstimate(
  system: Solvable,
  request: Request,
  result: SolveResult,
): Session<SolveResult> {
  if (isSingular(system.A, result)) return { ...result, errorEstimate: 1 };
  return yield* withCosts(system, result, estimated(system, request, result));
}

function* estimated(system: Solvable, request: Request, result: SolveResult): Session<SolveResult> {
  using errors = new ErrorSearch(system, request, result);
  const maxIterations = Math.max(defaultSteps(errors.criterion.domain), 2 * result.iterations);
  const found = yield* errors.findCorrection({ tolerance: defaultTolerance, maxIterations });
  const isFit = found.status === 'least-squares' && system.A.rows !== system.A.cols;
  const isFound = found.converged || isFit || found.relativeResidual <= loosestCorrection;
  errors.correct();
  const errorEstimate = margin * errors.relativeSize();
  const isKnown = errorEstimate < Infinity && (isFound || errorEstimate > 1);
  return { ...result, errorEstimate: isKnown ? errorEstimate : 1 };
}

/** The outcome of further work on a result, with the counts and the time of both. */
function* withCosts(
  { A }: Solvable,
  result: SolveResult,
  work: Session<SolveResult>,
): Session<SolveResult> {
  const [counters, startedAt] = [new Counters(A).add(result), performance.now()];
  const outcome = yield* counters.watch(work);
  return counters.stamp({ ...outcome, solveMs: result.solveMs + performance.now() - startedAt });
}

function isSingular(A: LinearOperator, { rank = A.rows }: SolveResult): boolean {
  return A.rows === A.cols && (rank < A.rows || A.evidentSingularity() !== undefined);
}

/** A copy of x, and the corrections d that solve A·d = b − A·x. */
class ErrorSearch implements Disposable {
  readonly criterion: Criterion;
  readonly x: Vector;
  readonly r: Vector;
  private readonly d: Vector;

  constructor(
    private readonly system: Solvable,
    private readonly request: Request,
    result: SolveResult,
  ) {
    const { A, adjoint } = system;
    const bound = BoundOperator.over(A, request.field);
    this.criterion = new Criterion(bound, request.b, request, adjoint);
    const { space, domain } = this.criterion;
    this.x = domain.copy(A.workspace.borrow(domain.length), result.x);
    this.r = A.workspace.borrow(space.length);
    this.d = A.workspace.borrow(domain.length);
  }

  findCorrection(
    limits: Pick<Request, 'tolerance' | 'maxIterations' | 'onIteration'>,
  ): Session<SolveResult> {
    const { field, isBalanced } = this.request;
    const kind = { isBalanced, forgivesRounding: isBalanced, isCorrection: true };
    const sides = { b: this.preciseResidual(), x: this.d, field, absoluteTolerance: 0 };
    return this.system.solve({ ...sides, ...kind, ...limits });
  }

  /** ‖d‖∞/‖x‖∞. */
  relativeSize(): number {
    const sizeOf = (v: Vector): number => largest(this.criterion.domain, this.request.field, v);
    const size = sizeOf(this.d);
    return size === 0 ? 0 : size / sizeOf(this.x);
  }

  correct(): void {
    this.criterion.domain.combine(this.x, 1, this.x, 1, this.d);
  }

  [Symbol.dispose](): void {
    for (const vector of [this.x, this.r, this.d]) this.system.A.workspace.giveBack(vector);
  }

  private preciseResidual(): Vector {
    const { criterion, x, r } = this;
    const { A, adjoint = false } = this.system;
    const { space } = criterion;
    const isDone = A.workspace.lend(r.length, (low) => {
      const high = space.copy(r, this.request.b);
      if (!A.subtractPrecisely(x, { high, low: space.zero(low) }, adjoint)) return false;
      return space.isFinite(space.combine(r, 1, high, 1, low));
    });
    if (!isDone) criterion.residual(r, x);
    return r;
  }
}
