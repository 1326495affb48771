import { LinearOperator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import { conj, type Field } from '../core/scalar.js';
import { type Structure, structureSet } from '../core/structure.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { type Columns, multiplyDense } from '../dense/lu.js';

/** U·C·V*, with U and V given by their columns. */
export interface LowRank {
  readonly U: readonly Vector[];
  readonly C: Columns;
  readonly V: readonly Vector[];
}

export function adjointColumns(C: Columns): Columns {
  return C.map((_, j) => C.map((column) => conj(column[j])));
}

/** A + U·C·V*, where an absent A is the identity. The vectors lie in `vectorSpace`. */
export class LowRankSum extends LinearOperator {
  static {
    portable(this, 'LowRankSum');
  }

  override readonly hasAdjoint: boolean;

  constructor(
    private readonly vectorSpace: VectorSpace,
    private readonly A: LinearOperator | undefined,
    private readonly term: LowRank,
    structure?: Structure,
  ) {
    const { size, field } = vectorSpace;
    super(size, size, field, structure && structureSet(field, structure));
    this.hasAdjoint = A ? this.hold(A).hasAdjoint : true;
  }

  override space(field: Field): VectorSpace {
    return this.A?.space(field) ?? super.space(field);
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    this.applyManyInto([x], [y], adjoint);
  }

  override applyManyInto(X: readonly Vector[], Y: readonly Vector[], adjoint: boolean): void {
    const { vectorSpace: space, A, term } = this;
    if (X.some((x) => !space.holds(x))) {
      for (const [k, x] of X.entries()) {
        this.applyByParts(x, Y[k], (input, output) => {
          this.applyInto(input, output, adjoint);
        });
      }
      return;
    }
    if (A) A.applyManyInto(X, Y, adjoint);
    else for (const [k, x] of X.entries()) space.copy(Y[k], x);
    if (term.U.length === 0) return;
    const { U, C, V } = adjoint ? { U: term.V, C: adjointColumns(term.C), V: term.U } : term;
    const coefficients = space.innerProducts(V, X).map((column) => multiplyDense(C, column));
    space.accumulate(Y, U, coefficients);
  }
}
