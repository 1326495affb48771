import type { Session } from '../core/driver.js';
import { controlSchema, type ControlOptions, type Request, splitOptions } from '../core/request.js';
import type { LinearOperator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import type { SolveResult } from '../core/result.js';
import type { Solver } from '../core/solver.js';
import type { Vector } from '../core/vector-space.js';
import { Loan } from '../core/workspace.js';
import type { Renumbering } from '../matrix/renumbering.js';
import { EnclosingSolver } from './enclosing-solver.js';

/** Any method, run in another numbering. Its answers are judged on A itself, in the caller's. */
export class RenumberedSolver extends EnclosingSolver {
  static {
    portable(this, 'RenumberedSolver');
  }

  /** Takes over `inner`, a solver for renumbering.matrix. Many solvers may share one renumbering. */
  constructor(
    A: LinearOperator,
    private readonly renumbering: Renumbering,
    protected readonly inner: Solver,
    options: ControlOptions = {},
  ) {
    const definition = { id: inner.method, summary: '', complex: true, options: {} };
    super({ ...definition, preconditioner: 'any' }, A, splitOptions(options, controlSchema)[0]);
    this.hold(renumbering);
    this.setupMs = this.own(inner).setupMs;
  }

  /** @internal The columns go to the method together, and each is then judged by itself. */
  override *sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    const loan = new Loan(this.workspace);
    const moved = (x: Vector): Vector => this.renumbering.forward(x, loan.borrow(x.length));
    try {
      const found = yield* this.inner.sessionMany(
        requests.map((request) => ({
          ...request,
          b: moved(request.b),
          x: loan.borrow(request.x.length),
          x0: request.x0 && moved(request.x0),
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
    this.renumbering.forward(r, rhs);
  }

  protected extract(y: Vector, correction: Vector): void {
    this.renumbering.back(y, correction);
  }

  /** Judges an answer from the other numbering, and goes on from it if it just misses. */
  private *finish(request: Request, first: SolveResult): Session<SolveResult> {
    const x0 = this.renumbering.back(first.x, request.x);
    const maxIterations = first.converged ? request.maxIterations - first.iterations : 0;
    const last = yield* this.session({ ...request, x0, maxIterations });
    const { converged, status, message } = first.converged || last.converged ? last : first;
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
