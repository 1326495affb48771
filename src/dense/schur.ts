// The Schur form and the exponential of a small dense matrix, real or complex.
import { SkewsolveError } from '../core/errors.js';
import {
  type Complex,
  complex,
  type Field,
  mul,
  readScalar,
  type Scalar,
  widthOf,
  writeScalar,
} from '../core/scalar.js';
import { schurKernels } from '../native/schur.js';
import type { Columns } from './lu.js';

/** The leading square of factor·matrix, in which a short column ends in zeros. */
function packed(matrix: Columns, field: Field, factor = 1): Float64Array {
  const order = matrix.length;
  const entries = new Float64Array(order * order * widthOf(field));
  for (const [j, column] of matrix.entries()) {
    for (let i = 0; i < Math.min(order, column.length); i++) {
      writeScalar(entries, i + j * order, field, mul(factor, column[i]));
    }
  }
  return entries;
}

function columnOf(entries: Float64Array, j: number, order: number, field: Field): Scalar[] {
  const column: Scalar[] = [];
  for (let i = 0; i < order; i++) column.push(readScalar(entries, i + j * order, field));
  return column;
}

/** The first `count` columns of exp(t·matrix). */
export function exponentialColumns(
  matrix: Columns,
  t: number,
  field: Field,
  count = matrix.length,
): Scalar[][] {
  const entries = packed(matrix, field, t);
  schurKernels.exponentiate(field, matrix.length, entries);
  return Array.from({ length: count }, (_, j) => columnOf(entries, j, matrix.length, field));
}

/**
 * matrix = Z·T·Z*, with Z unitary and T upper triangular. In the real field T has a 2×2 block for
 * each pair of conjugate eigenvalues.
 */
export class SchurForm {
  readonly order: number;
  /** In the order of T's diagonal. Of a pair, the one above the real axis comes first. */
  values: Complex[] = [];
  private readonly T: Float64Array;
  private readonly Z: Float64Array;

  constructor(
    matrix: Columns,
    readonly field: Field,
  ) {
    this.order = matrix.length;
    this.T = packed(matrix, field);
    this.Z = new Float64Array(this.T.length);
    if (!schurKernels.reduceToSchur(field, this.order, this.T, this.Z)) {
      throw new SkewsolveError('ERR_FACTORIZATION', 'The dense QR iteration did not converge.');
    }
    this.readValues();
  }

  /** Sorts the eigenvalues by rising rank. A pair stays together, at the better of its ranks. */
  sort(rankOf: (value: Complex, index: number) => number): void {
    const own = this.values.map(rankOf);
    const ranks = Float64Array.from(own, (rank, i) =>
      this.startsPair(i) ? Math.min(rank, own[i + 1]) : rank,
    );
    schurKernels.reorderSchur(this.field, this.order, this.T, this.Z, ranks);
    this.readValues();
  }

  /** Makes two real values of each pair that a change of T by its `level` can part. */
  partPairs(level: (value: Complex) => number): void {
    for (const [j, value] of this.values.entries()) {
      const below = j + 1 + j * this.order;
      if (this.startsPair(j) && Math.abs(this.T[below]) <= level(value)) this.T[below] = 0;
    }
    this.readValues();
  }

  startsPair(i: number): boolean {
    return this.field === 'real' && i >= 0 && i + 1 < this.order && this.values[i].im > 0;
  }

  /** Column j of T. */
  triangular(j: number): Scalar[] {
    return columnOf(this.T, j, this.order, this.field);
  }

  /** Column j of Z. */
  unitary(j: number): Scalar[] {
    return columnOf(this.Z, j, this.order, this.field);
  }

  /** An eigenvector of T, not normalized. Values within `level` of each other may be copies. */
  eigenvector(index: number, level: number): Scalar[] {
    const x = new Float64Array(2 * this.order);
    schurKernels.schurVector(this.field, this.order, this.T, index, level, x);
    return columnOf(x, 0, this.order, 'complex');
  }

  private readValues(): void {
    const parts = new Float64Array(2 * this.order);
    schurKernels.schurValues(this.field, this.order, this.T, parts);
    this.values = Array.from({ length: this.order }, (_, i) =>
      complex(parts[2 * i], parts[2 * i + 1]),
    );
  }
}
