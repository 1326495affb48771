// Block elimination in a 2×2 system.
import { LinearOperator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { Preconditioner } from '../../core/preconditioner.js';
import { widthOf } from '../../core/scalar.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import { type BlockIndex, blockOf } from '../../matrix/dissipative-blocks.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';

/** y = a − b. */
function subtract(y: Vector, a: Vector, b: Vector): void {
  new VectorSpace(y.length, 'real').combine(y, 1, a, -1, b);
}

/** K_kk − K_ke·Z·K_ek, where block e is eliminated by Z = K_ee⁻¹ and block k is kept. */
export class SchurOperator extends LinearOperator {
  static {
    portable(this, 'SchurOperator');
  }

  override readonly hasAdjoint = false;
  readonly kept: SparseMatrix;
  readonly toKept: SparseMatrix;
  readonly fromKept: SparseMatrix;

  constructor(
    K: SparseMatrix,
    private readonly split: number,
    private readonly eliminated: BlockIndex,
    readonly Z: Preconditioner,
  ) {
    super(K.rows - Z.rows, K.rows - Z.rows, K.field, undefined);
    const kept = eliminated === 0 ? 1 : 0;
    this.hold(Z);
    this.kept = this.own(blockOf(K, split, kept, kept));
    this.toKept = this.own(blockOf(K, split, kept, eliminated));
    this.fromKept = this.own(blockOf(K, split, eliminated, kept));
  }

  applyInto(p: Vector, y: Vector): void {
    this.workspace.lend(this.Z.rows * widthOf(this.fieldOfCall(p, y)), (image) => {
      this.fromKept.applyInto(p, image, false);
      this.carry(image, y);
    });
    this.workspace.lend(y.length, (own) => {
      this.kept.applyInto(p, own, false);
      subtract(y, own, y);
    });
  }

  /** The right-hand side of the reduced system. */
  reduce(r: Vector, reduced: Vector): void {
    const [gone, kept] = this.blocksOf(r);
    this.carry(gone, reduced);
    subtract(reduced, kept, reduced);
  }

  /** The solution z of K·z = r whose kept block is p. */
  expand(r: Vector, p: Vector, z: Vector): void {
    const [gone, kept] = this.blocksOf(z);
    this.workspace.lend(gone.length, (rest) => {
      this.fromKept.applyInto(p, rest, false);
      subtract(rest, this.blocksOf(r)[0], rest);
      this.Z.applyInto(rest, gone, false);
    });
    kept.set(p);
  }

  /** y = K_ke·Z·v. */
  private carry(v: Vector, y: Vector): void {
    this.workspace.lend(v.length, (solved) => {
      this.Z.applyInto(v, solved, false);
      this.toKept.applyInto(solved, y, false);
    });
  }

  private blocksOf(v: Vector): Vector[] {
    const cut = this.split * (v.length > this.rows + this.Z.rows ? 2 : 1);
    const blocks = [v.subarray(0, cut), v.subarray(cut)];
    return this.eliminated === 0 ? blocks : blocks.reverse();
  }
}

/** K⁻¹, from a solver for its Schur complement. */
export class EliminationInverse extends Preconditioner {
  static {
    portable(this, 'EliminationInverse');
  }

  override readonly hasAdjoint = false;

  constructor(
    private readonly schur: SchurOperator,
    private readonly inverse: Preconditioner,
  ) {
    const { rows, Z, field } = schur;
    const traits = { fixed: Z.fixed && inverse.fixed, symmetric: false, definite: false };
    super({ id: 'elimination', size: rows + Z.rows, field, fill: inverse.fill, ...traits });
    this.hold(schur);
    this.hold(inverse);
  }

  applyInto(r: Vector, z: Vector): void {
    const length = this.schur.rows * widthOf(this.fieldOfCall(r, z));
    this.workspace.lend(length, (reduced) => {
      this.workspace.lend(length, (p) => {
        this.schur.reduce(r, reduced);
        this.inverse.applyInto(reduced, p, false);
        this.schur.expand(r, p, z);
      });
    });
  }
}
