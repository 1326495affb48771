import { countProducts } from '../../core/counters.js';
import type { LinearMap } from '../../core/linear-map.js';
import { LinearOperator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { mul } from '../../core/scalar.js';
import { structureSet } from '../../core/structure.js';
import type { Vector } from '../../core/vector-space.js';

/** X + V·diag(weights)·V*, for a Hermitian X of A's order. Without X it is the identity. */
export class SpectralUpdate extends LinearOperator {
  static {
    portable(this, 'SpectralUpdate');
  }

  private readonly base: LinearMap | undefined;

  constructor(
    private readonly A: LinearOperator,
    base: LinearMap | undefined,
    private readonly V: readonly Vector[],
    private readonly weights: readonly number[],
  ) {
    super(A.rows, A.cols, A.field, structureSet(A.field, 'hermitian'));
    this.base = base && this.hold(base);
  }

  override space(
    ...which: Parameters<LinearOperator['space']>
  ): ReturnType<LinearOperator['space']> {
    return this.A.space(...which);
  }

  applyInto(x: Vector, y: Vector): void {
    const { A, base, V, weights } = this;
    const space = this.space(this.field);
    if (base === A) countProducts(A);
    if (base) base.applyInto(x, y, false);
    else y.set(x);
    if (V.length === 0) return;
    const addTerm = (input: Vector, output: Vector): void => {
      const [products] = space.innerProducts(V, [input]);
      space.accumulate([output], V, [products.map((product, k) => mul(weights[k], product))]);
    };
    if (space.holds(x)) {
      addTerm(x, y);
      return;
    }
    this.workspace.lend(y.length, (term) => {
      this.applyByParts(x, term, (input, output) => {
        addTerm(input, output.fill(0));
      });
      this.space('complex').combine(y, 1, y, 1, term);
    });
  }
}
