import { invalidArgument, SkewsolveError } from '../../core/errors.js';
import { checkedVector, type VectorInput } from '../../core/input.js';
import { fieldRule } from '../../core/linear-map.js';
import { checkOption } from '../../core/options.js';
import { portable } from '../../core/portable.js';
import { Preconditioner, type PreconditionerDescription } from '../../core/preconditioner.js';
import { commonField, conj, type Field, neg, readScalar, type Scalar } from '../../core/scalar.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import { type Columns, multiplyDense } from '../../dense/lu.js';
import { woodburyMiddle } from '../../dense/woodbury.js';
import { checkPart, describeComposition, type TraitOptions } from './parts.js';

/** (M + U·C·V*)⁻¹ = (I − Y·K·V*)·M⁻¹, where Y = M⁻¹U and K = (I + C·V*Y)⁻¹C (Woodbury 1950). */
export class WoodburyPreconditioner extends Preconditioner {
  static {
    portable(this, 'WoodburyPreconditioner');
  }

  override readonly hasAdjoint: boolean;
  private readonly space: VectorSpace;
  private readonly Y: Vector[];
  private readonly K: Columns;

  /** Keeps V. */
  constructor(
    private readonly M: Preconditioner,
    U: readonly Vector[],
    C: Columns,
    private readonly V: readonly Vector[],
    description: PreconditionerDescription,
  ) {
    super(description);
    this.space = new VectorSpace(this.rows, this.field);
    this.Y = U.map(() => this.space.allocate());
    M.applyManyInto(U, this.Y, false);
    const K = woodburyMiddle(C, this.space.innerProducts(V, this.Y));
    if (!K)
      throw new SkewsolveError('ERR_FACTORIZATION', 'The updated preconditioner is singular.');
    this.K = K;
    this.hasAdjoint = this.hold(M).hasAdjoint;
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const { M, K, space } = this;
    if (this.fieldOfCall(r, z) !== this.field) {
      this.applyByParts(r, z, (input, output) => {
        this.applyInto(input, output, adjoint);
      });
    } else if (adjoint) {
      this.workspace.lend(r.length, (projected) => {
        const adjointK = K.map((_, j) => K.map((column) => conj(column[j])));
        this.subtract(space.copy(projected, r), this.V, adjointK, this.Y);
        M.applyInto(projected, z, true);
      });
    } else {
      M.applyInto(r, z, false);
      this.subtract(z, this.Y, K, this.V);
    }
  }

  /** z −= left·middle·right*·z. */
  private subtract(
    z: Vector,
    left: readonly Vector[],
    middle: Columns,
    right: readonly Vector[],
  ): void {
    const [products] = this.space.innerProducts(right, [z]);
    this.space.accumulate([z], left, [multiplyDense(middle, products).map(neg)]);
  }
}

export interface LowRankUpdate extends TraitOptions {
  /** k columns. */
  U: readonly VectorInput[];
  /** k columns. Default: U. */
  V?: readonly VectorInput[];
  /** The rows of a k×k matrix. Default: the identity. */
  C?: readonly VectorInput[];
  /** The field of U, V and C. Default: M's. */
  field?: Field;
}

/** The preconditioner M + U·C·V*, at the cost of k solves with M now and one at each use. */
export function woodburyPreconditioner(M: Preconditioner, update: LowRankUpdate): Preconditioner {
  checkPart('M', M);
  const { U: givenU, V: givenV, C: givenC, field: givenField = 'real', ...traits } = { ...update };
  checkOption('field', givenField, fieldRule);
  const field = commonField(M.field, givenField);
  const rank = Array.isArray(givenU) ? givenU.length : -1;
  const vectors = (name: string, list: unknown, size: number): Vector[] => {
    if (!Array.isArray(list) || list.length !== rank) {
      throw invalidArgument(name, list, `an array of ${rank < 0 ? '' : `${rank} `}vectors`);
    }
    const { length } = new VectorSpace(size, field);
    return list.map((vector, k) => checkedVector(vector, `${name}[${k}]`, length).slice());
  };
  const U = vectors('U', givenU, M.rows);
  const rows = givenC && vectors('C', givenC, rank);
  const C = U.map((_u, j) =>
    U.map((_v, i): Scalar => (rows ? readScalar(rows[i], j, field) : Number(i === j))),
  );
  const description = describeComposition('woodbury', [M], !givenV && !givenC, traits);
  const V = givenV ? vectors('V', givenV, M.rows) : U;
  return new WoodburyPreconditioner(M, U, C, V, { ...description, field });
}
