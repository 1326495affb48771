import type { Scalable } from '../../core/judging/scaled-run.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { IncompleteFactorization } from '../../preconditioners/incomplete/factorization.js';
import type { Split } from '../../processes/split-norm.js';
import { AdjointSolver } from './adjoint-solver.js';

/** A method on M₁⁻¹A·M₂⁻¹. An incomplete factorization gives its halves; any other M is M₂. */
export abstract class SplitSolver extends AdjointSolver {
  protected readonly split: Split;
  /** The halves of a preconditioner belong to A as it is. */
  protected override readonly scalable: Scalable | undefined = this.M ? undefined : 'both';

  constructor(definition: MethodDefinition, A: Operator, options: SolverOptions) {
    super(definition, A, options);
    const { M } = this;
    const [left, right] =
      M instanceof IncompleteFactorization
        ? M.halves().map((half) => this.own(half))
        : [undefined, M];
    this.split = { left, right };
  }
}
