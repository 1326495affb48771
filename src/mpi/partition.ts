import { sizeRule } from '../core/operator.js';
import { checkOption } from '../core/options.js';
import { type Field, widthOf } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import type { Messages } from '../native/mpi.js';
import { mpi, rank, size } from './world.js';

/** The rows from `begin` up to, but not including, `end`. */
export interface RowRange {
  readonly begin: number;
  readonly end: number;
}

/** This rank's part of `rows` rows, shared out evenly. */
export function evenShare(rows: number): RowRange {
  checkOption('The number of rows', rows, sizeRule);
  const { begin, end } = Partition.even(rows);
  return { begin, end };
}

const noMessages: Messages = new Int32Array(0);

/** Consecutive indices for each rank, in the order of the ranks. */
export class Partition implements RowRange {
  readonly begin: number;
  readonly end: number;
  readonly localSize: number;
  readonly size: number;
  readonly hasEmptyRank: boolean;

  /** Rank r owns the indices from offsets[r] up to offsets[r + 1]. */
  constructor(readonly offsets: Int32Array) {
    [this.begin, this.end, this.size] = [offsets[rank], offsets[rank + 1], offsets[size]];
    this.localSize = this.end - this.begin;
    this.hasEmptyRank = offsets.some((offset, r) => offset === offsets[r + 1]);
  }

  static even(count: number): Partition {
    const offsetOf = (_: unknown, r: number): number => Math.floor((count * r) / size);
    return new Partition(Int32Array.from({ length: size + 1 }, offsetOf));
  }

  /** The whole vector on rank 0, and an empty one elsewhere. */
  gather(part: Vector, field: Field): Vector {
    const whole = new Float64Array(rank === 0 ? this.size * widthOf(field) : 0);
    mpi.startExchange(part, widthOf(field), this.ownPart(), this.allParts());
    mpi.finishExchange(whole);
    return whole;
  }

  /** The reverse. */
  scatter(whole: Vector, field: Field): Vector {
    const part = new Float64Array(this.localSize * widthOf(field));
    mpi.startExchange(whole, widthOf(field), this.allParts(), this.ownPart());
    mpi.finishExchange(part);
    return part;
  }

  private ownPart(): Messages {
    return Int32Array.of(0, this.localSize);
  }

  private allParts(): Messages {
    if (rank !== 0) return noMessages;
    const { offsets } = this;
    const pairs = Array.from({ length: size }, (_, r) => [r, offsets[r + 1] - offsets[r]]);
    return Int32Array.from(pairs.flat());
  }
}
