// The one loop that runs a method on one right-hand side, a cycle at a time, for the judge.
import type { BoundOperator } from './bound-operator.js';
import { Counters } from './counters.js';
import { hasCode } from './errors.js';
import { Judge, type StepView, type Verdict } from './judging/judge.js';
import type { Scaling } from './judging/row-scales.js';
import { type Scalable, scaledSteps, scalingFor } from './judging/scaled-run.js';
import type { Preconditioner } from './preconditioner.js';
import { interruptedOutcome } from './progress.js';
import type { Request } from './request.js';
import { diverged, type Outcome, type Status } from './result.js';
import { Run, type Steps } from './run.js';
import type { Vector } from './vector-space.js';
import { Loan, type Workspace } from './workspace.js';

export type { Verdict };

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
  /** Absent if the method must have A as it is. */
  scalable?: Scalable | undefined;
  steps(run: Run): Steps;
}

/** The failures that the scale of the equations can cause, or that scaling them can. */
const scaleFailures: readonly Status[] = [
  'stagnated',
  'diverged',
  'breakdown',
  'singular',
  'least-squares',
];

/** The steps that a method without a preconditioner gets on a badly scaled system as it stands. */
const stepsUnscaled = 20;
/** A residual that need fall only by this factor is sooner lowered than the system is scaled. */
const nearMiss = 0.1;

export function* drive(method: Driven, request: Request): Session<Verdict> {
  const loan = new Loan(method.workspace);
  const counters = new Counters(method.A.operator);
  let session: Session<Verdict> | undefined;
  // Counters.watch would add a generator, which is felt in every step of a small system.
  const step = (): IteratorResult<undefined, Verdict> =>
    (session ??= new Driver(method, request, loan).solve(counters)).next();
  try {
    for (;;) {
      const next = counters.during(step);
      if (next.done) return next.value;
      yield;
    }
  } finally {
    session?.return(undefined as never);
    loan.end();
  }
}

class Driver {
  private readonly judge: Judge;
  private spare: Vector | undefined;
  /** The scaling under which cycles now run, and the iterate from before it. */
  private scaled: { scaling: Scaling; before: Vector } | undefined;
  private hasScaled = false;

  constructor(
    private readonly method: Driven,
    request: Request,
    private readonly loan: Loan,
  ) {
    this.judge = new Judge(method.A, request, method, loan);
  }

  *solve(counters: Counters): Session<Verdict> {
    const { judge } = this;
    if (this.isUnaided && judge.criterion.badScales?.isHopeless) this.beginScaling();
    let outcome: Outcome | undefined;
    while (!outcome && !judge.isMet) {
      outcome = judge.progress.limit();
      if (outcome) break;
      const ended = yield* this.cycle();
      outcome = judge.endCycle(ended.outcome, ended.wasSpent);
      if (outcome) outcome = this.changeScaling(outcome);
      else if (
        judge.fall < nearMiss &&
        !this.mustDropM &&
        (!this.mayBeInconsistent || judge.norm <= judge.criterion.target)
      ) {
        this.beginScaling();
      }
    }
    return judge.conclude(outcome, counters);
  }

  /** Whether only scaling can help the method. A preconditioner undoes much of a bad scale. */
  private get isUnaided(): boolean {
    const { M, scalable } = this.method;
    const needsHelp = !M && this.judge.criterion.badScales !== undefined;
    return needsHelp && scalable !== undefined && !this.hasScaled && !this.mayBeInconsistent;
  }

  /**
   * Scaling changes which x has the least residual, and which solution is the shortest. Where that
   * is known to matter, it serves only to check a claim of convergence.
   */
  private get mayBeInconsistent(): boolean {
    const { operator } = this.method.A;
    const { rows, cols } = operator;
    return rows > cols || (rows === cols && operator.evidentSingularity() !== undefined);
  }

  /** A rectangular system's preconditioner fits only its own rows, so scaling is a last resort. */
  private get mustDropM(): boolean {
    const { A, M } = this.method;
    return M !== undefined && A.operator.rows !== A.operator.cols;
  }

  /** Scales the later cycles, if the system needs that and it has not been tried. */
  private beginScaling(): boolean {
    const { judge, method } = this;
    const rows = judge.criterion.badScales;
    if (!rows || !method.scalable || this.hasScaled || judge.isMet) return false;
    const before = method.A.domain.copy(this.loan.borrow(judge.x.length), judge.x);
    const scaling = this.mustDropM ? rows.rowsThenColumns() : scalingFor(method.scalable, rows);
    this.scaled = { scaling, before };
    return (this.hasScaled = true);
  }

  /** After a failure, turns to the system at its other scale. Returns the failure if it stands. */
  private changeScaling(failure: Outcome): Outcome | undefined {
    const { judge, scaled } = this;
    const rows = judge.criterion.badScales;
    const isBlameless = failure.status === 'breakdown' && !scaled && !rows?.isHopeless;
    if (!rows || isBlameless || !scaleFailures.includes(failure.status)) return failure;
    const isInconsistent = failure.status === 'singular' || failure.status === 'least-squares';
    if (scaled) {
      // Scaling changes which x has the least residual, so an inconsistent system starts afresh.
      if (!isInconsistent && judge.norm <= judge.criterion.target) return failure;
      this.scaled = undefined;
      judge.startOver(isInconsistent ? scaled.before : undefined);
      return undefined;
    }
    const isFit = failure.status === 'least-squares' && judge.norm > judge.criterion.target;
    if (isFit || this.hasScaled || !this.method.scalable) return failure;
    judge.startOver();
    this.beginScaling();
    return undefined;
  }

  /** Runs the method from the true residual until it ends or misleads. */
  private *cycle(): Session<{ outcome?: Outcome | undefined; wasSpent: boolean }> {
    const { judge, method, scaled } = this;
    const { A, M, workspace } = method;
    const { b, x, r, progress } = judge;
    const { stepsLeft, iterations } = progress;
    const { residualNorm, target } = judge.beginCycle();
    const run = new Run({ A, M, b, x, r, residualNorm, target, stepsLeft, iterations }, workspace);
    const steps = scaled
      ? scaledSteps(run, scaled.scaling, (inner) => method.steps(inner))
      : method.steps(run);
    const view = this.viewOf(run);
    let outcome: Outcome | undefined;
    let wasSpent = false;
    try {
      while (!outcome && !wasSpent) {
        const next = advance(steps);
        if (next.done) {
          outcome = next.value;
          break;
        }
        judge.count(next.value, run.isRefinement);
        yield;
        if (run.isRefinement) {
          judge.verify(next.value);
          return { outcome: progress.limit(), wasSpent: true };
        }
        outcome = judge.ending();
        if (outcome !== diverged && judge.trustsEstimate(outcome !== undefined)) break;
        view.isCurrent = !run.formIterate;
        const ruling = outcome ? undefined : judge.rule(view);
        if (ruling === 'met') return { wasSpent };
        wasSpent = ruling === 'spent';
        if (progress.iterations === stepsUnscaled && this.isUnaided) break;
      }
      run.formIterate?.(x);
      return { outcome, wasSpent };
    } finally {
      steps.return(undefined);
      run.end();
    }
  }

  private viewOf(run: Run): StepView {
    const { A, workspace } = this.method;
    return {
      isCurrent: true,
      iterate: () => {
        if (!run.formIterate) return run.x;
        const iterate = A.domain.copy((this.spare ??= this.loan.borrow(run.x.length)), run.x);
        run.formIterate(iterate);
        return iterate;
      },
      lend: (use) => workspace.lend(A.space.length, use),
    };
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
