import { BoundOperator } from '../core/bound-operator.js';
import { Counters, countInnerSteps, countProducts, stepped, uncounted } from '../core/counters.js';
import type { Session } from '../core/driver.js';
import { Judge } from '../core/judging/judge.js';
import type { IterationInfo, Request } from '../core/request.js';
import { type Outcome, outOfRange, type SolveResult } from '../core/result.js';
import { Solver } from '../core/solver.js';
import type { Vector } from '../core/vector-space.js';
import { Loan } from '../core/workspace.js';

/** Two rounds in a row may fail to halve the residual. */
const patience = 2;

/**
 * A method that finds each correction to x from another system, with any solver. The residual of
 * that system is not b − Ax, so the rounds go on until this one meets the tolerance.
 */
export abstract class EnclosingSolver extends Solver {
  protected abstract readonly inner: Solver;
  /** How many products with A one product with the inner matrix costs. */
  protected readonly productsInside: number = 1;
  /** Added to each result's message. */
  protected remark = '';

  /** The inner right-hand side for the residual r. */
  protected abstract enclose(r: Vector, rhs: Vector): void;

  /** The correction to x that the inner solution y stands for. */
  protected abstract extract(y: Vector, correction: Vector): void;

  /** The inner tolerance for a residual that must fall by this factor. */
  protected innerTolerance(fall: number): number {
    return fall;
  }

  /** Why no correction could lower the residual r, if that is so. */
  protected finalOutcome(_A: BoundOperator, _r: Vector): Outcome | undefined {
    return undefined;
  }

  /** An inner solve that stagnated may still have gained, which the judge will see. */
  protected failureOf({ status, message }: SolveResult): Outcome | undefined {
    return status === 'converged' || status === 'stagnated' ? undefined : { status, message };
  }

  /** @internal */
  session(request: Request): Session<SolveResult> {
    const counters = new Counters(this.A);
    return counters.watch(this.rounds(request, counters));
  }

  private *rounds(request: Request, counters: Counters): Session<SolveResult> {
    const { field } = request;
    const A = BoundOperator.over(this.A, field);
    const loan = new Loan(this.workspace);
    try {
      const judge = new Judge(A, request, { patience }, loan);
      const { progress, x, r } = judge;
      const { length } = this.inner.A.space(field);
      const [rhs, y, correction] = [length, length, x.length].map((size) => loan.borrow(size));
      let last: SolveResult | undefined;
      let outcome: Outcome | undefined;
      while (!judge.isMet) {
        // A residual that is small only beside the large rows says nothing of the range of A.
        const final = judge.norm > judge.criterion.target ? this.finalOutcome(A, r) : undefined;
        outcome = final ?? progress.limit() ?? outcome;
        if (outcome) break;
        // If a round has missed the target, the inner residual understates ours, so aim lower.
        const margin = last ? 0.25 * 0.01 ** judge.fruitless : 1;
        const tolerance = this.innerTolerance(margin * judge.fall);
        const { residualNorm } = judge.beginCycle();
        const onIteration = ({ relativeResidual }: IterationInfo): boolean => {
          judge.count(residualNorm * relativeResidual);
          return progress.limit() === undefined;
        };
        const isBalanced = judge.criterion.badScales !== undefined;
        const goal = { field, tolerance, absoluteTolerance: 0, isBalanced };
        const limits = { maxIterations: progress.stepsLeft, onIteration };
        this.enclose(r, rhs);
        // Only some inner matrices report their products with A, so they are counted from the result.
        const round = this.inner.session({ b: rhs, x: y, ...goal, ...limits });
        last = yield* stepped(round, uncounted);
        countProducts(this.A, this.productsInside * last.matvecs);
        if (last.innerIterations !== undefined) countInnerSteps(last.innerIterations);

        this.extract(y, correction);
        const isFinite = A.domain.isFinite(A.domain.combine(x, 1, x, 1, correction));
        outcome = judge.endCycle(isFinite ? this.failureOf(last) : outOfRange, true);
      }
      const verdict = judge.conclude(outcome, counters);
      const rank = this.inner.A.rows === this.A.rows ? last?.rank : undefined;
      // Factors know whether the solution is the only one.
      const knowing = verdict.converged && last?.converged && rank !== undefined ? last : verdict;
      return {
        ...verdict,
        message: knowing.message + this.remark,
        method: this.method,
        preconditioner: last?.preconditioner ?? 'none',
        setupMs: this.setupMs,
        ...(last?.fill !== undefined && { fill: last.fill }),
        ...(rank !== undefined && { rank }),
      };
    } finally {
      loan.end();
    }
  }
}
