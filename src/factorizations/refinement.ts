// Solving with a complete factorization: x += F⁻¹·(b − Ax), until the true residual is small.
import { drive, type Session, type Verdict } from '../core/driver.js';
import { hasCode } from '../core/errors.js';
import { interruptReason } from '../core/interrupt.js';
import { mayEndAtOnce, verdictAtOnce } from '../core/judging/at-once.js';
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
    result.rank = rank;
    if (result.converged && rank === rows) return result;
    const deficiency = `A is singular: its numerical rank is ${rank} and its order ${rows}`;
    if (result.converged) {
      Object.assign(result, convergedOutcome(deficiency));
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
  override *session(request: Request): Session<SolveResult> {
    const solveMs = this.solveOnce([request]);
    return yield* solveMs === undefined ? super.session(request) : this.finish(request, solveMs);
  }

  /** @internal */
  override *sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    const results: SolveResult[] = [];
    for (let first = 0; first < requests.length; first += blockSize) {
      const block = requests.slice(first, first + blockSize);
      const solveMs = this.solveOnce(block);
      for (const request of block) {
        results.push(
          yield* solveMs === undefined ? super.session(request) : this.finish(request, solveMs),
        );
        yield;
      }
    }
    return results;
  }

  /**
   * Sets each x to F⁻¹·b in one pass over the factors, and returns each one's share of the time.
   * Undefined if the solves must be driven from their start.
   */
  private solveOnce(requests: readonly Request[]): number | undefined {
    const { factors, adjoint } = this;
    if (!factors || this.pseudoInverse) return undefined;
    if (requests.some(({ x0, maxIterations }) => x0 !== undefined || maxIterations === 0))
      return undefined;
    if (interruptReason()) return undefined;
    const startedAt = performance.now();
    try {
      if (requests.length === 1) factors.applyInto(requests[0].b, requests[0].x, adjoint);
      else
        factors.applyManyInto(
          requests.map(({ b }) => b),
          requests.map(({ x }) => x),
          adjoint,
        );
    } catch (error) {
      if (hasCode(error, 'ERR_INTERRUPTED')) return undefined;
      throw error;
    }
    return (performance.now() - startedAt) / requests.length;
  }

  /** Judges the x of `solveOnce`, and refines it if need be. */
  private *finish(request: Request, sharedMs: number): Session<SolveResult> {
    const { workspace, patience } = this;
    const A = this.bind(request.field);
    const work = workspace.borrow(request.b.length);
    try {
      const startedAt = performance.now();
      const isTried = mayEndAtOnce(request);
      let verdict = isTried ? verdictAtOnce(A, request, work) : undefined;
      const spentMs = sharedMs + performance.now() - startedAt;
      if (!verdict) {
        const solved = A.domain.copy(work, request.x);
        const steps = (run: Run): Steps =>
          this.steps(run, run.b === request.b ? solved : undefined);
        verdict = yield* drive({ A, M: undefined, workspace, patience, steps }, request);
        if (isTried) verdict.matvecs++;
      }
      verdict.solveMs += spentMs;
      return this.resultOf(verdict);
    } finally {
      workspace.giveBack(work);
    }
  }
}
