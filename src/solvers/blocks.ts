// The four blocks of a 2×2 system, however the caller gave it.
import { countProducts } from '../core/counters.js';
import { hasCode, invalidArgument, SkewsolveError } from '../core/errors.js';
import { LinearOperator } from '../core/operator.js';
import type { OptionRule } from '../core/options.js';
import { portable } from '../core/portable.js';
import { Resource } from '../core/resource.js';
import { abs, add, conj, sub, widthOf } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { sliceMatrix } from '../matrix/algebra.js';
import { BlockOperator } from '../matrix/block-operator.js';
import { assembled } from '../matrix/operators.js';
import { findSaddlePointSplit } from '../matrix/saddle-point.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';

export interface SplitOption {
  /** The size of the first block. A block operator, or a saddle-point matrix, shows its own. */
  split?: number;
}

export const splitRule: OptionRule = {
  type: 'integer',
  min: 0,
  about: 'size of the first block (read off a saddle-point matrix)',
};

type Range = readonly [begin: number, end: number];

/** A block of an operator known only by its products, at the price of a whole product. */
export class PaddedBlock extends LinearOperator {
  static {
    portable(this, 'PaddedBlock');
  }

  override readonly hasAdjoint: boolean;

  constructor(
    private readonly whole: LinearOperator,
    private readonly rowRange: Range,
    private readonly columnRange: Range,
  ) {
    super(rowRange[1] - rowRange[0], columnRange[1] - columnRange[0], whole.field, undefined);
    this.hasAdjoint = this.hold(whole).hasAdjoint;
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    const { whole, workspace, rowRange, columnRange } = this;
    const [from, to] = adjoint ? [rowRange, columnRange] : [columnRange, rowRange];
    const width = widthOf(this.fieldOfCall(x, y));
    workspace.lend(whole.rows * width, (padded) => {
      workspace.lend(padded.length, (image) => {
        padded.fill(0).set(x, from[0] * width);
        countProducts(whole);
        whole.applyInto(padded, image, adjoint);
        y.set(image.subarray(to[0] * width, to[1] * width));
      });
    });
  }
}

export class Blocks extends Resource {
  static {
    portable(this, 'Blocks');
  }

  readonly sizes: readonly [number, number];
  /** parts[i][j] is the block in row i and column j. */
  readonly parts: readonly (readonly LinearOperator[])[];

  constructor(K: LinearOperator, givenSplit: number | undefined, user: string) {
    super();
    const split = splitOf(K, givenSplit, user);
    const ranges: Range[] = [
      [0, split],
      [split, K.rows],
    ];
    this.sizes = [split, K.rows - split];
    const part = (i: number, j: number): LinearOperator => {
      if (K instanceof SparseMatrix) return this.own(sliceMatrix(K, ranges[i], ranges[j]));
      if (!(K instanceof BlockOperator)) return this.own(new PaddedBlock(K, ranges[i], ranges[j]));
      const given = K.blocks[i][j];
      return given ? this.hold(given) : this.own(SparseMatrix.zeros(this.sizes[i], this.sizes[j]));
    };
    try {
      this.parts = [0, 1].map((i) => [part(i, 0), part(i, 1)]);
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** 1 if the lower left block is the adjoint of the upper right, −1 if its negative, else 0. */
  couplingSign(): number {
    const [[, upper], [lower]] = this.parts;
    const field = upper.field === 'complex' ? 'complex' : lower.field;
    const [top, bottom] = [upper.space(field), lower.space(field)];
    const [u, p] = [top.noise(top.allocate(), 2), bottom.noise(bottom.allocate(), 3)];
    const [up, down] = [top.allocate(), bottom.allocate()];
    upper.applyInto(p, up, false);
    lower.applyInto(u, down, false);
    const [above, below] = [top.dot(u, up), conj(bottom.dot(p, down))];
    const rounding = 1e-10 * top.norm(u) * top.norm(up);
    if (abs(sub(above, below)) <= rounding) return 1;
    return abs(add(above, below)) <= rounding ? -1 : 0;
  }
}

/** The checked size of the first block. Only a system too small to cut may have an empty block. */
export function splitOf(K: LinearOperator, given: number | undefined, user: string): number {
  if (K.space('real').length !== K.rows) {
    throw new SkewsolveError('ERR_UNSUPPORTED', `'${user}' cannot cut a distributed matrix.`);
  }
  if (K instanceof BlockOperator) {
    if (given === undefined || given === K.split) return K.split;
    throw invalidArgument('split', given, `${K.split}, the size of the operator's first block`);
  }
  const split = given ?? (K instanceof SparseMatrix ? findSaddlePointSplit(K) : undefined);
  if (K.rows < 2 && (split ?? 0) <= K.rows) return split ?? K.rows;
  if (split !== undefined && split >= 1 && split < K.rows) return split;
  throw invalidArgument('split', given, `the size of the first block, from 1 to ${K.rows - 1}`);
}

/** A new matrix equal to X, unless some part of X is known only by its products. */
export function assembledIfPossible(X: LinearOperator): SparseMatrix | undefined {
  try {
    return assembled(X);
  } catch (error) {
    if (hasCode(error, 'ERR_STRUCTURE')) return undefined;
    throw error;
  }
}
