// The one judge of a solve. It owns the tolerance, the limits, the best iterate and the verdict, and
// it believes no estimate until it has recomputed b − Ax. The loops that run methods only report to it.
import type { BoundOperator } from '../bound-operator.js';
import type { Counters } from '../counters.js';
import { Progress } from '../progress.js';
import type { Request } from '../request.js';
import { convergedOutcome, diverged, type Outcome, outOfRange, stagnated } from '../result.js';
import type { SolveResult } from '../result.js';
import { unitScale } from '../scalar.js';
import type { Vector } from '../vector-space.js';
import type { Loan } from '../workspace.js';
import { Criterion, type Reading, roundingLevel } from './criterion.js';
import { EstimateWatch } from './estimate-watch.js';

/** The part of a result that does not depend on which solver ran. */
export type Verdict = Omit<SolveResult, 'method' | 'preconditioner' | 'setupMs'>;

export interface JudgeRules {
  /** How many cycles in a row may fail to lower the residual before that counts as stagnation. */
  patience: number;
  /** The system is A*·x = b. */
  adjoint?: boolean;
  /** Which iterate to return when a limit ends the solve. Default: the latest. */
  atLimit?: 'best' | 'latest';
  /** Where the iterate is held. Default: in request.x. */
  x?: Vector;
}

/** What a step means for its cycle. A 'spent' method must start again from the true residual. */
export type Ruling = 'go-on' | 'met' | 'spent';

/** How a loop shows the judge an iterate in mid-cycle. */
export interface StepView {
  /** The latest iterate. It is x itself if `isCurrent`, and may otherwise be costly to form. */
  iterate(): Vector;
  isCurrent: boolean;
  /** Lends a vector for a residual. */
  lend<T>(use: (r: Vector) => T): T;
}

/** Methods square their vectors, so a b outside this range is first scaled by a power of two. */
export const safeNorm = 2 ** 64;
/** Growth of the residual, from the start of the solve, that counts as divergence. */
const divergence = 1e12;
/** An estimate that is this many times too low is blind to some rows, and not merely hopeful. */
const blindness = 1e3;

export class Judge {
  readonly progress: Progress;
  readonly criterion: Criterion;
  /** b, x and r are held multiplied by this power of two. */
  readonly scale: number;
  readonly b: Vector;
  readonly x: Vector;
  /** b − Ax, whenever no cycle is running. */
  r: Vector;
  /** How many cycles in a row have led to no gain. */
  fruitless = 0;
  private reading!: Reading;
  /** Whether r and the reading are those of the present x. */
  private isVerified = true;
  private readonly initialSize: number;
  private lowestSize: number;
  private readonly lowestParts: number[] = [];
  /** The best iterate by its true residual. Undefined stands for zero. */
  private best: Vector | undefined;
  private bestSize = Infinity;
  /** An iterate that only its estimate says is better still. */
  private promising: Vector | undefined;
  private promisedSize = Infinity;
  private watch: EstimateWatch | undefined;
  /** What turns the estimates of this cycle into sizes. */
  private unit = 1;
  private estimate = NaN;
  private backwardError: number | undefined;

  constructor(
    private readonly A: BoundOperator,
    readonly request: Request,
    private readonly rules: JudgeRules,
    private readonly loan: Loan,
  ) {
    const space = rules.adjoint ? A.domain : A.space;
    this.progress = new Progress(request, space);
    this.x = rules.x ?? request.x;
    this.r = loan.borrow(space.length);
    const givenNorm = space.norm(request.b);
    const extreme = givenNorm > safeNorm || (givenNorm > 0 && givenNorm < 1 / safeNorm);
    this.scale = extreme ? unitScale(givenNorm) : 1;
    this.b = extreme ? space.combine(loan.borrow(space.length), this.scale, request.b) : request.b;
    const absoluteTolerance = request.absoluteTolerance * this.scale;
    this.criterion = extreme
      ? new Criterion(A, this.b, { ...request, absoluteTolerance }, rules.adjoint)
      : new Criterion(A, this.b, request, rules.adjoint, givenNorm);

    this.start(givenNorm === 0 ? undefined : request.x0);
    this.initialSize = this.lowestSize = this.bestSize = this.reading.size;
    this.progress.history?.push(this.relative(this.reading.norm));
  }

  /** ‖r‖. */
  get norm(): number {
    return this.reading.norm;
  }

  /** The factor by which the residual must still fall. */
  get fall(): number {
    return this.criterion.target / this.reading.size;
  }

  /** Whether no further step is wanted. */
  get isMet(): boolean {
    if (this.reading.size <= this.criterion.target && !this.isVerified) this.verify();
    return this.reading.size <= this.criterion.target;
  }

  relative(norm: number): number {
    return this.criterion.bNorm === 0 ? 0 : norm / this.criterion.bNorm;
  }

  /** Readies r for a method to start from, and returns its norm and the norm to aim for. */
  beginCycle(): { residualNorm: number; target: number } {
    const { criterion, x, r } = this;
    const { norm, size } = this.reading;
    // From x = 0 there is nothing to drop, and r is b.
    const hasMoved = norm !== criterion.bNorm || size !== norm;
    const left = criterion.badScales && hasMoved ? criterion.dropRounding(x, r, norm) : norm;
    const residualNorm = left > 0 ? left : criterion.residual(r, x);
    this.unit = size / residualNorm;
    this.watch = new EstimateWatch(criterion.target, size, criterion.bNorm);
    this.lowestSize = Math.min(this.lowestSize, size);
    this.isVerified = false;
    return { residualNorm, target: criterion.target / this.unit };
  }

  /** Counts a step, after which the method estimates ‖r‖ at this. */
  count(estimate: number, isExact = false): void {
    this.estimate = isExact ? estimate : estimate * this.unit;
    this.progress.step(this.relative(this.estimate));
  }

  /** Why the solve must end after the step just counted, if it must. */
  ending(): Outcome | undefined {
    return this.estimate < divergence * this.initialSize ? this.progress.limit() : diverged;
  }

  /** For an inner solve: takes the latest estimate on trust if it suffices, or must. */
  trustsEstimate(isEnding: boolean): boolean {
    const converged = this.estimate <= this.criterion.target;
    if (!this.request.unverified || !(converged || isEnding)) return false;
    this.reading = { norm: this.estimate, size: this.estimate, converged };
    return (this.isVerified = true);
  }

  /** Rules on the step just counted. If that is 'met', x is its iterate. */
  rule(view: StepView): Ruling {
    const { criterion, estimate } = this;
    const watch = this.watch as EstimateWatch;
    if (estimate > watch.trigger) {
      const isPromising = estimate < Math.min(this.bestSize, this.promisedSize) / 10;
      if (isPromising && view.isCurrent && this.x === this.request.x) {
        this.promising = criterion.domain.copy(
          this.promising ?? this.loan.borrow(this.x.length),
          this.x,
        );
        this.promisedSize = estimate;
      }
      return watch.hasLevelledOff(estimate) ? 'spent' : 'go-on';
    }
    const iterate = view.iterate();
    return view.lend((r) => {
      const reading = criterion.read(iterate, r, criterion.residual(r, iterate));
      if (reading.size <= criterion.target) {
        criterion.domain.copy(this.x, iterate);
        [this.reading, this.isVerified] = [reading, true];
        this.backwardError = this.findBackwardError(r);
        return 'met';
      }
      const isBlind = criterion.badScales !== undefined && reading.size > blindness * estimate;
      return isBlind || watch.hasDrifted(estimate, reading.size) ? 'spent' : 'go-on';
    });
  }

  /** Judges the present x. A method that has itself recomputed r gives its norm. */
  verify(norm = this.criterion.residual(this.r, this.x)): void {
    this.reading = this.criterion.read(this.x, this.r, norm);
    this.isVerified = true;
    this.backwardError = undefined;
  }

  /** Ends a cycle that gave up with `outcome`, if it did. Returns why there must be no other. */
  endCycle(outcome: Outcome | undefined, wasSpent: boolean): Outcome | undefined {
    if (!this.isVerified) this.verify();
    if (this.isMet) return undefined;
    const { size } = this.reading;
    if (!(size < divergence * this.initialSize)) return outcome ?? diverged;
    if (outcome) return outcome;
    this.keepIfBest();
    // After an estimate has misled, only a real gain justifies another cycle.
    const gained = this.hasGainedInPart() || size < this.lowestSize * (wasSpent ? 0.5 : 1 - 1e-9);
    this.lowestSize = Math.min(this.lowestSize, size);
    const { patience } = this.rules;
    this.fruitless = gained ? 0 : this.fruitless + (wasSpent ? patience / 2 : 1);
    if (this.fruitless < patience || this.progress.stepsLeft === 0) return undefined;
    // In an operator without entries, rows of great size may be the cause.
    if (this.request.forgivesRounding && this.criterion.probe()) this.verify();
    return this.reading.size <= this.criterion.target ? undefined : stagnated;
  }

  /** Takes a change to x and r that no cycle of its own made, and believes r. */
  follow(mostGrowth: number): void {
    const norm = this.criterion.space.norm(this.r);
    [this.reading, this.isVerified] = [{ norm, size: norm, converged: false }, false];
    if (!(norm < mostGrowth * this.initialSize)) this.startOver();
    else if (this.criterion.badScales) this.verify();
    this.keepIfBest();
  }

  /** Goes back to `x`, or else to the best iterate, and gives the method its patience anew. */
  startOver(x?: Vector): void {
    if (x) this.moveTo(x);
    else this.restoreBest();
    this.verify();
    this.lowestSize = this.reading.size;
    this.fruitless = 0;
  }

  /** Ends the solve, with the answer in request.x. */
  conclude(given: Outcome | undefined, counters: Counters): Verdict {
    if (!this.isVerified) this.verify();
    let outcome = given ?? stagnated;
    if (!this.isMet && this.wantsBest(outcome)) this.restoreBest();
    const isOutsideRange = outcome.status === 'singular' || outcome.status === 'least-squares';
    const isRounding = this.reading.size <= roundingLevel * this.criterion.bNorm;
    if (this.isMet || (isOutsideRange && isRounding)) outcome = stagnated;

    const wasConverged = this.reading.converged;
    this.deliver();
    const { converged, norm } = this.reading;
    if (wasConverged && !converged) outcome = outOfRange;
    const { status, message } = converged ? convergedOutcome(this.singularity()) : outcome;
    const { iterations, history, elapsedMs } = this.progress;
    const verdict: Verdict = {
      x: this.request.x,
      converged,
      status,
      message,
      relativeResidual: this.relative(norm),
      backwardError: this.backwardError ?? this.findBackwardError(this.r),
      iterations,
      matvecs: 0,
      solveMs: elapsedMs,
    };
    if (history) verdict.history = history;
    return counters.stamp(verdict);
  }

  private start(x0: Vector | undefined): void {
    const { domain, bNorm } = this.criterion;
    if (x0) {
      domain.combine(domain.copy(this.x, x0), this.scale, this.x);
      this.verify();
    }
    // A guess this far off holds no digit of the solution, and squaring its residual may overflow.
    if (x0 && this.reading.size <= safeNorm * bNorm) this.keepIfBest();
    else this.moveToZero();
  }

  /** Whether any of the norms has fallen tenfold, as the scales are worked through in turn. */
  private hasGainedInPart(): boolean {
    const { lowestParts, criterion } = this;
    let gained = false;
    for (const [k, part] of (this.reading.parts ?? []).entries()) {
      const lowest = lowestParts.at(k) ?? this.initialSize;
      gained ||= part < lowest / 10 && lowest > Number.EPSILON * criterion.target;
      lowestParts[k] = Math.min(lowest, part);
    }
    return gained && criterion.badScales !== undefined;
  }

  private wantsBest({ status }: Outcome): boolean {
    if (status === 'stagnated' || status === 'diverged' || status === 'singular') return true;
    const isLost = !(this.reading.size < divergence * this.initialSize);
    return isLost || this.rules.atLimit === 'best';
  }

  private keepIfBest(): void {
    if (!(this.reading.size < this.bestSize)) return;
    const { x, request } = this;
    this.best ??= x === request.x ? this.loan.borrow(x.length) : request.x;
    this.criterion.domain.copy(this.best, x);
    this.bestSize = this.reading.size;
  }

  /** Moves to the best of the present iterate, those kept and zero, by their true residuals. */
  private restoreBest(): void {
    const { criterion, r } = this;
    let [chosen, size] = [this.x, this.reading.size];
    for (const kept of [this.best, this.promising]) {
      const keptSize = kept ? criterion.read(kept, r, criterion.residual(r, kept)).size : NaN;
      if (kept && keptSize < Infinity && !(size <= keptSize)) [chosen, size] = [kept, keptSize];
    }
    if (!(size <= criterion.bNorm)) this.moveToZero();
    else if (this.best ?? this.promising) this.moveTo(chosen);
  }

  private moveTo(x: Vector): void {
    this.criterion.domain.copy(this.x, x);
    this.verify();
  }

  private moveToZero(): void {
    const { space, domain, bNorm, target } = this.criterion;
    domain.zero(this.x);
    space.copy(this.r, this.b);
    this.reading = { norm: bNorm, size: bNorm, converged: bNorm <= target };
    [this.isVerified, this.backwardError] = [true, undefined];
  }

  /** Scaling back is exact unless x leaves the range of doubles, so what is returned is judged. */
  private deliver(): void {
    const { domain } = this.criterion;
    const { x: answer } = this.request;
    if (this.scale === 1) {
      domain.copy(answer, this.x);
      return;
    }
    if (!domain.isFinite(domain.combine(answer, 1 / this.scale, this.x))) domain.zero(answer);
    const scaled = domain.combine(this.loan.borrow(domain.length), this.scale, answer);
    this.reading = this.criterion.read(scaled, this.r, this.criterion.residual(this.r, scaled));
    this.backwardError = this.findBackwardError(this.r, scaled);
  }

  private findBackwardError(r: Vector, x = this.x): number {
    return this.request.unverified ? NaN : this.criterion.backwardError(x, r);
  }

  private singularity(): string | undefined {
    return this.rules.adjoint ? undefined : this.A.operator.evidentSingularity();
  }
}
