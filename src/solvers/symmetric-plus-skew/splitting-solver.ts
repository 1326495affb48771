import { hasCode } from '../../core/errors.js';
import type { Outcome } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';

/** A method whose set-up can find that A does not suit it. Its solves then report that. */
export abstract class SplittingSolver<Prepared> extends IterativeSolver {
  protected prepared: Prepared | undefined;
  private failure: Outcome | undefined;

  /** Sets up, turning a factor that cannot be built into this status. */
  protected prepare(status: Outcome['status'], work: () => Prepared): void {
    this.setUp(() => {
      try {
        this.prepared = work();
      } catch (error) {
        if (!hasCode(error, 'ERR_FACTORIZATION')) throw error;
        this.failure = { status, message: error.message };
      }
    });
  }

  protected abstract stepsWith(prepared: Prepared, run: Run): Steps;

  protected *steps(run: Run): Steps {
    return this.prepared ? yield* this.stepsWith(this.prepared, run) : this.failure;
  }
}
