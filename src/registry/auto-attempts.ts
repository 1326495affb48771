// Several solvers' attempts at one right-hand side, kept as one solve.
import { BoundOperator } from '../core/bound-operator.js';
import { Counters } from '../core/counters.js';
import type { Session } from '../core/driver.js';
import { Criterion } from '../core/judging/criterion.js';
import type { LinearOperator } from '../core/operator.js';
import { outOfSteps } from '../core/progress.js';
import type { IterationInfo, Request } from '../core/request.js';
import type { Outcome, SolveResult } from '../core/result.js';
import type { Solver } from '../core/solver.js';
import type { Vector } from '../core/vector-space.js';
import type { IterativeRung, Rung } from './auto-rules.js';

/** An iteration's rate is measured over a quarter of its patience, within these numbers of steps. */
const [shortestWindow, longestWindow] = [30, 250];
/** A probe is judged this many times as often. */
const probeHaste = 4;

/** Says when an iteration, at its recent rate, would need more than `patience` further steps. */
function stallDetector(
  { patience, isProbe }: IterativeRung,
  tolerance: number,
): ((info: IterationInfo) => boolean) | undefined {
  if (patience === undefined) return undefined;
  const usual = Math.min(Math.max(patience / 4, shortestWindow), longestWindow);
  const window = Math.ceil(isProbe ? usual / probeHaste : usual);
  const goal = Math.max(tolerance, Number.EPSILON);
  let [before, lowest] = [NaN, Infinity];
  return ({ iteration, relativeResidual }) => {
    // An estimate that met the goal and rose again had been blind to the small rows.
    if (lowest <= goal && relativeResidual > goal) before = lowest = relativeResidual;
    lowest = Math.min(lowest, relativeResidual);
    if (iteration === 1) before = lowest;
    if (iteration % window !== 0) return false;
    const gain = Math.log(before / lowest);
    before = lowest;
    return window * Math.log(lowest / goal) > patience * gain;
  };
}

export class Attempts {
  /** The attempt with the least residual. */
  best: SolveResult | undefined;
  /** Set once the caller's own limits or callback have ended the solve. */
  ending: Outcome | undefined;
  /** Whether the latest attempt was given up as too slow. */
  gaveUp = false;
  private bestShortfall = Infinity;
  private iterations = 0;
  private readonly counters: Counters;
  private solveMs = 0;
  private history: number[] | undefined;
  private readonly x0: Vector | undefined;
  /** The best attempt's iterate, once a later attempt has taken over request.x. */
  private saved: Vector | undefined;

  constructor(
    private readonly A: LinearOperator,
    readonly request: Request,
  ) {
    this.counters = new Counters(A);
    this.x0 = request.x0?.buffer === request.x.buffer ? request.x0.slice() : request.x0;
  }

  get stepsLeft(): number {
    return this.request.maxIterations - this.iterations;
  }

  /** Runs a rung's solver. An attempt that is given up has the status 'stagnated'. */
  *run(solver: Solver, rung: Rung): Session<SolveResult> {
    const { request, iterations, solveMs, best } = this;
    if (best) this.saved ??= request.x.slice();
    const stalls = rung.kind === 'direct' ? undefined : stallDetector(rung, request.tolerance);
    // On a singular matrix, a failed attempt may have left a huge null vector in x.
    const goOn = this.bestShortfall < 1 && rung.kind === 'iterative';
    const seen = { stall: false };
    const observe = (info: IterationInfo): boolean => {
      const total = {
        ...info,
        iteration: iterations + info.iteration,
        elapsedMs: solveMs + info.elapsedMs,
      };
      if (request.onIteration?.(total) === false) return false;
      seen.stall = stalls?.(info) ?? false;
      return !seen.stall;
    };
    const attempt = {
      ...request,
      x0: goOn ? this.saved : this.x0,
      maxIterations: this.stepsLeft,
      onIteration: (stalls ?? request.onIteration) && observe,
    };
    const result = yield* solver.confirm(attempt, yield* solver.session(attempt));
    this.gaveUp =
      result.status === 'stopped' && !solver.A.space('real').isTrueAnywhere(!seen.stall);
    if (this.gaveUp) {
      result.status = 'stagnated';
      result.message = 'The iteration converges too slowly. Try another preconditioner.';
    }
    return this.record(result);
  }

  /** Counts an attempt whose iterate is in request.x. */
  record(result: SolveResult): SolveResult {
    const { status, message, history } = result;
    this.iterations += result.iterations;
    this.counters.add(result);
    this.solveMs += result.solveMs;
    if (history) this.history = this.history?.concat(history.slice(1)) ?? history;
    // A least-squares solution is the answer, even if another x has the same residual to rounding.
    const final = result.converged || status === 'least-squares';
    const shortfall = final ? 0 : this.counters.during(() => this.shortfallOf(result));
    if (!this.best || shortfall <= this.bestShortfall) {
      [this.best, this.bestShortfall] = [result, shortfall];
      this.saved = undefined;
    }
    if (status === 'time-limit' || status === 'stopped') this.ending = { status, message };
    else if (!final && this.stepsLeft <= 0) {
      this.ending = outOfSteps(this.iterations);
    }
    return result;
  }

  /** The best attempt, with the counts of all of them. */
  result(): SolveResult {
    const { best, iterations, solveMs, history, saved, ending } = this;
    if (saved) this.request.x.set(saved);
    const counts = { iterations, solveMs, ...(history && { history }) };
    return this.counters.stamp({
      ...(best as SolveResult),
      ...(!best?.converged && ending),
      ...counts,
    });
  }

  /** The relative residual, by the criterion where the plain one may be misleading. */
  private shortfallOf({ x, relativeResidual }: SolveResult): number {
    const { A, request } = this;
    const bound = BoundOperator.over(A, request.field);
    const criterion = new Criterion(bound, request.b, request);
    if (!criterion.badScales) return relativeResidual;
    return A.workspace.lend(
      request.b.length,
      (r) => criterion.read(x, r, criterion.residual(r, x)).size / criterion.bNorm,
    );
  }
}
