// Weights and damping as part of the matrix, which leaves a plain least-squares problem.
import { weigh } from '../../../core/judging/weights.js';
import { LinearOperator } from '../../../core/operator.js';
import { Resource } from '../../../core/resource.js';
import { widthOf } from '../../../core/scalar.js';
import type { Vector } from '../../../core/vector-space.js';
import { SparseMatrix } from '../../../matrix/sparse-matrix.js';
import type { FitProblem } from './problem.js';

/** [W·A; damping·I], or W·A without damping. */
class StackedOperator extends LinearOperator {
  constructor(private readonly problem: FitProblem) {
    const { A, damping } = problem;
    super(A.rows + (damping > 0 ? A.cols : 0), A.cols, A.field, undefined);
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    const { A, weights, damping } = this.problem;
    const field = this.fieldOfCall(x, y);
    const [length, domain] = [A.rows * widthOf(field), A.space(field, 'cols')];
    if (adjoint) {
      this.workspace.lend(length, (top) => {
        A.applyInto(weigh(top, weights, x.subarray(0, length)), y, true);
      });
      if (damping > 0) domain.combine(y, 1, y, damping, x.subarray(length));
    } else {
      const top = y.subarray(0, length);
      A.applyInto(x, top, false);
      weigh(top, weights, top);
      if (damping > 0) domain.combine(y.subarray(length), damping, x);
    }
  }
}

/** min ‖weights∘(b − A·y)‖, whose y begins with x. `weighted` is that A with its rows weighted. */
export class Stacked extends Resource {
  readonly A: LinearOperator;
  readonly weighted: LinearOperator;
  readonly b: Vector;
  readonly weights: Vector | undefined;

  /** A wide A is cheaper to factor as [W·A  damping·I], whose shortest solution holds the same x. */
  constructor(problem: FitProblem, where: 'beside' | 'below') {
    super();
    const { A, b, weights, damping, field } = problem;
    const extra = damping > 0 && where === 'below' ? A.cols : 0;
    this.b = padded(b, extra * widthOf(field), 0);
    if (!(A instanceof SparseMatrix)) {
      this.A = this.weighted = weights || extra > 0 ? this.own(new StackedOperator(problem)) : A;
      this.weights = weights && padded(weights, extra, 1);
      return;
    }
    try {
      const join = (part: SparseMatrix): SparseMatrix => {
        if (damping === 0) return part;
        using scaled = SparseMatrix.fromDiagonal(
          new Float64Array(where === 'below' ? A.cols : A.rows).fill(damping),
        );
        const blocks = where === 'below' ? [[part], [scaled]] : [[part, scaled]];
        return this.own(part.whileHeld(() => SparseMatrix.fromBlocks(blocks)));
      };
      this.weighted = join(weights ? this.own(A.whileHeld(() => A.scaled(weights))) : A);
      // Rounding W·A can make dependent rows independent, so residuals come from A itself.
      const keepsWeights = weights && (damping === 0 || where === 'below');
      this.A = keepsWeights ? join(A) : this.weighted;
      if (keepsWeights) this.weights = padded(weights, extra, 1);
      else this.b = weights ? weigh(b.slice(), weights, b) : this.b;
    } catch (error) {
      this.dispose();
      throw error;
    }
  }
}

function padded(vector: Vector, count: number, value: number): Vector {
  if (count === 0) return vector;
  const longer = new Float64Array(vector.length + count).fill(value, vector.length);
  longer.set(vector);
  return longer;
}
