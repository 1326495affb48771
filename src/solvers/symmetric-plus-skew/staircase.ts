import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { leastSquares } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { abs } from '../../core/scalar.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import {
  type RankOptions,
  rankSchema,
  StaircaseForm,
} from '../../preconditioners/splitting/staircase-form.js';
import { columnsIn } from '../../processes/skew-factor.js';
import { SplittingSolver } from './splitting-solver.js';

export interface StaircaseOptions extends SolverOptions, RankOptions {}

/**
 * A dense direct method, for an order of at most 1000 and a semidefinite Hermitian part. If A is
 * singular it gives the least-squares solution of least norm.
 */
export class Staircase extends SplittingSolver<StaircaseForm> {
  static {
    portable(this, 'Staircase');
  }

  static readonly definition = {
    id: 'staircase',
    summary: 'dense unitary reduction, for a small matrix with a semidefinite Hermitian part',
    assumes: 'definite-symmetric-part',
    complex: true,
    needsEntries: true,
    preconditioner: 'none',
    options: rankSchema,
  } as const satisfies MethodDefinition<StaircaseOptions>;

  constructor(A: Operator, options: StaircaseOptions = {}) {
    super(Staircase.definition, A, options);
    this.prepare('indefinite', () =>
      this.own(new StaircaseForm(requireEntries(this.A, this.method), options)),
    );
  }

  protected *stepsWith(form: StaircaseForm, run: Run): Steps {
    const { A, space, x, r } = run;
    const change = run.vector();
    form.applyInto(r, change);
    space.combine(x, 1, x, 1, change);
    const norm = A.residual(r, change, r);
    yield norm;
    const kernel = columnsIn(space, form.kernel, () => run.zeros());
    const unreachable = Math.hypot(...space.innerProducts(kernel, [r])[0].map(abs));
    return unreachable > Math.max(run.target, 0.999 * norm) ? leastSquares : undefined;
  }
}
