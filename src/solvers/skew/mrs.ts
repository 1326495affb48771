import type { Session } from '../../core/driver.js';
import { invalidArgument } from '../../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Request } from '../../core/request.js';
import type { SolveResult } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { re } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import {
  Deflation,
  type DeflationOption,
  deflationRule,
  deflationTolerance,
} from './mrs-deflation.js';
import { mrsTogether, sharingPays } from './mrs-many.js';
import { mrsSteps } from './mrs-steps.js';

export interface MrsOptions extends SolverOptions, DeflationOption {}

/** Minimal residual iterates for σI + S, where S is real and skew, by a short recurrence. */
export class Mrs extends IterativeSolver {
  static {
    portable(this, 'Mrs');
  }

  static readonly definition = {
    id: 'mrs',
    summary: 'least residual by a short recurrence, for a multiple of I plus a skew matrix',
    structures: ['shifted-skew'],
    complex: false,
    preconditioner: 'none',
    options: { deflation: deflationRule(0) },
  } as const satisfies MethodDefinition<MrsOptions>;

  private readonly deflation: Deflation | undefined;

  constructor(A: Operator, options: MrsOptions = {}) {
    super(Mrs.definition, A, options);
    const { deflation: count = 0, tolerance } = options;
    if (count === 0 || this.A.rows === 0) return;
    this.deflation = this.setUp(() => {
      const space = this.A.space('real');
      const sigma = this.shift({ A: this.bind('real'), r: space.noise(space.allocate()) });
      if (sigma === 0) throw invalidArgument('deflation', count, '0, as A has a zero diagonal');
      return this.own(new Deflation(this.A, sigma, count, deflationTolerance(tolerance)));
    });
  }

  /** @internal */
  override *sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    if (this.deflation || !sharingPays(this.A)) return yield* super.sessionMany(requests);
    const verdicts = yield* mrsTogether(this.A, (run) => this.shift(run), requests, this.workspace);
    return verdicts.map((verdict) => this.resultOf(verdict));
  }

  protected steps(run: Run): Steps {
    return this.deflation?.steps(run) ?? mrsSteps(run, this.shift(run));
  }

  /** σ, which for an operator is rᵀAr/rᵀr. */
  private shift({ A, r }: { A: Run['A']; r: Vector }): number {
    if (this.A instanceof SparseMatrix) return this.A.constantDiagonal;
    if (this.A.has('skew')) return 0;
    const norm = A.space.norm(r);
    return this.workspace.lend(r.length, (y) => re(A.applyDot(r, y, r))) / norm / norm;
  }
}
