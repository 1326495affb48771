import { abs, conj, div, type Field, isZero, neg, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { solveLeastSquares } from '../dense/least-squares.js';
import { rotationOf } from './givens.js';
import { GrowingVectors } from './growing-vectors.js';

/** A pivot below this share of the largest leaves the rank in doubt. */
const doubtful = 1e-14;

// A row of Q*·[g Z I] holds g's entry first, and then the columns of Z and I in turn.
const ofZ = (column: number): number => 1 + 2 * column;
const ofI = (column: number): number => 2 + 2 * column;

/** Minimizes ‖g − Zy‖ as the dense Z gains rows and columns, each for O(k²) work. Z is never wide. */
export class GrowingLeastSquares {
  columns = 0;
  private readonly table: GrowingVectors;
  private spare: Vector = new Float64Array(0);

  constructor(field: Field) {
    this.table = new GrowingVectors(field);
  }

  get rows(): number {
    return this.table.vectors.length;
  }

  /** Whether Z has full rank, as far as its pivots show. */
  get regular(): boolean {
    const { table, columns } = this;
    const pivots = table.vectors.slice(0, columns).map((row, k) => abs(table.read(row, ofZ(k))));
    return Math.min(...pivots) > doubtful * Math.max(...pivots);
  }

  /** Entries left out are zero. */
  addRow(entries: readonly Scalar[], g: Scalar): void {
    const { table, rows: index } = this;
    table.reserve(ofI(index) + 1);
    const row = table.scatter(entries, ofZ(0), 2);
    table.write(row, 0, g);
    table.write(row, ofI(index), 1);
    table.vectors.push(row);
    for (let k = 0; k < this.columns; k++) this.eliminate(k, index);
  }

  addColumn(entries: readonly Scalar[]): void {
    const { table } = this;
    const k = this.columns++;
    const column = table.scatter(entries, ofI(0), 2);
    const [rotated] = table.space.innerProducts(table.vectors, [column], true);
    for (const [i, row] of table.vectors.entries()) table.write(row, ofZ(k), rotated[i]);
    for (let i = k + 1; i < this.rows; i++) this.eliminate(k, i);
  }

  /** The minimizer; the shortest one if there are many. */
  solve(): Scalar[] {
    const { table, columns } = this;
    if (!this.regular) {
      const columnAt = (at: number): Scalar[] => table.vectors.map((row) => table.read(row, at));
      const R = Array.from({ length: columns }, (_, j) => columnAt(ofZ(j)));
      return solveLeastSquares(R, columnAt(0), doubtful).x;
    }
    // With −1 in g's place, each row's product with y is what its pivot must cancel.
    const y = table.scatter([-1]);
    for (let k = columns - 1; k >= 0; k--) {
      const row = table.vectors[k];
      table.write(y, ofZ(k), neg(div(table.space.dotBilinear(row, y), table.read(row, ofZ(k)))));
    }
    return table.gather(y, columns, ofZ(0), 2);
  }

  /** Zeroes the entry in row i of column k against that column's pivot. */
  private eliminate(k: number, i: number): void {
    const { table } = this;
    const { space, vectors } = table;
    const [upper, lower] = [vectors[k], vectors[i]];
    const entry = table.read(lower, ofZ(k));
    if (isZero(entry)) return;
    const { c, s } = rotationOf(table.read(upper, ofZ(k)), entry);
    if (this.spare.length !== space.length) this.spare = space.allocate();
    vectors[k] = space.combine(this.spare, c, upper, s, lower);
    space.combine(lower, c, lower, neg(conj(s)), upper);
    table.write(lower, ofZ(k), 0);
    this.spare = upper;
  }
}
