import type { LinearMap } from '../../core/linear-map.js';
import type { SolverOptions } from '../../core/method.js';
import type { LinearOperator } from '../../core/operator.js';
import type { Run, Steps } from '../../core/run.js';
import { diagonalPower, shiftMatrix, skewPartOf, tripleProduct } from '../../matrix/algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { orderingKernels } from '../../native/ordering.js';
import { Deflation, type DeflationOption, deflationTolerance } from '../skew/mrs-deflation.js';
import { mrsSteps } from '../skew/mrs-steps.js';
import { transformedSteps } from '../transformed.js';
import { Congruence, definiteFactor } from './congruence.js';
import { SplittingSolver } from './splitting-solver.js';

/** operator = left·signs·A·right = I + J. */
interface ShiftedSkewForm {
  operator: LinearOperator;
  left: LinearMap;
  right: LinearMap;
  fill: number;
  signs?: SparseMatrix | undefined;
  deflation?: Deflation | undefined;
}

/** MRS on I + F⁻¹·S·F⁻ᵀ, where H = F·Fᵀ. The estimate is the fall of that system's residual. */
export abstract class CongruentMrs extends SplittingSolver<ShiftedSkewForm> {
  protected transform(
    H: SparseMatrix,
    S: LinearOperator,
    { deflation: count = 0, tolerance }: SolverOptions & DeflationOption,
    complaint?: string,
  ): ShiftedSkewForm {
    const isDiagonal = H.nnz === H.rows && orderingKernels.survey(H.handle).positive === H.rows;
    const form =
      isDiagonal && S instanceof SparseMatrix ? this.scaled(H, S) : this.factored(H, S, complaint);
    if (count === 0) return form;
    const deflation = new Deflation(form.operator, 1, count, deflationTolerance(tolerance));
    return { ...form, deflation: this.own(deflation) };
  }

  protected stepsWith(form: ShiftedSkewForm, run: Run): Steps {
    const { operator, left, right, signs, deflation } = form;
    const signed = signs ? run.vector() : run.r;
    signs?.applyInto(run.r, signed, false);
    return transformedSteps(
      run,
      {
        operator,
        reduce(_r, rhs) {
          left.applyInto(signed, rhs, false);
        },
        expand(y, change) {
          right.applyInto(y, change, false);
        },
        residual: 'relative',
      },
      (inner) => deflation?.steps(inner) ?? mrsSteps(inner, 1),
    );
  }

  protected override describeSetUp(): { fill?: number } {
    return { fill: this.prepared?.fill };
  }

  /** With a diagonal H, J is as sparse as S, and a step is one fused product. */
  private scaled(H: SparseMatrix, S: SparseMatrix): ShiftedSkewForm {
    const root = this.own(diagonalPower(H, -0.5));
    using rounded = tripleProduct(root, S, root);
    using J = skewPartOf(rounded);
    return { operator: this.own(shiftMatrix(J, 1)), left: root, right: root, fill: H.nnz };
  }

  private factored(H: SparseMatrix, S: LinearOperator, complaint?: string): ShiftedSkewForm {
    using factor = definiteFactor(H, complaint);
    const operator = this.own(new Congruence(factor, S));
    return { operator, left: operator.left, right: operator.right, fill: factor.fill };
  }
}
