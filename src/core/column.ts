// One right-hand side of several that are solved together, under the rules of driver.ts.
import type { BoundOperator } from './bound-operator.js';
import { diverged, divergence, outOfRange, safeNorm, stagnated, type Verdict } from './driver.js';
import { EstimateWatch } from './estimate-watch.js';
import { Progress } from './progress.js';
import type { Request } from './request.js';
import { convergedOutcome, type Outcome } from './result.js';
import { unitScale } from './scalar.js';
import type { Vector } from './vector-space.js';

/** An iterate with its residual, both of which a method updates in place. */
export interface Iterate {
  readonly x: Vector;
  readonly r: Vector;
  /** ‖r‖, which a method sets after each step. */
  norm: number;
}

export interface ColumnRules {
  /** The system is A*·x = b. */
  adjoint: boolean;
  /** Which iterate to return when a limit ends the solve. */
  atLimit: 'best' | 'latest';
}

/** How many rounds in a row may fail to lower the residual. */
const patience = 3;
/** Projection may enlarge a residual; beyond this, rounding would spoil what follows. */
const harmlessGrowth = 1e8;

export class Column implements Iterate {
  readonly x: Vector;
  readonly r: Vector;
  norm = NaN;
  /** b, x and r are held multiplied by this power of two. */
  readonly scale: number;
  readonly bNorm: number;
  readonly target: number;
  readonly progress: Progress;
  /** Its share of the products with A. */
  products = 0;
  /** How many rounds in a row it has led to no gain. */
  fruitless = 0;
  /** Set once it is finished; its answer is then in the request. */
  verdict: Verdict | undefined;
  /** Whether the round that it leads can do no more for it. */
  isSpent = false;
  private readonly initialNorm: number;
  /** Of the best iterate at a round's end, which is kept in the request. */
  private bestNorm = Infinity;
  private lowestLed = Infinity;
  /** Whether `norm` was recomputed from the present x. */
  private isVerified = true;
  private watch: EstimateWatch | undefined;
  private ending: Outcome | undefined;

  constructor(
    private readonly A: BoundOperator,
    readonly request: Request,
    private readonly rules: ColumnRules,
    borrow: () => Vector,
  ) {
    const { space } = A;
    const { b, x0, tolerance, absoluteTolerance } = request;
    this.progress = new Progress(request, space);
    [this.x, this.r] = [borrow(), borrow()];
    const givenNorm = space.norm(b);
    const extreme = givenNorm > safeNorm || (givenNorm > 0 && givenNorm < 1 / safeNorm);
    this.scale = extreme ? unitScale(Math.min(givenNorm, Number.MAX_VALUE)) : 1;
    this.bNorm = space.combineNorm(this.r, this.scale, b);
    this.target = Math.max(tolerance * this.bNorm, absoluteTolerance * this.scale);
    if (x0 && givenNorm > 0) this.moveTo(space.combine(this.x, this.scale, x0));
    if (!Number.isFinite(this.norm)) this.moveToZero();
    this.initialNorm = this.norm;
    this.keepIfBest();
    this.progress.history?.push(this.relative(this.norm));
  }

  get relativeNorm(): number {
    return this.relative(this.norm);
  }

  /** Finishes it if it has converged or may take no further step. Only between rounds. */
  finishIfDue(): void {
    if (this.norm <= this.target && !this.isVerified) this.moveTo(this.x);
    const limit = this.norm <= this.target ? undefined : this.progress.limit();
    if (this.norm <= this.target || limit) this.finish(limit);
  }

  /** Makes it one of the columns that the next round works for. */
  lead(): void {
    this.watch = new EstimateWatch(this.target, this.norm, this.bNorm);
    this.lowestLed = Math.min(this.lowestLed, this.norm);
    this.isSpent = false;
  }

  /** Records a step that it led. Returns false if the round must end for its sake. */
  judgeStep(scratch: Vector): boolean {
    const { norm: estimate, watch } = this;
    this.isVerified = false;
    this.progress.step(this.relative(estimate));
    this.ending = estimate < divergence * this.initialNorm ? this.progress.limit() : diverged;
    if (this.ending) return false;
    if (this.isSpent || !watch) return true;
    if (estimate > watch.trigger) {
      this.isSpent = watch.hasLevelledOff(estimate);
      return true;
    }
    const norm = this.residualOf(this.x, scratch);
    if (norm <= this.target) {
      [this.norm, this.isVerified] = [norm, true];
      this.finish(undefined);
    } else {
      this.isSpent = watch.hasDrifted(estimate, norm);
    }
    return true;
  }

  /** Ends a round that it led, which gave up with `outcome` if it could not start. */
  endLeading(outcome: Outcome | undefined): void {
    this.moveTo(this.x);
    if (this.norm <= this.target || this.ending) {
      this.finish(this.ending);
    } else if (!(this.norm < divergence * this.initialNorm)) {
      this.finish(diverged);
    } else {
      // After an estimate has misled, only a real gain justifies another round.
      const gained = this.norm < this.lowestLed * (this.isSpent ? 0.5 : 1 - 1e-9);
      this.fruitless = gained ? 0 : this.fruitless + (this.isSpent ? patience / 2 : 1);
      this.lowestLed = Math.min(this.lowestLed, this.norm);
      this.keepIfBest();
      if (outcome || this.fruitless >= patience) this.finish(outcome ?? stagnated);
    }
  }

  /** Ends a round in which it was projected. Its residual is carried on, which saves a product. */
  endFollowing(): void {
    this.norm = this.A.space.norm(this.r);
    this.isVerified = false;
    if (!(this.norm < harmlessGrowth * this.initialNorm)) this.moveTo(this.request.x);
    this.keepIfBest();
  }

  private finish(outcome: Outcome | undefined): void {
    const { space } = this.A;
    const { x: answer } = this.request;
    if (!this.isVerified) this.moveTo(this.x);
    const isLimit = outcome !== diverged && outcome !== stagnated && outcome?.status !== 'singular';
    const keepsLatest = isLimit && this.rules.atLimit === 'latest' && Number.isFinite(this.norm);
    if (!(this.norm <= this.target) && !keepsLatest) {
      if (!(this.norm <= this.bestNorm)) this.moveTo(answer);
      if (!(this.norm <= this.bNorm)) this.moveToZero();
    }

    const wasConverged = this.norm <= this.target;
    space.combine(answer, 1 / this.scale, this.x);
    if (this.scale !== 1) {
      // Scaling back is exact unless x leaves the range of doubles, so judge what is returned.
      if (!space.isFinite(answer)) space.zero(answer);
      this.moveTo(space.combine(this.x, this.scale, answer));
    }
    const converged = this.norm <= this.target;
    const { iterations, history, elapsedMs: solveMs } = this.progress;
    this.verdict = {
      x: answer,
      converged,
      ...(converged ? convergedOutcome : wasConverged ? outOfRange : (outcome ?? stagnated)),
      relativeResidual: this.relativeNorm,
      iterations,
      matvecs: this.products,
      solveMs,
      ...(history && { history }),
    };
  }

  private keepIfBest(): void {
    if (!(this.norm < this.bestNorm)) return;
    this.A.space.copy(this.request.x, this.x);
    this.bestNorm = this.norm;
  }

  private moveTo(x: Vector): void {
    this.norm = this.residualOf(this.A.space.copy(this.x, x), this.r);
    this.isVerified = true;
  }

  private moveToZero(): void {
    this.A.space.zero(this.x);
    this.norm = this.A.space.combineNorm(this.r, this.scale, this.request.b);
    this.isVerified = true;
  }

  private residualOf(x: Vector, r: Vector): number {
    if (!this.A.space.isFinite(x)) return NaN;
    this.products++;
    return this.A.update(r, -1, x, this.scale, this.request.b, { adjoint: this.rules.adjoint });
  }

  private relative(norm: number): number {
    return this.bNorm === 0 ? 0 : norm / this.bNorm;
  }
}
