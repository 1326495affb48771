// Tools for writing down test problems.
import { checkOption } from '../../core/options.js';
import type { AnyFloat64Array } from '../../core/returned.js';
import { type Field, im, re, type Scalar, widthOf } from '../../core/scalar.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { runtime } from '../../native/runtime.js';
import { vectorKernels } from '../../native/vectors.js';

/** A generated system. `x` is present where the solution is known. */
export interface Problem {
  A: SparseMatrix;
  b: AnyFloat64Array;
  x?: AnyFloat64Array;
  /** The size of the first block, for a 2×2 block system. */
  split?: number;
}

/** Collects entries in any order; duplicates are summed. */
export class MatrixBuilder {
  private count = 0;
  private rowIndices = new Int32Array(0);
  private columnIndices = new Int32Array(0);
  private values = new Float64Array(0);

  constructor(
    private readonly rows: number,
    private readonly cols = rows,
    private readonly field: Field = 'real',
    expectedEntries = 1024,
  ) {
    this.makeRoom(expectedEntries);
  }

  add(row: number, column: number, value: Scalar): void {
    if (this.count === this.rowIndices.length) this.makeRoom(2 * this.count + 1);
    const k = this.count++;
    this.rowIndices[k] = row;
    this.columnIndices[k] = column;
    this.values[k * widthOf(this.field)] = re(value);
    if (this.field === 'complex') this.values[2 * k + 1] = im(value);
  }

  build(): SparseMatrix {
    const { rows, cols, field, count } = this;
    return SparseMatrix.fromTriplets({
      rows,
      cols,
      field,
      rowIndices: this.rowIndices.subarray(0, count),
      columnIndices: this.columnIndices.subarray(0, count),
      values: this.values.subarray(0, count * widthOf(field)),
    });
  }

  private makeRoom(entries: number): void {
    runtime.requireMemory(entries * 48 * widthOf(this.field), 'This problem');
    const { rowIndices, columnIndices, values } = this;
    (this.rowIndices = new Int32Array(entries)).set(rowIndices);
    (this.columnIndices = new Int32Array(entries)).set(columnIndices);
    (this.values = new Float64Array(entries * widthOf(this.field))).set(values);
  }
}

/** The entries of a tridiagonal Toeplitz matrix. */
export type Tridiagonal = readonly [below: number, on: number, above: number];

/** The Kronecker sum of one tridiagonal matrix of order m for each axis, the fastest first. */
export function gridMatrix(m: number, axes: readonly Tridiagonal[], shift = 0): SparseMatrix {
  const max = Math.floor((2 ** 31 / (2 * axes.length + 1)) ** (1 / axes.length));
  checkOption('The grid size', m, { type: 'integer', min: 1, max });
  const n = m ** axes.length;
  const diagonal = axes.reduce((sum, [, on]) => sum + on, shift);
  const strides = axes.map((_, axis) => m ** axis);
  const builder = new MatrixBuilder(n, n, 'real', n * (2 * axes.length + 1));
  for (let i = 0; i < n; i++) {
    for (let axis = axes.length - 1; axis >= 0; axis--) {
      if (Math.floor(i / strides[axis]) % m > 0) builder.add(i, i - strides[axis], axes[axis][0]);
    }
    if (diagonal !== 0) builder.add(i, i, diagonal);
    for (let axis = 0; axis < axes.length; axis++) {
      if (Math.floor(i / strides[axis]) % m < m - 1)
        builder.add(i, i + strides[axis], axes[axis][2]);
    }
  }
  return builder.build();
}

/** Numbers in (−½, ½) from Lehmer's generator, s ← multiplier·s mod (2³¹ − 1). */
export function noise(length: number, seed = 1, multiplier = 16807): Float64Array {
  const numbers = new Float64Array(length);
  vectorKernels.fillNoise(numbers, seed, multiplier, 0);
  return numbers;
}

/** The system whose solution is x. */
export function withSolution(A: SparseMatrix, x: Float64Array): Problem {
  return { A, b: A.multiply(x), x };
}
