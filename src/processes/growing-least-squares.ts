import { abs, isZero, type Scalar } from '../core/scalar.js';
import { solveLeastSquares, solveUpperTriangular } from '../dense/least-squares.js';
import { rotate, type Rotation, rotationOf } from './givens.js';

/** A pivot below this share of the largest entry leaves the rank in doubt. */
const doubtful = 1e-14;

/** Minimizes ‖g − Zy‖ as the dense Z gains rows and columns, each for O(k²) work. Z is never wide. */
export class GrowingLeastSquares {
  /** The columns of Q*Z. */
  private readonly R: Scalar[][] = [];
  private readonly rhs: Scalar[] = [];
  /** Q*, as the rotations of pairs of rows so far. */
  private readonly rotations: (Rotation & { upper: number; lower: number })[] = [];
  private largest = 0;

  get rows(): number {
    return this.rhs.length;
  }

  get columns(): number {
    return this.R.length;
  }

  /** Whether Z has full rank, as far as its pivots show. */
  get regular(): boolean {
    return this.R.every((column, k) => abs(column[k]) > doubtful * this.largest);
  }

  /** Entries left out are zero. */
  addRow(entries: readonly Scalar[], g: Scalar): void {
    this.measure(entries);
    for (const [j, column] of this.R.entries()) column.push(entries[j] ?? 0);
    const row = this.rhs.push(g) - 1;
    for (let k = 0; k < this.columns; k++) this.eliminate(k, row);
  }

  addColumn(entries: readonly Scalar[]): void {
    this.measure(entries);
    const column = [...entries];
    for (const rotation of this.rotations) {
      const { upper, lower } = rotation;
      [column[upper], column[lower]] = rotate(rotation, column[upper], column[lower]);
    }
    const k = this.R.push(column) - 1;
    for (let row = k + 1; row < this.rows; row++) this.eliminate(k, row);
  }

  /** The minimizer; the shortest one if there are many. */
  solve(): Scalar[] {
    if (!this.regular) return solveLeastSquares(this.R, this.rhs, doubtful).x;
    return solveUpperTriangular(this.R, this.rhs.slice(0, this.columns));
  }

  /** Zeroes the entry in row `lower` of column `upper` against that column's pivot. */
  private eliminate(upper: number, lower: number): void {
    const pivotColumn = this.R[upper];
    if (isZero(pivotColumn[lower])) return;
    const { c, s, r } = rotationOf(pivotColumn[upper], pivotColumn[lower]);
    const rotation = { c, s, upper, lower };
    [pivotColumn[upper], pivotColumn[lower]] = [r, 0];
    for (let j = upper + 1; j <= this.columns; j++) {
      const column = j < this.columns ? this.R[j] : this.rhs;
      [column[upper], column[lower]] = rotate(rotation, column[upper], column[lower]);
    }
    this.rotations.push(rotation);
  }

  private measure(entries: readonly Scalar[]): void {
    for (const entry of entries) this.largest = Math.max(this.largest, abs(entry));
  }
}
