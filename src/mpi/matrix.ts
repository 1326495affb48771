import { invalidArgument, SkewsolveError } from '../core/errors.js';
import { sizedVector, type VectorInput } from '../core/input.js';
import { type ApplyOptions, fieldRule } from '../core/linear-map.js';
import {
  type FusedProduct,
  LinearOperator,
  type PreciseVector,
  type RowSummary,
} from '../core/operator.js';
import { checkOptions, type OptionSchema } from '../core/options.js';
import type { Preconditioner } from '../core/preconditioner.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { commonField, type Field, widthOf } from '../core/scalar.js';
import {
  bitOf,
  type Structure,
  structures as structureNames,
  type StructureSet,
  structureSet,
} from '../core/structure.js';
import { type Vector, VectorSpace } from '../core/vector-space.js';
import { addMatrices, sliceMatrix } from '../matrix/algebra.js';
import { sidesOf } from '../matrix/one-triangle.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { registers, Slot } from '../native/vectors.js';
import { withCoarseLevels } from './coarse-level.js';
import type { Partitions } from './distributed-rows.js';
import { gains, Halo } from './halo.js';
import { Partition, type RowRange } from './partition.js';
import { onSubdomains } from './schwarz-preconditioner.js';
import { DistributedSpace } from './space.js';
import { exactStructures, misdeclared, roundedStructures } from './structure.js';
import { collectively } from './together.js';
import { allReduce, fromEachRank, mpi, rank } from './world.js';

/**
 * If adding the other ranks' columns shrinks ‖y‖² by more than this factor, the sums have lost
 * digits to cancellation, and are computed afresh.
 */
const mostShrinkage = 16;

export interface DistributedMatrixOptions {
  /**
   * What the whole matrix is, but for rounding that may be as coarse as single precision. The rows
   * are given in full all the same. Default: what the entries show.
   */
  structure?: Structure;
}

const optionSchema: OptionSchema<DistributedMatrixOptions> = {
  structure: { type: 'choice', choices: structureNames, about: 'what the whole matrix is' },
};

interface Pieces {
  partitions: Partitions;
  block: SparseMatrix;
  coupling: SparseMatrix;
  boundary: Int32Array;
  ghosts: Int32Array;
  structures: StructureSet;
  nnz: number;
  rowSummary: RowSummary;
}

/**
 * A matrix of which each rank holds consecutive rows. `rows`, `cols`, `nnz` and `structure` describe
 * the whole; vectors hold only the rank's own entries. Every rank must make the same calls on it.
 */
export class DistributedMatrix extends LinearOperator {
  readonly nnz: number;
  /** The memory that it holds on this rank. */
  readonly bytes: number;
  /** This rank's entries of b and of A·x. */
  readonly rowRange: RowRange;
  /** This rank's entries of x: the same for a square matrix, and otherwise an even share. */
  readonly columnRange: RowRange;
  /** @internal */
  readonly partitions: Partitions;
  /** @internal This rank's rows and columns. */
  readonly block: SparseMatrix;
  /** @internal */
  override readonly rowSummary: RowSummary;
  /** @internal The other entries, on only the rows `boundary` and the columns of the ghosts. */
  readonly coupling: SparseMatrix;
  /** @internal */
  readonly boundary: Int32Array;
  /** @internal */
  readonly halo: Halo;

  private constructor({ partitions, block, coupling, boundary, ghosts, ...whole }: Pieces) {
    const { rows, cols } = partitions;
    super(rows.size, cols.size, block.field, whole.structures);
    this.nnz = whole.nnz;
    this.rowSummary = whole.rowSummary;
    this.partitions = partitions;
    this.rowRange = { begin: rows.begin, end: rows.end };
    this.columnRange = { begin: cols.begin, end: cols.end };
    this.boundary = boundary;
    this.halo = new Halo(ghosts, cols, this.workspace);
    this.block = this.hold(block);
    this.coupling = this.hold(coupling);
    this.bytes = block.bytes + coupling.bytes + boundary.byteLength + this.halo.bytes;
  }

  /**
   * Stacks the ranks' rows in the order of the ranks. Each passes a matrix of any number of rows,
   * none included, and of all the columns. It is copied.
   */
  static fromRows(own: SparseMatrix, options: DistributedMatrixOptions = {}): DistributedMatrix {
    return collectively({ fromRows: options }, () => {
      checkOptions(options, 'fromRows', optionSchema);
      const { structure: declared = 'general' } = options;
      if (!((own as unknown) instanceof SparseMatrix)) {
        throw invalidArgument('rows', own, "a SparseMatrix of this rank's rows");
      }
      own.assertLive();
      const partitions = layOut(own);
      const { rows, cols } = partitions;
      if (rows !== cols && declared !== 'general') throw misdeclared(declared, 'it is not square');
      return DistributedMatrix.over(own, partitions, (block, ofCoupling) => {
        if (rows !== cols) return bitOf('general');
        const exact = exactStructures(block, ofCoupling);
        const isSettled = exact !== bitOf('general') && (exact & bitOf(declared)) !== 0;
        return isSettled ? exact : roundedStructures(own, rows, declared);
      });
    });
  }

  private static over(
    own: SparseMatrix,
    partitions: Partitions,
    structuresOf: (block: SparseMatrix, ofCoupling: StructureSet) => StructureSet,
  ): DistributedMatrix {
    const { rows, cols } = partitions;
    const found = mpi.findCoupling(own.toCsr(), cols.offsets, rows === cols);
    const { boundary, ghosts, triplets } = found;
    const shape = { rows: boundary.length, cols: ghosts.length, field: own.field };
    using coupling = SparseMatrix.fromTriplets({ ...shape, ...triplets, layout: 'rows' });
    using block = sliceMatrix(own, [0, own.rows], [cols.begin, cols.end]);
    const structures = structuresOf(block, found.structures);
    const [nnz] = allReduce('sum', Float64Array.of(own.nnz));
    const pieces = { partitions, block, coupling, boundary, ghosts, structures, nnz };
    return new DistributedMatrix({ ...pieces, rowSummary: wholeSummary(own.rowSummary) });
  }

  /** A copy of this rank's rows, in the form that `fromRows` takes. */
  ownRows(): SparseMatrix {
    this.assertLive();
    const { block, cols, field, columnRange } = this;
    const { rows } = block;
    using left = SparseMatrix.zeros(rows, columnRange.begin);
    using right = SparseMatrix.zeros(rows, cols - columnRange.end);
    using inside = block.whileHeld(() => SparseMatrix.fromBlocks([[left, block, right]]));
    const csr = this.coupling.whileHeld(() => this.coupling.toCsr());
    const triplets = mpi.placeEntries(csr, this.boundary, this.halo.ghosts);
    using outside = SparseMatrix.fromTriplets({ rows, cols, field, ...triplets });
    return addMatrices(1, inside, 1, outside);
  }

  /** The whole of a solution x on rank 0, and undefined on the others. */
  gather(x: VectorInput, options: ApplyOptions = {}): AnyFloat64Array | undefined {
    return collectively({ gather: options }, () => {
      const field = this.fieldFor(options);
      const part = sizedVector(x, 'x', this.space(field, 'cols').length);
      const whole = this.partitions.cols.gather(part, field);
      return rank === 0 ? whole : undefined;
    });
  }

  /** This rank's part of a right-hand side that rank 0 has whole. The others' `b` is not read. */
  scatter(b: VectorInput | undefined, options: ApplyOptions = {}): AnyFloat64Array {
    return collectively({ scatter: options }, () => {
      const field = this.fieldFor(options);
      const whole = rank === 0 ? sizedVector(b, 'b', this.rows * widthOf(field)) : undefined;
      return this.partitions.rows.scatter(whole ?? new Float64Array(0), field);
    });
  }

  /** @internal */
  override space(field: Field, side: 'rows' | 'cols' = 'rows'): VectorSpace {
    return new DistributedSpace(this.partitions[side], field);
  }

  /** @internal A rank's rows are not square, so it cannot mirror them. */
  override adviceOnTriangle(): string | undefined {
    using own = this.ownRows();
    const { lower, upper } = sidesOf(own.toCsr(), this.rowRange.begin);
    const space = this.space('real');
    if (space.isTrueAnywhere(lower) === space.isTrueAnywhere(upper)) return undefined;
    return (
      'It holds only one triangle. If that stands for the whole, each rank must give its rows in ' +
      'full, or read a file that declares the symmetry.'
    );
  }

  /** @internal */
  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    this.overlapped({ x, y, adjoint, alpha: 1, dotWith: undefined }, () => {
      this.block.applyInto(x, y, adjoint);
    });
  }

  /** @internal */
  override applyModuli(x: Vector, y: Vector, adjoint: boolean, patternOnly = false): Vector {
    const product = { x, y, adjoint, alpha: 1, dotWith: undefined, width: 1 } as const;
    this.overlapped(
      product,
      () => this.block.applyModuli(x, y, adjoint, patternOnly),
      (from, to) => this.coupling.applyModuli(from, to, adjoint, patternOnly),
    );
    return y;
  }

  /** @internal The sums of the boundary rows are taken out, continued and put back, all exactly. */
  override subtractPrecisely(x: Vector, y: PreciseVector, adjoint: boolean): boolean {
    if (adjoint) return false;
    const { halo, boundary } = this;
    const width = widthOf(this.fieldOfCall(x, y.high));
    const ghosts = new Float64Array(halo.ghosts.length * width);
    const [high, low] = [0, 1].map(() => new Float64Array(boundary.length * width));
    halo.fetch(width, x, ghosts, () => this.block.subtractPrecisely(x, y, false));
    mpi.pick(width, y.high, boundary, high);
    mpi.addTerms(width, y.high, boundary, -1, high, undefined, gains);
    this.coupling.subtractPrecisely(ghosts, { high, low }, false);
    mpi.addTerms(width, y.high, boundary, 1, high, undefined, gains);
    mpi.addTerms(width, y.low, boundary, 1, low, undefined, gains);
    return true;
  }

  /** @internal Multiplies by the local block, then corrects y and its sums for the other columns. */
  override applyFused(product: FusedProduct): boolean {
    const { x, y, dotWith, shift } = product;
    if (this.fieldOfCall(x, y) !== this.field || (shift !== 0 && this.rows !== this.cols)) {
      return false;
    }
    let [square, real, imaginary] = [0, 0, 0];
    this.overlapped(product, () => {
      this.block.applyFused(product);
      [square, real, imaginary] = registers;
    });
    registers[Slot.squaredNorm] = square + gains[Slot.squaredNorm];
    registers[Slot.dotRe] = real + gains[Slot.dotRe];
    registers[Slot.dotIm] = imaginary + gains[Slot.dotIm];
    if (dotWith === y || !(square <= mostShrinkage * registers[Slot.squaredNorm])) {
      new VectorSpace(y.length / widthOf(this.field), this.field).dot(dotWith ?? y, y);
    }
    return true;
  }

  /** @internal */
  override buildPreconditioner(build: (A: LinearOperator) => Preconditioner): Preconditioner {
    return collectively('preconditioner', () => onSubdomains(this, 0, build));
  }

  /** @internal */
  override addCoarseLevels(M: Preconditioner): Preconditioner {
    return collectively('coarse levels', () =>
      withCoarseLevels(this, M, (own, partitions, structure) =>
        DistributedMatrix.over(own, partitions, () => structureSet(own.field, structure)),
      ),
    );
  }

  /** Runs the block's product while the halo travels, then adds the coupling's share to y. */
  private overlapped(
    product: Pick<FusedProduct, 'x' | 'y' | 'adjoint' | 'alpha' | 'dotWith'> & { width?: 1 },
    blockProduct: () => void,
    couplingProduct = (from: Vector, to: Vector): void => {
      this.coupling.applyInto(from, to, product.adjoint);
    },
  ): void {
    const { x, y, adjoint, alpha, dotWith } = product;
    const { halo, boundary, workspace } = this;
    const width = product.width ?? widthOf(this.fieldOfCall(x, y));
    workspace.lend(halo.ghosts.length * width, (ghosts) => {
      workspace.lend(boundary.length * width, (edge) => {
        if (adjoint) {
          mpi.pick(width, x, boundary, edge);
          couplingProduct(edge, ghosts);
          halo.giveBack(width, ghosts, product, blockProduct);
        } else {
          halo.fetch(width, x, ghosts, blockProduct);
          couplingProduct(ghosts, edge);
          mpi.addTerms(width, y, boundary, alpha, edge, dotWith, gains);
        }
      });
    });
  }

  private fieldFor(options: ApplyOptions): Field {
    checkOptions(options, 'vector', { field: fieldRule });
    return commonField(this.field, options.field ?? 'real');
  }

  /** @internal */
  override get typeName(): string {
    return 'DistributedMatrix';
  }

  /** @internal */
  protected override summary(): object {
    return { ...super.summary(), rowRange: this.rowRange };
  }
}

/** Learns how many rows each rank has, and checks that the parts fit together. */
function layOut(own: SparseMatrix): Partitions {
  const parts = fromEachRank([own.rows, own.cols, widthOf(own.field)]);
  const offsets = [0];
  for (const [r, [rows, cols, width]] of parts.entries()) {
    if (cols !== parts[0][1]) {
      const message = `The rows of rank ${r} have ${cols} columns; expected ${parts[0][1]}`;
      throw new SkewsolveError('ERR_SIZE_MISMATCH', `${message}, as on rank 0.`);
    }
    if (width !== parts[0][2]) {
      const message = `The rows of ranks 0 and ${r} differ in field; expected all real or all complex.`;
      throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
    }
    offsets.push(offsets[r] + rows);
  }
  const total = offsets[parts.length];
  if (total >= 2 ** 31) {
    const message = `The ranks have ${total} rows in all, but the limit is ${2 ** 31 - 1}.`;
    throw new SkewsolveError('ERR_SIZE_LIMIT', message);
  }
  const rows = new Partition(Int32Array.from(offsets));
  return { rows, cols: total === own.cols ? rows : Partition.even(own.cols) };
}

function wholeSummary(own: RowSummary): RowSummary {
  const parts = fromEachRank([own.least, own.largest, own.hasEmpty, own.sumsVanish].map(Number));
  return {
    least: Math.min(...parts.map(([least]) => least)),
    largest: Math.max(...parts.map(([, largest]) => largest)),
    hasEmpty: parts.some(([, , hasEmpty]) => hasEmpty),
    sumsVanish: parts.every(([, , , sumsVanish]) => sumsVanish),
  };
}
