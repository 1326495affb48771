// One right-hand side of several that are solved together, with a judge of its own.
import type { BoundOperator } from './bound-operator.js';
import { Judge, type JudgeRules, type StepView, type Verdict } from './judging/judge.js';
import type { Request } from './request.js';
import type { Outcome } from './result.js';
import type { Vector } from './vector-space.js';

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
  /** Its share of the products with A. */
  products = 0;
  /** Set once it is finished; its answer is then in the request. */
  verdict: Verdict | undefined;
  /** Whether the round that it leads can do no more for it. */
  isSpent = false;
  private ending: Outcome | undefined;

  constructor(
    private readonly A: BoundOperator,
    readonly request: Request,
    rules: ColumnRules,
    borrow: () => Vector,
  ) {
    const before = A.operator.products;
    this.judge = new Judge(A, request, { ...rules, patience, x: borrow() }, borrow);
    this.products = A.operator.products - before;
    ({ x: this.x, r: this.r, norm: this.norm } = this.judge);
  }

  get relativeNorm(): number {
    return this.judge.relative(this.norm);
  }

  /** Finishes it if it has converged or may take no further step. Only between rounds. */
  finishIfDue(): void {
    const isMet = this.counted(() => this.judge.isMet);
    const limit = isMet ? undefined : this.judge.progress.limit();
    if (isMet || limit) this.finish(limit);
    this.norm = this.judge.norm;
  }

  /** Makes it one of the columns that the next round works for. */
  lead(): void {
    const { residualNorm, target } = this.counted(() => this.judge.beginCycle());
    [this.norm, this.target, this.isSpent] = [residualNorm, target, false];
  }

  /** Records a step that it led. Returns false if the round must end for its sake. */
  judgeStep(scratch: Vector): boolean {
    const { judge } = this;
    judge.count(this.norm);
    this.ending = judge.ending();
    if (this.ending || this.isSpent) return !this.ending;
    const view: StepView = { iterate: () => this.x, isCurrent: true, lend: (use) => use(scratch) };
    const ruling = this.counted(() => judge.rule(view));
    if (ruling === 'met') this.finish(undefined);
    else this.isSpent = ruling === 'spent';
    return true;
  }

  /** Ends a round that it led, which gave up with `outcome` if it could not start. */
  endLeading(outcome: Outcome | undefined): void {
    const ending = this.counted(() => this.judge.endCycle(this.ending ?? outcome, this.isSpent));
    if (ending) this.finish(ending);
  }

  /** Ends a round in which it was projected. Its residual is carried on, which saves a product. */
  endFollowing(): void {
    this.counted(() => {
      this.judge.follow(harmlessGrowth);
    });
  }

  private finish(outcome: Outcome | undefined): void {
    const before = this.A.operator.products - this.products;
    this.verdict = this.judge.conclude(outcome, () => this.A.operator.products - before);
    this.norm = this.judge.norm;
  }

  private counted<T>(work: () => T): T {
    const before = this.A.operator.products;
    const value = work();
    this.products += this.A.operator.products - before;
    return value;
  }
}
