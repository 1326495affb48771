// Small dense systems, real or complex. A matrix is an array of columns.
import { abs, add, div, mul, type Scalar, sub } from '../core/scalar.js';

export type Columns = readonly (readonly Scalar[])[];

/** Plain data, so that it can go to a worker. */
export interface DenseLu {
  /** L below the diagonal, with a unit diagonal, and U on and above it. */
  readonly factors: Scalar[][];
  /** Step k swapped rows k and swaps[k]. */
  readonly swaps: number[];
}

/** LU with partial pivoting; undefined if a pivot is at most `threshold` of the largest entry. */
export function factorDense(matrix: Columns, threshold = 0): DenseLu | undefined {
  const factors = matrix.map((column) => [...column]);
  const largest = factors.flat().reduce<number>((most, entry) => Math.max(most, abs(entry)), 0);
  const swaps: number[] = [];
  for (const [k, pivotColumn] of factors.entries()) {
    let pivot = k;
    for (let i = k + 1; i < factors.length; i++) {
      if (abs(pivotColumn[i]) > abs(pivotColumn[pivot])) pivot = i;
    }
    if (!(abs(pivotColumn[pivot]) > threshold * largest)) return undefined;
    swaps.push(pivot);
    for (const column of factors) [column[k], column[pivot]] = [column[pivot], column[k]];
    for (let i = k + 1; i < factors.length; i++)
      pivotColumn[i] = div(pivotColumn[i], pivotColumn[k]);
    for (const column of factors.slice(k + 1)) eliminate(column, pivotColumn, k, k + 1);
  }
  return { factors, swaps };
}

export function solveDense({ factors, swaps }: DenseLu, b: readonly Scalar[]): Scalar[] {
  const x = [...b];
  for (const [k, pivot] of swaps.entries()) [x[k], x[pivot]] = [x[pivot], x[k]];
  for (const [k, column] of factors.entries()) eliminate(x, column, k, k + 1);
  for (let k = x.length - 1; k >= 0; k--) {
    x[k] = div(x[k], factors[k][k]);
    eliminate(x, factors[k], k, 0, k);
  }
  return x;
}

/** matrix·x. */
export function multiplyDense(matrix: Columns, x: readonly Scalar[]): Scalar[] {
  const row = (i: number): Scalar =>
    matrix.reduce<Scalar>((sum, column, j) => add(sum, mul(column[i], x[j])), 0);
  return (matrix.at(0) ?? []).map((_, i) => row(i));
}

/** x[i] −= column[i]·x[k] for i in [from, to). */
function eliminate(x: Scalar[], column: Scalar[], k: number, from: number, to = x.length): void {
  for (let i = from; i < to; i++) x[i] = sub(x[i], mul(column[i], x[k]));
}
