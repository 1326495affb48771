// Several solvers' attempts at one right-hand side, kept as one solve.
import type { Session } from '../core/driver.js';
import { outOfSteps } from '../core/progress.js';
import type { IterationInfo, Request } from '../core/request.js';
import type { Outcome, SolveResult } from '../core/result.js';
import type { Solver } from '../core/solver.js';
import type { Vector } from '../core/vector-space.js';
import type { Rung } from './auto-rules.js';

/** Says when an iteration, at its recent rate, would need more than `patience` further steps. */
function stallDetector(patience: number, tolerance: number): (info: IterationInfo) => boolean {
  const window = Math.min(Math.max(Math.ceil(patience / 4), 30), 250);
  const goal = Math.max(tolerance, Number.EPSILON);
  let [before, lowest] = [NaN, Infinity];
  return ({ iteration, relativeResidual }) => {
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
  private iterations = 0;
  private matvecs = 0;
  private solveMs = 0;
  private history: number[] | undefined;
  private readonly x0: Vector | undefined;
  /** The best attempt's iterate, once a later attempt has taken over request.x. */
  private saved: Vector | undefined;

  constructor(readonly request: Request) {
    this.x0 = request.x0?.buffer === request.x.buffer ? request.x0.slice() : request.x0;
  }

  /** Runs a rung's solver. An attempt that is given up has the status 'stagnated'. */
  *run(solver: Solver, rung: Rung): Session<SolveResult> {
    const { request, iterations, solveMs, best } = this;
    if (best) this.saved ??= request.x.slice();
    const patience = rung.kind === 'direct' ? undefined : rung.patience;
    const stalls = patience === undefined ? undefined : stallDetector(patience, request.tolerance);
    // On a singular matrix, a failed attempt may have left a huge null vector in x.
    const goOn = best && best.relativeResidual < 1 && rung.kind === 'iterative';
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
    const result = yield* solver.session({
      ...request,
      x0: goOn ? this.saved : this.x0,
      maxIterations: request.maxIterations - iterations,
      onIteration: (stalls ?? request.onIteration) && observe,
    });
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
    this.matvecs += result.matvecs;
    this.solveMs += result.solveMs;
    if (history) this.history = this.history?.concat(history.slice(1)) ?? history;
    // A least-squares solution is the answer, even if another x has the same residual to rounding.
    const final = result.converged || status === 'least-squares';
    if (!this.best || final || result.relativeResidual <= this.best.relativeResidual) {
      this.best = result;
      this.saved = undefined;
    }
    if (status === 'time-limit' || status === 'stopped') this.ending = { status, message };
    else if (!final && this.iterations >= this.request.maxIterations) {
      this.ending = outOfSteps(this.iterations);
    }
    return result;
  }

  /** The best attempt, with the counts of all of them. */
  result(): SolveResult {
    const { best, iterations, matvecs, solveMs, history, saved, ending } = this;
    if (saved) this.request.x.set(saved);
    const counts = { iterations, matvecs, solveMs, ...(history && { history }) };
    return { ...(best as SolveResult), ...ending, ...counts };
  }
}
