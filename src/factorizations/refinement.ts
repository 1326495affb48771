// Solving with a complete factorization: x += F⁻¹·(b − Ax), until the true residual is small.
import { drive, type Session } from '../core/driver.js';
import { portable } from '../core/portable.js';
import type { Request } from '../core/request.js';
import { type Outcome, singular, type SolveResult } from '../core/result.js';
import type { Run, Steps } from '../core/run.js';
import { IterativeSolver } from '../core/solver.js';
import type { Vector } from '../core/vector-space.js';
import type { DirectMethod } from '../native/direct.js';
import type { Analysis } from './analysis.js';
import type { Factorization } from './factorization.js';

/** How many right-hand sides go through the factors together. */
const blockSize = 16;
/** A backward error below this is as small as any factorization could make it. */
const roundingLevel = 2 ** -46;

const stalled: Outcome = {
  status: 'stagnated',
  message:
    'Refinement no longer lowers the residual: A is too badly conditioned, or the tolerance too ' +
    'small, for double precision. Raise the tolerance.',
};

const unrepresentable: Outcome = {
  status: 'stagnated',
  message:
    'A has full rank, but is so badly scaled or conditioned that merely rounding x leaves a large ' +
    'residual. Scale the equations to like sizes, or take x unchecked from factorize(A).apply(b).',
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

  private factors: Factorization | undefined;
  private adjoint = false;
  /** Why no solve is attempted. */
  protected refusal: Outcome | undefined;

  /** @internal Solves with these factors, which with `adjoint` are those of this solver's A*. */
  use(factors: Factorization, adjoint = false): this {
    this.factors = this.hold(factors);
    this.adjoint = adjoint;
    this.refusal = singularPattern(factors.analysis, factors.rows);
    return this;
  }

  protected override describeSetUp(): { fill?: number } {
    return { fill: this.factors?.fill };
  }

  /** `solved` is F⁻¹·b, if that is known already. */
  protected *steps(run: Run, solved?: Vector): Steps {
    const { factors } = this;
    if (!factors || this.refusal) return this.refusal;
    const known = run.iterations === 0 ? solved : undefined;
    const norm = yield* this.refine(run, factors, run.residualNorm, known);
    const bNorm = run.space.norm(run.b);
    if (factors.rank < factors.rows && norm > roundingLevel * bNorm) {
      const reason = `its numerical rank is ${factors.rank} and its order ${factors.rows}`;
      return singularBecause(factors.method, reason);
    }
    return norm < 1e-3 * bNorm ? stalled : unrepresentable;
  }

  /** Goes on while each step halves the residual, and takes no step that raises it. */
  private *refine(
    run: Run,
    factors: Factorization,
    startNorm: number,
    solved?: Vector,
  ): Generator<number, number, undefined> {
    const { A, b, x, r, space } = run;
    const [trial, trialResidual] = run.vectors(2);
    for (let norm = startNorm, first = true; ; first = false) {
      if (first && solved) space.copy(trial, solved);
      else factors.applyInto(r, trial, this.adjoint);
      const trialNorm = A.update(trialResidual, -1, space.combine(trial, 1, trial, 1, x), 1, b);
      const halved = trialNorm < norm / 2;
      if (trialNorm < norm) {
        space.copy(x, trial);
        space.copy(r, trialResidual);
        norm = trialNorm;
      }
      yield norm;
      if (!halved) return norm;
    }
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
