// Turns H + S into I + J by a congruence, so that MRS can solve it.
import { SkewsolveError } from '../../core/errors.js';
import type { LinearMap } from '../../core/linear-map.js';
import { LinearOperator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { structureSet } from '../../core/structure.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { IncompleteFactorization } from '../../preconditioners/incomplete/factorization.js';
import { ildl } from '../../preconditioners/incomplete/ildl.js';
import { notDefinite } from '../../preconditioners/splitting/inverses.js';

/** H ≈ F·diag(±1)·Fᵀ, whose halves are F⁻¹ and F⁻ᵀ. */
export function signedFactor(H: SparseMatrix, dropTolerance: number): IncompleteFactorization {
  return ildl(H, { dropTolerance, ordering: 'amd', scaling: 'none', absolute: true });
}

/** H = F·Fᵀ. */
export function definiteFactor(H: SparseMatrix, complaint = notDefinite): IncompleteFactorization {
  const factor = ildl(H, { dropTolerance: 0, ordering: 'amd', scaling: 'ruiz', absolute: true });
  if (factor.substitutedPivots === 0 && factor.negativePivots().length === 0) return factor;
  factor.dispose();
  throw new SkewsolveError('ERR_FACTORIZATION', complaint);
}

/** I + F⁻¹·S·F⁻ᵀ, never formed. */
export class Congruence extends LinearOperator {
  static {
    portable(this, 'Congruence');
  }

  override readonly hasAdjoint = false;
  /** F⁻¹ and F⁻ᵀ. */
  readonly left: LinearMap;
  readonly right: LinearMap;

  constructor(
    factor: IncompleteFactorization,
    private readonly S: LinearOperator,
  ) {
    super(S.rows, S.rows, 'real', structureSet('real', 'shifted-skew'));
    [this.left, this.right] = factor.halves().map((half) => this.own(half));
    this.hold(S);
  }

  applyInto(x: Vector, y: Vector): void {
    this.applyManyInto([x], [y]);
  }

  override applyManyInto(X: readonly Vector[], Y: readonly Vector[]): void {
    const images = X.map((x) => this.workspace.borrow(x.length));
    this.right.applyManyInto(X, Y, false);
    this.S.applyManyInto(Y, images, false);
    this.left.applyManyInto(images, Y, false);
    for (const [k, y] of Y.entries()) {
      new VectorSpace(y.length, 'real').combine(y, 1, y, 1, X[k]);
      this.workspace.giveBack(images[k]);
    }
  }
}
