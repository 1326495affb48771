import { countProducts } from './counters.js';
import type { FusedProduct, LinearOperator } from './operator.js';
import type { Field, Scalar } from './scalar.js';
import type { Vector, VectorSpace } from './vector-space.js';

export interface UpdateOptions {
  adjoint?: boolean;
  /** Multiplies by A + shift·I. */
  shift?: number;
}

/** An operator between the spaces of one solve: counted products, fused where the operator can. */
export class BoundOperator {
  constructor(
    readonly operator: LinearOperator,
    /** The space of A·x. */
    readonly space: VectorSpace,
    /** The space of x. */
    readonly domain: VectorSpace = space,
    /** The operator under which its products are counted. */
    protected readonly countsAs: LinearOperator = operator,
  ) {}

  /** A between its spaces over this field. */
  static over(A: LinearOperator, field: Field): BoundOperator {
    return new BoundOperator(A, A.space(field), A.space(field, 'cols'));
  }

  /** A square operator that a method multiplies by in place of this one, and that counts as this one. */
  standIn(operator: LinearOperator, space = this.space): BoundOperator {
    return new BoundOperator(operator, space, space, this.countsAs);
  }

  /** y = A·x. */
  apply(y: Vector, x: Vector): Vector {
    countProducts(this.countsAs);
    this.operator.applyInto(x, y, false);
    return y;
  }

  /** y = A*·x. */
  applyAdjoint(y: Vector, x: Vector): Vector {
    countProducts(this.countsAs);
    this.operator.applyInto(x, y, true);
    return y;
  }

  /** Y = A·X, or A*·X. */
  applyMany(Y: readonly Vector[], X: readonly Vector[], adjoint = false): void {
    countProducts(this.countsAs, X.length);
    this.operator.applyManyInto(X, Y, adjoint);
  }

  /** y = A·x, and returns w*y. space.measuredNorm(y) then costs nothing. */
  applyDot(w: Vector, y: Vector, x: Vector): Scalar {
    return this.updateDot(w, y, 1, x, 0, y);
  }

  /** y = A·x, and returns ‖y‖. */
  applyNorm(y: Vector, x: Vector): number {
    return this.update(y, 1, x, 0, y);
  }

  /** r = b − A·x, and returns ‖r‖. b may be r. */
  residual(r: Vector, x: Vector, b: Vector, options?: UpdateOptions): number {
    return this.update(r, -1, x, 1, b, options);
  }

  /** y = alpha·A·x + beta·z, and returns ‖y‖. z may be y; x may not. */
  update(
    y: Vector,
    alpha: number,
    x: Vector,
    beta: number,
    z: Vector,
    options?: UpdateOptions,
  ): number {
    this.updateDot(undefined, y, alpha, x, beta, z, options);
    return (options?.adjoint ? this.domain : this.space).measuredNorm(y);
  }

  /** The same, and returns w*y. measuredNorm(y) then costs nothing. */
  updateDot(
    w: Vector | undefined,
    y: Vector,
    alpha: number,
    x: Vector,
    beta: number,
    z: Vector,
    { adjoint = false, shift = 0 }: UpdateOptions = {},
  ): Scalar {
    const { operator } = this;
    const space = adjoint ? this.domain : this.space;
    const added = beta === 0 ? undefined : z;
    const product: FusedProduct = { x, y, adjoint, alpha, shift, beta, z: added, dotWith: w };
    countProducts(this.countsAs);
    if (space.field === operator.field && operator.applyFused(product)) return space.collect();

    const finish = (image: Vector): Scalar => {
      operator.applyInto(x, image, adjoint);
      return space.combineDot(w ?? y, y, alpha, image, alpha * shift, x, beta, z);
    };
    return added === y ? operator.workspace.lend(y.length, finish) : finish(y);
  }
}
