// Small dense least-squares problems, real or complex, of any shape and rank.
import { abs, add, conj, div, mul, neg, type Scalar, sub } from '../core/scalar.js';
import type { Columns } from './lu.js';

export interface LeastSquaresSolution {
  x: Scalar[];
  rank: number;
}

/** I − u·u* on the entries from `from` on, where ‖u‖² = 2. */
interface Reflector {
  from: number;
  u: Scalar[];
}

/**
 * The shortest x that minimizes ‖b − Ax‖, by QR with column pivoting (Businger and Golub 1965).
 * What is left of a column counts as zero once it is at most `threshold` of the longest column.
 */
export function solveLeastSquares(
  matrix: Columns,
  b: readonly Scalar[],
  threshold = Number.EPSILON * Math.max(b.length, matrix.length),
): LeastSquaresSolution {
  const columns = matrix.map((entries, index) => ({ entries: [...entries], index }));
  const rhs = [...b];
  let rank = 0;
  for (let longest = 0; rank < Math.min(b.length, columns.length); rank++) {
    const from = rank;
    const lengths = columns.map(({ entries }, j) => (j < from ? -1 : normOf(entries.slice(from))));
    const length = Math.max(...lengths);
    longest = Math.max(longest, length);
    if (!(length > threshold * longest)) break;
    const pivot = lengths.indexOf(length);
    [columns[rank], columns[pivot]] = [columns[pivot], columns[rank]];
    const rest = columns.slice(rank + 1).map(({ entries }) => entries);
    reduce(columns[rank].entries, rank, [...rest, rhs]);
  }

  const R = columns.map(({ entries }) => entries.slice(0, rank));
  const solve = rank === R.length ? solveUpperTriangular : solveShortest;
  const x = new Array<Scalar>(columns.length).fill(0);
  for (const [k, value] of solve(R, rhs.slice(0, rank)).entries()) x[columns[k].index] = value;
  return { x, rank };
}

/** R⁻¹b. Entries below the diagonal are not read. */
function solveUpperTriangular(R: Columns, b: readonly Scalar[]): Scalar[] {
  const x = [...b];
  for (let k = x.length - 1; k >= 0; k--) {
    x[k] = div(x[k], R[k][k]);
    for (let i = 0; i < k; i++) x[i] = sub(x[i], mul(R[k][i], x[k]));
  }
  return x;
}

/** x*y, over the length of x. */
function dotOf(x: readonly Scalar[], y: readonly Scalar[], offset = 0): Scalar {
  let sum: Scalar = 0;
  for (let i = 0; i < x.length; i++) sum = add(sum, mul(conj(x[i]), y[offset + i]));
  return sum;
}

export function normOf(x: readonly Scalar[]): number {
  return Math.hypot(...x.map(abs));
}

/** The shortest solution of Rx = b for R of full row rank: with R* = QT, it is Q·T⁻*·b. */
function solveShortest(R: Columns, b: readonly Scalar[]): Scalar[] {
  const T = b.map((_, i) => R.map((column) => conj(column[i])));
  const reflectors = T.map((column, k) => reduce(column, k, T.slice(k + 1)));
  const x = new Array<Scalar>(R.length).fill(0);
  for (const [k, column] of T.entries()) {
    x[k] = div(sub(b[k], dotOf(column.slice(0, k), x)), conj(column[k]));
  }
  for (const reflector of reflectors.reverse()) reflect(reflector, x);
  return x;
}

/** Zeroes `column` below entry `from` by a reflection, which it also applies to `others`. */
function reduce(column: Scalar[], from: number, others: Scalar[][]): Reflector {
  const length = normOf(column.slice(from));
  const lead = abs(column[from]);
  const phase = lead === 0 ? 1 : div(column[from], lead);
  const weight = Math.sqrt(1 + lead / length);
  const u = column.slice(from).map((entry) => div(entry, length * weight));
  u[0] = mul(phase, weight);
  const reflector = { from, u };
  for (const other of others) reflect(reflector, other);
  column.fill(0, from)[from] = neg(mul(phase, length));
  return reflector;
}

function reflect({ from, u }: Reflector, x: Scalar[]): void {
  const along = dotOf(u, x, from);
  for (let i = 0; i < u.length; i++) x[from + i] = sub(x[from + i], mul(u[i], along));
}
