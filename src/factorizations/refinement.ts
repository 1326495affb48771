// Solving with a complete factorization: x += F⁻¹·(b − Ax), until the true residual is small.
import { drive, type Session, type Verdict } from '../core/driver.js';
import { roundingLevel } from '../core/judging/criterion.js';
import { portable } from '../core/portable.js';
import type { NativePreconditioner } from '../core/preconditioner.js';
import type { Request } from '../core/request.js';
import { convergedOutcome, type Outcome, singular, type SolveResult } from '../core/result.js';
import type { Run, Steps } from '../core/run.js';
import { IterativeSolver } from '../core/solver.js';
import type { Vector } from '../core/vector-space.js';
import { PseudoInverse } from './pseudo-inverse.js';

/** What refinement needs of a Factorization, which itself solves through this file. */
interface Factored extends NativePreconditioner {
  readonly rank: number;
  readonly omitsRounding: boolean;
}

/** How many right-hand sides go through the factors together. */
const blockSize = 16;

/** The relative residual that factors of A itself would leave. */
const fullAccuracy = 64 * Number.EPSILON;

/** Above this relative residual, rounding has left too little of the answer to be of use. */
export const mostUsefulResidual = 1e-3;

export const stalled: Outcome = {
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

export class Refinement extends IterativeSolver {
  static {
    portable(this, 'Refinement');
  }

  private factors: Factored | undefined;
  /** Only for a singular A. */
  private pseudoInverse: PseudoInverse | undefined;
  private adjoint = false;
  /** Why no solve is attempted. */
  protected refusal: Outcome | undefined;

  /** @internal Solves with these factors, which with `adjoint` are those of this solver's A*. */
  use(factors: Factored, adjoint = false): this {
    this.factors = this.hold(factors);
    this.adjoint = adjoint;
    if (factors.rank < factors.rows) {
      this.pseudoInverse = this.own(new PseudoInverse(this.A, factors, adjoint));
    }
    return this;
  }

  protected override describeSetUp(): { fill?: number } {
    return { fill: this.factors?.fill };
  }

  /** One step. `solved` is F⁻¹·b, if that is known already. */
  protected *steps(run: Run, solved?: Vector): Steps {
    const { factors } = this;
    if (!factors) return this.refusal;
    if (this.pseudoInverse) return yield* this.pseudoInverse.steps(run);
    const { A, b, x, r, space } = run;
    const known = run.iterations === 0 ? solved : undefined;
    const correction = known ?? run.vector();
    if (!known) factors.applyInto(r, correction, this.adjoint);
    run.isRefinement = true;
    let norm = A.residual(r, space.combine(x, 1, x, 1, correction), b);
    // Factors that leave out the rounding errors of A would stop at the tolerance, unlike its own.
    for (let before = run.residualNorm; factors.omitsRounding && norm < before / 2;) {
      if (norm <= fullAccuracy * space.norm(b)) break;
      factors.applyInto(r, correction, this.adjoint);
      [before, norm] = [norm, A.residual(r, space.combine(x, 1, x, 1, correction), b)];
    }
    yield norm;
    return undefined;
  }

  /** The factors know better than the judge why a solve has ended as it did. */
  protected override resultOf(verdict: Verdict): SolveResult {
    const result = super.resultOf(verdict);
    const { factors } = this;
    if (!factors) return result;
    const { rank, rows } = factors;
    const deficiency = `A is singular: its numerical rank is ${rank} and its order ${rows}`;
    result.rank = rank;
    if (result.converged) {
      if (rank < rows) Object.assign(result, convergedOutcome(deficiency));
    } else if (result.status === 'least-squares') {
      result.message = `${deficiency}, and b is not in its range. This x minimizes ‖b − Ax‖.`;
    } else if (['stagnated', 'diverged', 'singular'].includes(result.status)) {
      const unsolved = singular(
        `${deficiency}, and the factors lead neither to a solution nor to the least residual. ` +
          "Use 'lsmr' for a least-squares solution.",
      );
      const isRounding = result.relativeResidual <= roundingLevel;
      const outcome = result.relativeResidual < mostUsefulResidual ? stalled : unrepresentable;
      Object.assign(result, rank < rows && !isRounding ? unsolved : outcome);
    }
    return result;
  }

  /** @internal */
  override *sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    const { factors, workspace, patience } = this;
    if (!factors || this.pseudoInverse) return yield* super.sessionMany(requests);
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
