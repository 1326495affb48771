// Solving with a complete factorization: x += F⁻¹·(b − Ax), until the true residual is small.
import { drive, type Session, type Verdict } from '../core/driver.js';
import { roundingLevel } from '../core/judging/criterion.js';
import { portable } from '../core/portable.js';
import type { Preconditioner } from '../core/preconditioner.js';
import type { Request } from '../core/request.js';
import { convergedOutcome, type Outcome, singular, type SolveResult } from '../core/result.js';
import type { Run, Steps } from '../core/run.js';
import { IterativeSolver } from '../core/solver.js';
import type { Vector } from '../core/vector-space.js';
import type { DirectMethod } from '../native/direct.js';
import type { Analysis } from './analysis.js';

/** What refinement needs of a Factorization, which itself solves through this file. */
interface Factored extends Preconditioner {
  readonly method: DirectMethod;
  readonly rank: number;
  readonly analysis: Analysis;
}

/** How many right-hand sides go through the factors together. */
const blockSize = 16;

/** Above this relative residual, rounding has left too little of the answer to be of use. */
export const mostUsefulResidual = 1e-3;

const stalled: Outcome = {
  status: 'stagnated',
  message:
    'Refinement no longer lowers the residual: A is too badly conditioned, or the tolerance too ' +
    'small, for double precision. Raise the tolerance, and see the error with estimateError.',
};

const unrepresentable: Outcome = {
  status: 'stagnated',
  message:
    'A has full rank, but is so nearly singular or so badly scaled that merely rounding x leaves a ' +
    'large residual. Look for a missing constraint, or take x unchecked from factorize(A).apply(b).',
};

/** The reason, if A is singular whatever its values are. */
export function singularPattern(
  { method, structuralRank }: Analysis,
  order: number,
): Outcome | undefined {
  if (method === 'skew-ldl' && order % 2 === 1) {
    return singularBecause(method, `it is skew-symmetric and its order, ${order}, is odd`);
  }
  if (structuralRank === order) return undefined;
  const reason = `its pattern allows a rank of at most ${structuralRank}, and its order is ${order}`;
  return singularBecause(method, reason);
}

function singularBecause(method: DirectMethod, reason: string): Outcome {
  const other = method === 'skew-ldl' ? 'skew-minres' : 'lsqr';
  return singular(`A is singular: ${reason}. Use '${other}' for a least-squares solution.`);
}

export class Refinement extends IterativeSolver {
  static {
    portable(this, 'Refinement');
  }

  private factors: Factored | undefined;
  private adjoint = false;
  /** Why no solve is attempted. */
  protected refusal: Outcome | undefined;

  /** @internal Solves with these factors, which with `adjoint` are those of this solver's A*. */
  use(factors: Factored, adjoint = false): this {
    this.factors = this.hold(factors);
    this.adjoint = adjoint;
    this.refusal = singularPattern(factors.analysis, factors.rows);
    return this;
  }

  protected override describeSetUp(): { fill?: number } {
    return { fill: this.factors?.fill };
  }

  /** One step. `solved` is F⁻¹·b, if that is known already. */
  protected *steps(run: Run, solved?: Vector): Steps {
    const { factors } = this;
    if (!factors || this.refusal) return this.refusal;
    const { A, b, x, r, space } = run;
    const known = run.iterations === 0 ? solved : undefined;
    const correction = known ?? run.vector();
    if (!known) factors.applyInto(r, correction, this.adjoint);
    run.isRefinement = true;
    yield A.residual(r, space.combine(x, 1, x, 1, correction), b);
    return undefined;
  }

  /** The factors know better than the judge why a solve has ended as it did. */
  protected override resultOf(verdict: Verdict): SolveResult {
    const result = super.resultOf(verdict);
    const { factors } = this;
    if (!factors) return result;
    const { rank, rows, method } = factors;
    const deficiency = `its numerical rank is ${rank} and its order ${rows}`;
    result.rank = rank;
    if (result.converged) {
      if (rank < rows) Object.assign(result, convergedOutcome(`A is singular: ${deficiency}`));
    } else if (result.status === 'stagnated' || result.status === 'diverged') {
      const isRounding = result.relativeResidual <= roundingLevel;
      const outcome = result.relativeResidual < mostUsefulResidual ? stalled : unrepresentable;
      Object.assign(
        result,
        rank < rows && !isRounding ? singularBecause(method, deficiency) : outcome,
      );
    }
    return result;
  }

  /** @internal */
  override *sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    const { factors, workspace, patience } = this;
    if (!factors || this.refusal) return yield* super.sessionMany(requests);
    const results: SolveResult[] = [];
    for (let first = 0; first < requests.length; first += blockSize) {
      const block = requests.slice(first, first + blockSize);
      const columns = block.map(({ b }) => b);
      const solved = columns.map((b) => workspace.borrow(b.length));
      try {
        const startedAt = performance.now();
        factors.applyManyInto(columns, solved, this.adjoint);
        const sharedMs = (performance.now() - startedAt) / block.length;
        for (const [k, request] of block.entries()) {
          const steps = (run: Run): Steps =>
            this.steps(run, run.b === request.b && !request.x0 ? solved[k] : undefined);
          const method = { A: this.bind(request.field), M: undefined, workspace, patience, steps };
          const verdict = yield* drive(method, request);
          results.push(this.resultOf({ ...verdict, solveMs: verdict.solveMs + sharedMs }));
        }
      } finally {
        for (const vector of solved) workspace.giveBack(vector);
      }
    }
    return results;
  }
}
