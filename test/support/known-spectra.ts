// Matrices whose spectra are known by construction.
import { adjointOf, type Field, productOf, SparseMatrix, toSparseMatrix } from 'skewsolve';
import { randomStream } from './matrices.js';
import { dot, type Pair } from './reference.js';
import { range } from './spectra.js';

export type Entry = [row: number, column: number, re: number, im?: number];

export function fromEntries(rows: number, cols: number, entries: Entry[]) {
  const field = entries.some((entry) => entry.length > 3) ? 'complex' : 'real';
  return SparseMatrix.fromTriplets({
    ...{ rows, cols, field },
    rowIndices: entries.map(([i]) => i),
    columnIndices: entries.map(([, j]) => j),
    values: entries.flatMap(([, , re, im = 0]) => (field === 'real' ? [re] : [re, im])),
  });
}

export const product = (...factors: Parameters<typeof productOf>[0][]) =>
  toSparseMatrix(factors.reduce((left, right) => productOf(left, right)));

/** Two layers of plane rotations. */
export function unitary(n: number, field: Field, seed = 1) {
  const random = randomStream(seed);
  const layer = (offset: number) => {
    const entries = range(n).flatMap((i): Entry[] => {
      if (i < offset || (i === n - 1 && (i - offset) % 2 === 0)) return [[i, i, 1]];
      if ((i - offset) % 2 === 1) return [];
      const angle = 3 * random();
      const [c, s] = [Math.cos(angle), Math.sin(angle)];
      const [upper, lower]: Entry[] =
        field === 'real'
          ? [
              [i, i + 1, s],
              [i + 1, i, -s],
            ]
          : [
              [i, i + 1, 0, s],
              [i + 1, i, 0, s],
            ];
      return [[i, i, c], [i + 1, i + 1, c], upper, lower];
    });
    return fromEntries(n, n, entries);
  };
  return product(layer(0), layer(1));
}

/** Q·B·Q*, which has B's eigenvalues. */
export function disguised(B: SparseMatrix) {
  const Q = unitary(B.rows, B.field);
  return product(Q, B, adjointOf(Q));
}

/** Copies of the Toeplitz matrix with these three diagonals, side by side. */
export function tridiagonal(n: number, [below, on, above]: number[], copies = 1) {
  const entries = range(n * copies).flatMap((i): Entry[] => {
    const row: Entry[] = [
      [i, i - 1, below],
      [i, i, on],
      [i, i + 1, above],
    ];
    return row.slice(i % n === 0 ? 1 : 0, i % n === n - 1 ? 2 : 3);
  });
  return fromEntries(n * copies, n * copies, entries);
}

/** cos(k·π/(n + 1)) for k = 1 … n, from which the eigenvalues of such a matrix follow. */
export const cosines = (n: number) =>
  range(n).map((k) => Math.sin(((n - 1 - 2 * k) * Math.PI) / (2 * n + 2)));

export const pairsOf = (values: ArrayLike<number>) =>
  range(values.length / 2).map((k): Pair => [values[2 * k], values[2 * k + 1]]);

/** The largest entry of V*·W − I. */
export function departure(V: Float64Array[], field: Field, W = V) {
  const errors = V.flatMap((v, i) =>
    W.map((w, j) => {
      const [re, im] = dot(v, w, field);
      return Math.hypot(re - Number(i === j), im);
    }),
  );
  return errors.reduce((most, error) => Math.max(most, error), 0);
}
