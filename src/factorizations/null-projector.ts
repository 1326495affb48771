// The null space that a singular factorization has found. With zeros for its negligible pivots it
// is a G with A·G·A = A. The columns of N = (I − G·A)·E then span the null space, where E holds the
// columns of I at those pivots.
import { countProducts } from '../core/counters.js';
import { checkInterrupt } from '../core/interrupt.js';
import { weigh } from '../core/judging/weights.js';
import { removeSpan } from '../core/known-null-space.js';
import { LinearMap } from '../core/linear-map.js';
import type { LinearOperator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import { NativePreconditioner, type Preconditioner } from '../core/preconditioner.js';
import { widthOf } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { directKernels } from '../native/direct.js';
import { runtime } from '../native/runtime.js';
import { orthonormalize } from '../processes/gram-schmidt.js';

/** A basis of k vectors is kept if k is at most the first, or n·k² at most the second. */
const [fewVectors, littleWork] = [8, 2e7];
/** The share of a vector that an iterative projection may get wrong. */
const projectionError = 1e-10;
/** If it needs more steps than this, N is so badly conditioned that another method will do better. */
const mostSteps = 2000;
/** ‖A·v‖/(‖A‖·‖v‖) above which the factors are wrong to take v for a null vector. */
export const mostImage = 1e-8;

/** G, and 1s at the rows and the columns of A whose pivots are negligible. */
export interface Truncation {
  G: Preconditioner;
  rows: Vector;
  columns: Vector;
  nullity: number;
}

/** The caller disposes of G. */
export function truncationOf(factors: NativePreconditioner & { rank: number }): Truncation {
  const { handle, id, rows: size, field, rank } = factors;
  const [rows, columns] = [new Float64Array(size), new Float64Array(size)];
  directKernels.markNullPivots(handle, rows, columns);
  const description = { id, size, field, fixed: true, symmetric: false, definite: false };
  const G = new NativePreconditioner(directKernels.truncatedFactorization(handle), description);
  return { G, rows, columns, nullity: size - rank };
}

export function requireRoomForBasis({ cols, field }: LinearOperator, count: number): void {
  const bytes = Math.max(count, 0) * cols * widthOf(field) * Float64Array.BYTES_PER_ELEMENT;
  runtime.requireMemory(bytes, `A basis of ${count} null vectors`);
}

/** The orthogonal projector on the null space of A, or of A*. */
export class NullProjector extends LinearMap {
  static {
    portable(this, 'NullProjector');
  }

  private readonly G: Preconditioner;
  private readonly mask: Vector;
  private readonly nullity: number;
  private kept: Vector[] | undefined;

  /** With `mirrored`, the factors are those of A*. */
  constructor(
    private readonly A: LinearOperator,
    { G, rows, columns, nullity }: Truncation,
    private readonly ofAdjoint = false,
    private readonly mirrored = false,
  ) {
    super(A.rows, A.rows, A.field);
    this.hold(A);
    this.G = this.hold(G);
    this.mask = ofAdjoint === mirrored ? columns : rows;
    this.nullity = nullity;
  }

  /** Orthonormal null vectors. */
  basis(): Vector[] {
    const space = this.A.space(this.field);
    requireRoomForBasis(this.A, this.nullity);
    const basis: Vector[] = [];
    for (let j = this.mask.indexOf(1); j >= 0; j = this.mask.indexOf(1, j + 1)) {
      checkInterrupt();
      const v = space.allocate();
      v[j * widthOf(this.field)] = 1;
      // N may be badly conditioned, so a second round removes what the first has magnified.
      orthonormalize(space, basis, this.toNullSpace(v));
      if (orthonormalize(space, basis, this.toNullSpace(v)).remainder > 0) basis.push(v);
    }
    return basis;
  }

  applyInto(x: Vector, y: Vector): void {
    this.project(x, y);
  }

  /**
   * y is the part of x in the null space, but for an error of size `negligible`. Returns false if
   * it is only some null vector.
   */
  project(x: Vector, y: Vector, negligible = 0): boolean {
    const { nullity, rows, field } = this;
    let isFound = true;
    if (this.fieldOfCall(x, y) !== field) {
      this.applyByParts(x, y, (part, image) => {
        isFound = this.project(part, image, negligible) && isFound;
      });
    } else if (nullity <= fewVectors || rows * nullity ** 2 <= littleWork) {
      const space = this.A.space(field);
      removeSpan(space, (this.kept ??= this.basis()), space.copy(y, x));
      space.combine(y, 1, x, -1, y);
    } else {
      isFound = this.fit(x, y, negligible);
    }
    return isFound;
  }

  /**
   * y = N·c for the c with the least ‖x − N·c‖, by conjugate gradients on N*N. As N has the rows of
   * I among its own, the gradient bounds the error in y.
   */
  private fit(x: Vector, y: Vector, negligible: number): boolean {
    const { workspace, mask } = this;
    const space = this.A.space(this.field);
    const size = space.norm(x);
    space.zero(y);
    if (size <= negligible) return true;
    const borrowed = [0, 1, 2].map(() => workspace.borrow(x.length));
    const [gradient, direction, image] = borrowed;
    const timesAdjoint = (v: Vector): Vector => {
      countProducts(this.A, 2);
      return weigh(v, mask, this.toNullSpace(v, true));
    };
    try {
      let norm = space.norm(timesAdjoint(space.combine(gradient, 1 / size, x)));
      space.copy(direction, gradient);
      const goal = Math.max(projectionError, negligible / size);
      for (let k = 0; k < mostSteps && norm > goal; k++) {
        checkInterrupt();
        const step = (norm / space.norm(this.toNullSpace(space.copy(image, direction)))) ** 2;
        space.combine(y, 1, y, step * size, image);
        const before = norm;
        norm = space.combineNorm(gradient, 1, gradient, -step, timesAdjoint(image));
        space.combine(direction, 1, gradient, (norm / before) ** 2, direction);
      }
      return norm <= goal;
    } finally {
      for (const vector of borrowed) workspace.giveBack(vector);
    }
  }

  /** Multiplies v by I − G·A, or by the adjoint of that. */
  private toNullSpace(v: Vector, adjoint = false): Vector {
    const { A, G, workspace } = this;
    const [ofA, ofG] = [this.ofAdjoint, this.ofAdjoint !== this.mirrored];
    return workspace.lend(v.length, (first) =>
      workspace.lend(v.length, (second) => {
        if (adjoint) G.applyInto(v, first, !ofG);
        else A.applyInto(v, first, ofA);
        if (adjoint) A.applyInto(first, second, !ofA);
        else G.applyInto(first, second, ofG);
        return A.space(this.field).combine(v, 1, v, -1, second);
      }),
    );
  }
}
