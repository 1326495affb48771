import type { Session } from '../core/driver.js';
import { controlSchema, type ControlOptions, type Request, splitOptions } from '../core/request.js';
import type { LinearOperator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import type { Resource } from '../core/resource.js';
import type { Outcome, SolveResult } from '../core/result.js';
import type { Solver } from '../core/solver.js';
import type { Vector } from '../core/vector-space.js';
import { Loan } from '../core/workspace.js';
import { EnclosingSolver } from './enclosing-solver.js';

/** Another form of A·x = b, of the same size and with the same solutions. */
export interface Restatement extends Resource {
  /** Whether its residuals have the norms of those of A, and so the same minimizers. */
  readonly keepsNorms: boolean;
  rightSide(b: Vector, out: Vector): Vector;
  /** From the unknowns of A to its own, and back. */
  forward(x: Vector, out: Vector): Vector;
  back(y: Vector, out: Vector): Vector;
}

const unreachable: Outcome = { status: 'stagnated', message: 'b is not in the range of A.' };

/** Any method, run on another form of the system. Its answers are judged on A itself. */
export class RestatedSolver extends EnclosingSolver {
  static {
    portable(this, 'RestatedSolver');
  }

  /** Takes over `inner`, a solver for the matrix of that form. Many solvers may share one form. */
  constructor(
    A: LinearOperator,
    private readonly form: Restatement,
    protected readonly inner: Solver,
    options: ControlOptions = {},
  ) {
    const definition = { id: inner.method, summary: '', complex: true, options: {} };
    super({ ...definition, preconditioner: 'any' }, A, splitOptions(options, controlSchema)[0]);
    this.hold(form);
    this.setupMs = this.own(inner).setupMs;
  }

  /** @internal The columns go to the method together, and each is then judged by itself. */
  override *sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    const loan = new Loan(this.workspace);
    const { form } = this;
    try {
      const found = yield* this.inner.sessionMany(
        requests.map((request) => ({
          ...request,
          b: form.rightSide(request.b, loan.borrow(request.b.length)),
          x: loan.borrow(request.x.length),
          x0: request.x0 && form.forward(request.x0, loan.borrow(request.x0.length)),
        })),
      );
      const results: SolveResult[] = [];
      for (const [k, first] of found.entries())
        results.push(yield* this.finish(requests[k], first));
      return results;
    } finally {
      loan.end();
    }
  }

  protected enclose(r: Vector, rhs: Vector): void {
    this.form.rightSide(r, rhs);
  }

  protected extract(y: Vector, correction: Vector): void {
    this.form.back(y, correction);
  }

  protected override failureOf(result: SolveResult): Outcome | undefined {
    const isOwnFit = result.status === 'least-squares' && !this.form.keepsNorms;
    return isOwnFit ? unreachable : super.failureOf(result);
  }

  /** Judges an answer from the other form, and goes on from it if it just misses. */
  private *finish(request: Request, first: SolveResult): Session<SolveResult> {
    const x0 = this.form.back(first.x, request.x);
    const maxIterations = first.converged ? request.maxIterations - first.iterations : 0;
    const last = yield* this.session({ ...request, x0, maxIterations });
    const { converged } = last;
    const { status, message } =
      first.converged || converged ? last : (this.failureOf(first) ?? first);
    return {
      ...first,
      x: last.x,
      converged,
      status,
      message,
      relativeResidual: last.relativeResidual,
      backwardError: last.backwardError,
      iterations: first.iterations + last.iterations,
      matvecs: first.matvecs + last.matvecs,
      setupMs: this.setupMs,
      solveMs: first.solveMs + last.solveMs,
      ...(first.history && { history: first.history.concat(last.history?.slice(1) ?? []) }),
    };
  }
}
