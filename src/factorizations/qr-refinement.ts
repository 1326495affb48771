// Solving with a QR factorization, whose x is the shortest minimizer of ‖b − Ax‖.
import { portable } from '../core/portable.js';
import type { NativePreconditioner } from '../core/preconditioner.js';
import { convergedOutcome, type Outcome, type SolveResult } from '../core/result.js';
import { drive, type Session, type Verdict } from '../core/driver.js';
import { defaultTolerance, type Request } from '../core/request.js';
import type { Run, Steps } from '../core/run.js';
import { IterativeSolver } from '../core/solver.js';
import type { Handle } from '../native/addon.js';
import { matrixKernels } from '../native/matrix.js';
import { qrKernels } from '../native/qr.js';
import { type AugmentedInverse, AugmentedRefinement, unrefinable } from './augmented-refinement.js';
import { stalled } from './refinement.js';

/** What this needs of a Factorization, which itself solves through this file. */
interface QrFactors extends NativePreconditioner {
  readonly rank: number;
}

const shortestMinimizer: Outcome = {
  status: 'least-squares',
  message:
    'b is not in the range of A. This is the shortest x that minimizes ‖b − Ax‖; ' +
    'if that is all you want, use leastSquares.',
};

export class QrRefinement extends IterativeSolver {
  static {
    portable(this, 'QrRefinement');
  }

  private factors!: QrFactors;
  private augmented!: Handle;
  private adjoint = false;

  /** @internal Solves with these factors, which with `adjoint` are those of this solver's A*. */
  use(factors: QrFactors, adjoint = false): this {
    this.factors = this.hold(factors);
    this.augmented = this.ownHandle(qrKernels.qrAugmentedInverse(factors.handle));
    this.adjoint = adjoint;
    return this;
  }

  /** @internal */
  get inverse(): AugmentedInverse {
    const { factors, augmented } = this;
    const isWide = factors.rows > factors.cols;
    return {
      ...qrKernels.describeQr(factors.handle),
      isAdjoint: isWide !== this.adjoint,
      solve(given, solved) {
        matrixKernels.apply(augmented, false, given, solved);
      },
    };
  }

  /** @internal The residual cannot show a fit's progress, so its whole refinement is one step. */
  override *session(request: Request): Session<SolveResult> {
    const { workspace, patience } = this;
    const A = this.bind(request.field);
    using fit = new AugmentedRefinement(A, this.inverse, defaultTolerance);
    const steps = (run: Run): Steps => this.steps(run, fit);
    return this.resultOf(yield* drive({ A, M: undefined, workspace, patience, steps }, request));
  }

  protected override describeSetUp(): { fill?: number } {
    return { fill: this.factors.fill };
  }

  protected *steps(run: Run, fit?: AugmentedRefinement): Steps {
    if (!fit || fit.state === 'stalled') return unrefinable;
    // Every b is in the range of a matrix with independent rows, so only rounding is left.
    if (fit.state === 'settled')
      return this.factors.rank === this.A.rows ? stalled : shortestMinimizer;
    const { A, b, x, r } = run;
    // With independent rows the residual is a test of x, so the judge may need no second step.
    const isConsistent = this.factors.rank === this.A.rows;
    do fit.step(b);
    while (fit.isOpen && !(isConsistent && run.iterations === 0));
    run.isRefinement = true;
    yield A.residual(r, A.domain.copy(x, fit.x), b);
    return undefined;
  }

  protected override resultOf(verdict: Verdict): SolveResult {
    const { rank } = this.factors;
    const { cols } = this.A;
    const result = Object.assign(super.resultOf(verdict), { rank });
    if (!result.converged || rank === cols) return result;
    return Object.assign(result, convergedOutcome(`A has ${cols} columns and rank ${rank}`));
  }
}
