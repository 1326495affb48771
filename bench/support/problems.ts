// Matrices for benchmarks, beside those of the gallery.
import { SparseMatrix } from 'skewsolve';

/** Numbers in (0, 1). */
export function randomStream(seed = 1): () => number {
  let state = seed;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

export function randomVector(length: number, seed = 3): Float64Array {
  const random = randomStream(seed);
  return new Float64Array(length).map(() => 2 * random() - 1);
}

/** E·A·E off the diagonal, for a random E within 10% of I. A's symmetries remain. Disposes of A. */
export function withVaryingCoefficients(A: SparseMatrix): SparseMatrix {
  const csr = A.toCsr();
  A.dispose();
  const E = randomVector(csr.rows, 7).map((u) => 1 + u / 10);
  for (let i = 0; i < csr.rows; i++) {
    for (let p = csr.rowPointers[i]; p < csr.rowPointers[i + 1]; p++) {
      if (csr.columnIndices[p] !== i) csr.values[p] *= E[i] * E[csr.columnIndices[p]];
    }
  }
  return SparseMatrix.fromCsr(csr);
}

/** About `perRow` entries a row, at uniformly random positions. */
export function unstructured(
  n: number,
  perRow: number,
  structure: 'general' | 'skew',
): SparseMatrix {
  const random = randomStream();
  const count = structure === 'skew' ? (n * perRow) / 2 : n * perRow;
  const [rowIndices, columnIndices] = [new Int32Array(count), new Int32Array(count)];
  for (let k = 0; k < count; k++) {
    const i = Math.floor(random() * n);
    const j = (i + 1 + Math.floor(random() * (n - 1))) % n;
    [rowIndices[k], columnIndices[k]] = structure === 'skew' && i < j ? [j, i] : [i, j];
  }
  const values = randomVector(count);
  return SparseMatrix.fromTriplets({
    rows: n,
    cols: n,
    structure,
    rowIndices,
    columnIndices,
    values,
  });
}
