// One right-hand side of several that are solved together, with a judge of its own.
import type { BoundOperator } from './bound-operator.js';
import { Counters } from './counters.js';
import { Judge, type JudgeRules, type StepView, type Verdict } from './judging/judge.js';
import type { Request } from './request.js';
import type { Outcome } from './result.js';
import type { Vector } from './vector-space.js';
import type { Loan } from './workspace.js';

/** An iterate with its residual, both of which a method updates in place. */
export interface Iterate {
  readonly x: Vector;
  readonly r: Vector;
  /** ‖r‖, which a method sets after each step. */
  norm: number;
}

export type ColumnRules = Pick<JudgeRules, 'adjoint' | 'atLimit'>;

/** How many rounds in a row may fail to lower the residual. */
const patience = 3;
/** Projection may enlarge a residual; beyond this, rounding would spoil what follows. */
const harmlessGrowth = 1e8;

export class Column implements Iterate {
  readonly judge: Judge;
  readonly x: Vector;
  readonly r: Vector;
  norm: number;
  /** The norm at which the round that it leads has done its work. */
  target = 0;
  /** Its share of the work. */
  readonly counters: Counters;
  /** Set once it is finished; its answer is then in the request. */
  verdict: Verdict | undefined;
  /** Whether the round that it leads can do no more for it. */
  isSpent = false;
  private ending: Outcome | undefined;

  constructor(
    A: BoundOperator,
    readonly request: Request,
    rules: ColumnRules,
    loan: Loan,
  ) {
    this.counters = new Counters(A.operator);
    this.judge = this.counters.during(
      () => new Judge(A, request, { ...rules, patience, x: loan.borrow(request.x.length) }, loan),
    );
    ({ x: this.x, r: this.r, norm: this.norm } = this.judge);
  }

  get relativeNorm(): number {
    return this.judge.relative(this.norm);
  }

  /** Finishes it if it has converged or may take no further step. Only between rounds. */
  finishIfDue(): void {
    const isMet = this.counters.during(() => this.judge.isMet);
    const limit = isMet ? undefined : this.judge.progress.limit();
    if (isMet || limit) this.finish(limit);
    this.norm = this.judge.norm;
  }

  /** Makes it one of the columns that the next round works for. */
  lead(): void {
    const { residualNorm, target } = this.counters.during(() => this.judge.beginCycle());
    [this.norm, this.target, this.isSpent] = [residualNorm, target, false];
  }

  /** Records a step that it led. Returns false if the round must end for its sake. */
  judgeStep(scratch: Vector): boolean {
    const { judge } = this;
    judge.count(this.norm);
    this.ending = judge.ending();
    if (this.ending || this.isSpent) return !this.ending;
    const view: StepView = { iterate: () => this.x, isCurrent: true, lend: (use) => use(scratch) };
    const ruling = this.counters.during(() => judge.rule(view));
    if (ruling === 'met') this.finish(undefined);
    else this.isSpent = ruling === 'spent';
    return true;
  }

  /** Ends a round that it led, which gave up with `outcome` if it could not start. */
  endLeading(outcome: Outcome | undefined): void {
    const ending = this.counters.during(() =>
      this.judge.endCycle(this.ending ?? outcome, this.isSpent),
    );
    if (ending) this.finish(ending);
  }

  /** Ends a round in which it was projected. Its residual is carried on, which saves a product. */
  endFollowing(): void {
    this.counters.during(() => {
      this.judge.follow(harmlessGrowth);
    });
  }

  private finish(outcome: Outcome | undefined): void {
    const { judge, counters } = this;
    this.verdict = counters.during(() => judge.conclude(outcome, counters));
    this.norm = this.judge.norm;
  }
}
