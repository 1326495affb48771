// The solution of a system to the last bit, with residuals that owe nothing to the library.
import { type Csr, factorize, type SparseMatrix } from 'skewsolve';

/** a = high + low, each of 26 bits, so that products of halves are exact (Dekker 1971). */
function halves(a: number): [high: number, low: number] {
  const shifted = 134217729 * a;
  const high = shifted - (shifted - a);
  return [high, a - high];
}

/** b − Σ a·x, summed with a second double that gathers the rounding errors. */
function remainder(b: number, terms: (readonly [a: number, x: number])[]): number {
  let [sum, errors] = [b, 0];
  for (const [a, x] of terms) {
    for (const product of halves(-a).flatMap((s) => halves(x).map((t) => s * t))) {
      const next = sum + product;
      errors += Math.abs(sum) >= Math.abs(product) ? sum - next + product : product - next + sum;
      sum = next;
    }
  }
  return sum + errors;
}

function residualOf(csr: Csr, x: Float64Array, b: Float64Array): Float64Array {
  const { rowPointers, columnIndices, values, field } = csr;
  return b.map((entry, k) => {
    const [i, part] = field === 'real' ? [k, 0] : [k >> 1, k & 1];
    const columns = [...columnIndices.subarray(rowPointers[i], rowPointers[i + 1])];
    const terms = columns.flatMap((j, offset): [number, number][] => {
      const p = rowPointers[i] + offset;
      if (field === 'real') return [[values[p], x[j]]];
      return [
        [values[2 * p], x[2 * j + part]],
        [(2 * part - 1) * values[2 * p + 1], x[2 * j + 1 - part]],
      ];
    });
    return remainder(entry, terms);
  });
}

const largest = (v: Float64Array): number => v.reduce((most, a) => Math.max(most, Math.abs(a)), 0);

/** Undefined if the columns of A are dependent to working precision. */
export function preciseSolution(A: SparseMatrix, b: Float64Array): Float64Array | undefined {
  using factors = factorize(A);
  if (factors.rank < A.cols) return undefined;
  const csr = A.toCsr();
  let x = new Float64Array((b.length / A.rows) * A.cols);
  for (let step = 0; step < 20; step++) {
    const correction = factors.apply(residualOf(csr, x, b));
    x = x.map((entry, k) => entry + correction[k]);
    if (largest(correction) <= Number.EPSILON * largest(x)) return x;
  }
  return undefined;
}
