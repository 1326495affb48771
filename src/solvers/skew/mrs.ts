import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { re } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { mrsSteps } from './mrs-steps.js';

/** Minimal residual iterates for σI + S, where S is real and skew, by a short recurrence. */
export class Mrs extends IterativeSolver {
  static {
    portable(this);
  }

  static readonly definition = {
    id: 'mrs',
    summary: 'least residual by a short recurrence, for a multiple of I plus a skew matrix',
    structures: ['shifted-skew'],
    complex: false,
    preconditioner: 'none',
    options: {},
  } as const satisfies MethodDefinition;

  constructor(A: Operator, options: SolverOptions = {}) {
    super(Mrs.definition, A, options);
  }

  protected steps(run: Run): Steps {
    return mrsSteps(run, this.shift(run));
  }

  /** σ, which for an operator is rᵀAr/rᵀr. */
  private shift({ A, r, residualNorm, space }: Run): number {
    if (this.A instanceof SparseMatrix) return this.A.constantDiagonal;
    if (this.A.has('skew')) return 0;
    const quotient = this.workspace.lend(space.length, (y) => re(A.applyDot(r, y, r)));
    return quotient / residualNorm / residualNorm;
  }
}
