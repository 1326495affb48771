// Products of preconditioners, with each other and with scalings and permutations.
import { checkedVector, type VectorInput } from '../../core/input.js';
import type { LinearMap } from '../../core/linear-map.js';
import { checkOptions } from '../../core/options.js';
import { portable } from '../../core/portable.js';
import { Preconditioner, type PreconditionerDescription } from '../../core/preconditioner.js';
import type { Vector } from '../../core/vector-space.js';
import { permutationMatrix } from '../../matrix/algebra.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { checkPart, checkParts, describeComposition, type TraitOptions } from './parts.js';

/** M⁻¹ = F₁·F₂·…, for square maps of any kind. The last is applied first. */
export class ProductPreconditioner extends Preconditioner {
  static {
    portable(this, 'ProductPreconditioner');
  }

  override readonly hasAdjoint: boolean;
  private readonly factors: readonly LinearMap[];

  constructor(factors: readonly LinearMap[], description: PreconditionerDescription) {
    super(description);
    this.factors = factors.map((factor) => this.hold(factor));
    this.hasAdjoint = factors.every((factor) => factor.hasAdjoint);
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const factors = adjoint ? this.factors : this.factors.toReversed();
    this.workspace.lend(r.length, (other) => {
      // The outputs alternate so that the last is z.
      factors.reduce((input, factor, k) => {
        const output = (factors.length - k) % 2 === 1 ? z : other;
        factor.applyInto(input, output, adjoint);
        return output;
      }, r);
    });
  }
}

/** M⁻¹ = M₁⁻¹·M₂⁻¹·…. */
export function productPreconditioner(
  parts: readonly Preconditioner[],
  traits: TraitOptions = {},
): Preconditioner {
  checkParts(parts, true);
  const description = describeComposition('product', parts, parts.length === 1, traits);
  return new ProductPreconditioner(parts, description);
}

export interface Scaling {
  /** Real, and one number for each row of A. */
  rows: VectorInput;
  /** Default: the same as `rows`, which keeps symmetry. */
  columns?: VectorInput;
}

/** The preconditioner for A that M gives, where M was built for diag(rows)·A·diag(columns). */
export function scaledPreconditioner(M: Preconditioner, scaling: Scaling): Preconditioner {
  checkPart('M', M);
  const vector = { type: 'vector', about: 'scale factors' } as const;
  checkOptions(scaling, 'scaling', { rows: vector, columns: vector });
  const { rows, columns = rows } = scaling;
  using R = SparseMatrix.fromDiagonal(checkedVector(rows, 'rows', M.rows));
  using C = SparseMatrix.fromDiagonal(checkedVector(columns, 'columns', M.rows));
  return new ProductPreconditioner(
    [C, M, R],
    describeComposition('scaled', [M], columns === rows, {}),
  );
}

/**
 * The preconditioner for A that M gives, where M was built for the matrix whose entry (i, j) is
 * A[rowOrder[i]][columnOrder[j]].
 */
export function permutedPreconditioner(
  M: Preconditioner,
  rowOrder: ArrayLike<number>,
  columnOrder = rowOrder,
): Preconditioner {
  checkPart('M', M);
  using P = permutationMatrix(checkedVector(rowOrder, 'rowOrder', M.rows));
  using Q = permutationMatrix(checkedVector(columnOrder, 'columnOrder', M.rows));
  using back = Q.adjoint();
  const description = describeComposition('permuted', [M], columnOrder === rowOrder, {});
  return new ProductPreconditioner([back, M, P], description);
}
