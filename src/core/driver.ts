// The one loop that runs every method. It owns the tolerance, the limits and the verdict, and it
// believes no estimate until it has recomputed b − Ax.
import type { BoundOperator } from './bound-operator.js';
import { hasCode } from './errors.js';
import { EstimateWatch } from './estimate-watch.js';
import type { Preconditioner } from './preconditioner.js';
import { interruptedOutcome, Progress } from './progress.js';
import type { Request } from './request.js';
import { breakdown, convergedOutcome, type Outcome, type SolveResult } from './result.js';
import { Run, type Steps } from './run.js';
import { unitScale } from './scalar.js';
import type { Vector } from './vector-space.js';
import type { Workspace } from './workspace.js';

/** Work that pauses after each step, so that its caller can run it at once or in slices. */
export type Session<Result> = Generator<undefined, Result, undefined>;

export function complete<Result>(session: Session<Result>): Result {
  for (;;) {
    const next = session.next();
    if (next.done) return next.value;
  }
}

export interface Driven {
  A: BoundOperator;
  M: Preconditioner | undefined;
  workspace: Workspace;
  /** How many cycles in a row may fail to lower the residual before that counts as stagnation. */
  patience: number;
  steps(run: Run): Steps;
}

/** The part of a result that does not depend on which solver ran. */
export type Verdict = Omit<SolveResult, 'method' | 'preconditioner' | 'setupMs'>;

/** Methods square their vectors, so a b outside this range is first scaled by a power of two. */
export const safeNorm = 2 ** 64;
/** Growth of the residual, from the start of the solve, that counts as divergence. */
export const divergence = 1e12;

/** A relative residual this small is rounding error, and no sign that b is outside A's range. */
const roundingLevel = 2 ** -46;

export const diverged: Outcome = {
  status: 'diverged',
  message:
    'The iteration diverged, and x is the best iterate seen. ' +
    "Try another preconditioner, the method 'gmres', or a direct method.",
};
export const stagnated: Outcome = {
  status: 'stagnated',
  message:
    'The residual has stopped falling. If it is near rounding level, raise the tolerance; ' +
    'otherwise use a stronger preconditioner, a longer restart or a direct method.',
};
export const outOfRange = breakdown(
  'The solution is outside the range of doubles. Rescale A or b.',
);

export function* drive(method: Driven, request: Request): Session<Verdict> {
  const driver = new Driver(method, request);
  try {
    return yield* driver.solve();
  } finally {
    driver.end();
  }
}

class Driver {
  private readonly A: BoundOperator;
  private readonly progress: Progress;
  private readonly x: Vector;
  private readonly borrowed: Vector[] = [];
  private b: Vector;
  private bNorm = 0;
  private target = 0;
  /** b − Ax and its norm, for the current x whenever no cycle is running. */
  private r: Vector;
  private norm = 0;
  private initialNorm = 0;
  private spare: Vector | undefined;
  /** The best iterate kept so far, by a true norm or an estimate. Undefined stands for zero. */
  private best: Vector | undefined;
  private bestNorm = Infinity;
  /** The operator's count of products, less those of this solve. */
  private otherProducts: number;

  constructor(
    private readonly method: Driven,
    private readonly request: Request,
  ) {
    this.A = method.A;
    this.progress = new Progress(request, this.A.space);
    this.x = request.x;
    this.b = request.b;
    this.r = this.borrow(request.b.length);
    this.otherProducts = this.A.operator.products;
  }

  *solve(): Session<Verdict> {
    const { space, domain } = this.A;
    const { x0, tolerance, absoluteTolerance } = this.request;
    const givenNorm = space.norm(this.b);
    const extreme = givenNorm > safeNorm || (givenNorm > 0 && givenNorm < 1 / safeNorm);
    const scale = extreme ? unitScale(givenNorm) : 1;
    if (extreme) this.b = space.combine(this.borrow(space.length), scale, this.b);
    this.bNorm = extreme ? space.norm(this.b) : givenNorm;
    this.target = Math.max(tolerance * this.bNorm, absoluteTolerance * scale);
    this.start(givenNorm === 0 ? undefined : x0, scale);

    let outcome = yield* this.iterate();
    const outsideRange = outcome?.status === 'singular' || outcome?.status === 'least-squares';
    if (outsideRange && this.norm <= roundingLevel * this.bNorm) outcome = stagnated;

    if (extreme) {
      // Scaling back is exact unless x leaves the range of doubles, so judge what is returned.
      const wasConverged = this.norm <= this.target;
      if (!domain.isFinite(domain.combine(this.x, 1 / scale, this.x))) domain.zero(this.x);
      this.norm = this.residualOf(
        domain.combine(this.borrow(domain.length), scale, this.x),
        this.r,
      );
      if (wasConverged && this.norm > this.target) outcome = outOfRange;
    }
    return this.verdict(outcome);
  }

  end(): void {
    for (const vector of this.borrowed.splice(0)) this.method.workspace.giveBack(vector);
  }

  private start(x0: Vector | undefined, scale: number): void {
    const { domain } = this.A;
    this.norm = NaN;
    if (x0) {
      domain.combine(domain.copy(this.x, x0), scale, this.x);
      this.norm = this.residualOf(this.x, this.r);
    }
    // A guess this far off holds no digit of the solution, and squaring its residual may overflow.
    if (this.norm <= safeNorm * this.bNorm) this.keepIfBest(this.x, this.norm);
    else this.startFromZero();
    this.initialNorm = this.bestNorm = this.norm;
    this.progress.history?.push(this.relative(this.norm));
  }

  private startFromZero(): void {
    this.A.domain.zero(this.x);
    this.A.space.copy(this.r, this.b);
    this.norm = this.bNorm;
  }

  private *iterate(): Session<Outcome | undefined> {
    let lowest = this.norm;
    let fruitlessCycles = 0;
    while (this.norm > this.target) {
      const limit = this.progress.limit();
      if (limit) return limit;
      const { outcome, drifted } = yield* this.cycle();
      if (this.norm <= this.target) break;
      if (
        outcome === diverged ||
        outcome?.status === 'singular' ||
        !(this.norm < divergence * this.initialNorm)
      ) {
        this.restoreBest();
        return outcome ?? diverged;
      }
      if (outcome) return outcome;

      // After an estimate has misled, only a real gain justifies another cycle.
      const gained = this.norm < lowest * (drifted ? 0.5 : 1 - 1e-9);
      fruitlessCycles = gained ? 0 : fruitlessCycles + (drifted ? this.method.patience / 2 : 1);
      lowest = Math.min(lowest, this.norm);
      this.keepIfBest(this.x, this.norm);
      if (fruitlessCycles >= this.method.patience && this.progress.stepsLeft > 0) {
        this.restoreBest();
        return stagnated;
      }
    }
    return undefined;
  }

  /** Runs the method from the true residual until it ends or misleads, and updates r and norm. */
  private *cycle(): Session<{ outcome?: Outcome | undefined; drifted: boolean }> {
    const { A, b, x, r, progress, target, method } = this;
    const { stepsLeft, iterations } = progress;
    const { tolerance, unverified } = this.request;
    const residualNorm = this.norm;
    const run = new Run(
      { A, M: method.M, b, x, r, residualNorm, target, tolerance, stepsLeft, iterations },
      method.workspace,
    );
    const steps = method.steps(run);
    const watch = new EstimateWatch(target, residualNorm, this.bNorm);
    let outcome: Outcome | undefined;
    let drifted = false;
    try {
      for (let next = advance(steps); ; next = advance(steps)) {
        if (next.done) {
          outcome = next.value;
          break;
        }
        const estimate = next.value;
        const before = A.operator.products;
        progress.step(this.relative(estimate));
        yield;
        this.otherProducts += A.operator.products - before;
        if (!(estimate < divergence * this.initialNorm)) {
          outcome = diverged;
          break;
        }
        outcome = progress.limit();
        if (unverified && (outcome || estimate <= target)) {
          run.formIterate?.(x);
          this.norm = estimate;
          return { outcome, drifted };
        }
        if (outcome) break;

        if (estimate <= watch.trigger) {
          const norm = this.checkIterate(run);
          if (norm <= target) return { drifted };
          drifted = watch.hasDrifted(estimate, norm);
        } else {
          drifted = watch.hasLevelledOff(estimate);
          if (estimate < this.bestNorm / 10 && !run.formIterate) this.keepIfBest(x, estimate);
        }
        if (drifted) break;
      }
      run.formIterate?.(x);
      this.norm = A.domain.isFinite(x) ? this.residualOf(x, r) : NaN;
      return { outcome, drifted };
    } finally {
      steps.return(undefined);
      run.end();
    }
  }

  /** The true residual norm in mid-cycle. If it meets the target, x becomes that iterate. */
  private checkIterate(run: Run): number {
    const { domain, space } = this.A;
    let iterate = this.x;
    if (run.formIterate) {
      iterate = domain.copy((this.spare ??= this.borrow(domain.length)), this.x);
      run.formIterate(iterate);
    }
    const norm = this.method.workspace.lend(space.length, (r) => this.residualOf(iterate, r));
    if (!domain.isFinite(iterate)) return NaN;
    if (norm <= this.target) {
      domain.copy(this.x, iterate);
      this.norm = norm;
    }
    return norm;
  }

  private keepIfBest(x: Vector, norm: number): void {
    if (!(norm < this.bestNorm)) return;
    this.best = this.A.domain.copy(this.best ?? this.borrow(x.length), x);
    this.bestNorm = norm;
  }

  /** Ends with the best of the current iterate, the one kept and zero, by their true residuals. */
  private restoreBest(): void {
    const { domain } = this.A;
    const kept = this.best && domain.isFinite(this.best) ? this.best : undefined;
    const keptNorm = kept ? this.residualOf(kept, this.r) : NaN;
    if (kept && !(this.norm <= keptNorm)) {
      domain.copy(this.x, kept);
      this.norm = keptNorm;
    }
    if (!(this.norm <= this.bNorm)) this.startFromZero();
  }

  private verdict(outcome: Outcome | undefined): Verdict {
    const { iterations, history, elapsedMs } = this.progress;
    const converged = this.norm <= this.target;
    const { status, message } = converged ? convergedOutcome : (outcome ?? stagnated);
    return {
      x: this.x,
      converged,
      status,
      message,
      relativeResidual: this.relative(this.norm),
      iterations,
      matvecs: this.A.operator.products - this.otherProducts,
      solveMs: elapsedMs,
      ...(history && { history }),
    };
  }

  private residualOf(x: Vector, r: Vector): number {
    return this.A.update(r, -1, x, 1, this.b);
  }

  private relative(norm: number): number {
    return this.bNorm === 0 ? 0 : norm / this.bNorm;
  }

  private borrow(length: number): Vector {
    const vector = this.method.workspace.borrow(length);
    this.borrowed.push(vector);
    return vector;
  }
}

/** The next step. An interrupt inside it, in a factorization say, ends the method. */
export function advance<Step>(
  steps: Generator<Step, Outcome | undefined, undefined>,
): IteratorResult<Step, Outcome | undefined> {
  try {
    return steps.next();
  } catch (error) {
    if (!hasCode(error, 'ERR_INTERRUPTED')) throw error;
    return { done: true, value: interruptedOutcome() };
  }
}
