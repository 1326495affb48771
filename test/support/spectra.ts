// Matrices whose eigenvalues are known.
import { type Field, SparseMatrix } from 'skewsolve';
import { fromEntries } from './graphs.js';

export const range = (n: number) => [...Array(n).keys()];
export const rising = (values: number[]) => values.toSorted((p, q) => p - q);
export const diagonal = (values: number[]) =>
  fromEntries(
    values.length,
    values.map((value, i) => [i, i, value]),
  );

/** The Laplacian of `copies` rings of n nodes, plus a shift. The complex one has the same spectrum. */
export function rings(field: Field, n: number, copies: number, shift = 0) {
  const entries = range(n * copies).flatMap((i) => {
    const j = i - (i % n) + ((i + 1) % n);
    const angle = field === 'complex' ? i - j : 0;
    const [re, im] = [-Math.cos(angle), Math.sin(angle)];
    // prettier-ignore
    return [[i, i, 2 + shift, 0], [i, j, re, im], [j, i, re, -im]];
  });
  const A = SparseMatrix.fromTriplets({
    rows: n * copies,
    cols: n * copies,
    field,
    rowIndices: entries.map(([i]) => i),
    columnIndices: entries.map(([, j]) => j),
    values: entries.flatMap((entry) => entry.slice(2, field === 'complex' ? 4 : 3)),
  });
  const spectrum = range(n * copies).map((k) => shift + 4 * Math.sin((Math.PI * k) / n) ** 2);
  return { A, spectrum: rising(spectrum) };
}
