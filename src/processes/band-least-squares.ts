import { abs, type Scalar } from '../core/scalar.js';
import type { BandColumn } from './band-lanczos.js';
import { rotate, type Rotation, rotationOf } from './givens.js';

/** The rotations of one column, from the bottom up. The last acts on its own row and the next. */
type Sweep = readonly Rotation[];

/**
 * Minimizes ‖τ − T·Y‖ column by column, as a matrix T with at most `width` subdiagonals grows.
 * Rows of τ may arrive after the columns of T that reach them, so rotating them is a separate call.
 */
export class BandLeastSquares {
  /** The rows of τ that are not final yet, from row `finished` on. */
  private readonly rows: Scalar[][] = [];
  private finished = 0;
  /** The sweeps of the columns from `oldest` on. */
  private readonly sweeps: Sweep[] = [];
  private oldest = 0;

  constructor(
    private readonly width: number,
    private readonly rightHandSides: number,
  ) {}

  /** Row i of τ, to be filled in. */
  row(i: number): Scalar[] {
    while (this.finished + this.rows.length <= i) {
      this.rows.push(new Array<Scalar>(this.rightHandSides).fill(0));
    }
    return this.rows[i - this.finished];
  }

  /** Takes the next column of T, and returns that of its triangular factor, down to the pivot. */
  push({ first, entries }: BandColumn): Scalar[] {
    const k = this.oldest + this.sweeps.length;
    const top = Math.max(first - this.width, 0);
    const column = [...new Array<Scalar>(first - top).fill(0), ...entries];
    const turn = (rotation: Rotation, row: number): void => {
      const i = row - top;
      [column[i], column[i + 1]] = rotate(rotation, column[i], column[i + 1]);
    };
    for (let j = top; j < k; j++) {
      const sweep = this.sweeps[j - this.oldest];
      for (const [s, rotation] of sweep.entries()) turn(rotation, j + sweep.length - 1 - s);
    }
    const sweep: Rotation[] = [];
    for (let i = column.length - 2; i >= k - top; i--) {
      const rotation = rotationOf(column[i], column[i + 1]);
      column[i] = rotation.r;
      sweep.push(rotation);
    }
    this.sweeps.push(sweep);
    for (; this.oldest < Math.min(top, this.finished); this.oldest++) this.sweeps.shift();
    return column.slice(0, k - top + 1);
  }

  /** Applies the next column's rotations to τ, and returns the row that they make final. */
  finishRow(): Scalar[] {
    const sweep = this.sweeps[this.finished - this.oldest];
    this.row(this.finished + sweep.length);
    for (const [s, rotation] of sweep.entries()) {
      const [upper, lower] = this.rows.slice(sweep.length - 1 - s);
      for (let c = 0; c < upper.length; c++)
        [upper[c], lower[c]] = rotate(rotation, upper[c], lower[c]);
    }
    this.finished++;
    return this.rows.shift() as Scalar[];
  }

  /** The least-squares residual of one right-hand side. */
  residual(c: number): number {
    return Math.hypot(...this.rows.map((row) => abs(row[c])));
  }
}
