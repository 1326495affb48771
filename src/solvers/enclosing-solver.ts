import { BoundOperator } from '../core/bound-operator.js';
import { type Session, stagnated } from '../core/driver.js';
import { Progress } from '../core/progress.js';
import type { IterationInfo, Request } from '../core/request.js';
import { breakdown, convergedOutcome, type Outcome, type SolveResult } from '../core/result.js';
import { Solver } from '../core/solver.js';
import type { Vector } from '../core/vector-space.js';

const mostFruitlessRounds = 3;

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

  /** @internal */
  *session(request: Request): Session<SolveResult> {
    const { field, b, x, x0 } = request;
    const A = new BoundOperator(this.A, this.A.space(field), this.A.space(field, 'cols'));
    const { space, domain } = A;
    const innerSpace = this.inner.A.space(field);
    const spaces = [space, domain, innerSpace, innerSpace];
    const borrowed = spaces.map(({ length }) => this.workspace.borrow(length));
    const [r, trial, rhs, y] = borrowed;
    const progress = new Progress(request, space);
    const bNorm = space.norm(b);
    const target = Math.max(request.tolerance * bNorm, request.absoluteTolerance);
    const relative = (value: number): number => (bNorm === 0 ? 0 : value / bNorm);
    let matvecs = 0;
    const counted = <T>(work: () => T): T => {
      const before = this.A.products;
      const value = work();
      matvecs += this.A.products - before;
      return value;
    };
    const residualOf = (iterate: Vector): number => counted(() => A.update(r, -1, iterate, 1, b));

    try {
      let norm = x0 && bNorm > 0 ? residualOf(domain.copy(x, x0)) : NaN;
      if (!Number.isFinite(norm)) norm = residualOf(domain.zero(x));
      progress.history?.push(relative(norm));
      let last: SolveResult | undefined;
      let outcome: Outcome | undefined;
      for (let round = 0, fruitless = 0; norm > target; round++) {
        outcome = counted(() => this.finalOutcome(A, r)) ?? progress.limit() ?? outcome;
        if (outcome) break;
        const before = norm;
        const onIteration = ({ relativeResidual }: IterationInfo): boolean => {
          progress.step(relative(before) * relativeResidual);
          return progress.limit() === undefined;
        };
        // If a round has missed the target, the inner residual understates ours, so aim lower.
        const margin = round === 0 ? 1 : 0.25 * 0.01 ** fruitless;
        const tolerance = this.innerTolerance((margin * target) / norm);
        const limits = { tolerance, absoluteTolerance: 0, maxIterations: progress.stepsLeft };
        this.enclose(r, rhs);
        last = yield* this.inner.session({ b: rhs, x: y, field, onIteration, ...limits });
        matvecs += this.productsInside * last.matvecs;

        this.extract(y, trial);
        norm = domain.isFinite(domain.combine(trial, 1, trial, 1, x)) ? residualOf(trial) : NaN;
        if (Number.isFinite(norm)) {
          domain.copy(x, trial);
          const gained = norm < before / 2;
          fruitless = gained ? 0 : fruitless + 1;
          outcome = outcomeOfRound(last, gained, fruitless);
        } else {
          norm = residualOf(x);
          outcome = breakdown('The solution is outside the range of doubles. Rescale A or b.');
        }
      }
      const converged = norm <= target;
      const { status, message } = outcome && !converged ? outcome : convergedOutcome;
      const { iterations, history, elapsedMs } = progress;
      return {
        x,
        converged,
        status,
        message: message + this.remark,
        relativeResidual: relative(norm),
        iterations,
        matvecs,
        method: this.method,
        preconditioner: last?.preconditioner ?? 'none',
        setupMs: this.setupMs,
        solveMs: elapsedMs,
        ...(last?.fill !== undefined && { fill: last.fill }),
        ...(history && { history }),
      };
    } finally {
      for (const vector of borrowed) this.workspace.giveBack(vector);
    }
  }
}

function outcomeOfRound(
  { status, message }: SolveResult,
  gained: boolean,
  fruitless: number,
): Outcome | undefined {
  if (status === 'converged') return fruitless < mostFruitlessRounds ? undefined : stagnated;
  return status === 'stagnated' && gained ? undefined : { status, message };
}
