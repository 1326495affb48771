// What the experiments of the papers on Krylov methods share.
import { type Factorization, factorize, type SolveResult, SparseMatrix } from 'skewsolve';

export const ones = (n: number): Float64Array => new Float64Array(n).fill(1);

/** A matrix with the pattern of the real A, and entries mapped one by one. */
export function mapEntries(
  A: SparseMatrix,
  map: (value: number, row: number, column: number) => number,
): SparseMatrix {
  const csr = A.toCsr();
  for (let i = 0; i < csr.rows; i++) {
    for (let p = csr.rowPointers[i]; p < csr.rowPointers[i + 1]; p++) {
      csr.values[p] = map(csr.values[p], i, csr.columnIndices[p]);
    }
  }
  return SparseMatrix.fromCsr(csr);
}

/** The Gauss-Seidel preconditioner: the lower triangle of A with its diagonal. */
export function lowerTriangle(A: SparseMatrix): Factorization {
  using L = mapEntries(A, (value, row, column) => (column <= row ? value : 0));
  return factorize(L);
}

export const stepsOrFailure = (result: SolveResult): number | string =>
  result.converged ? result.iterations : result.status;

/** The CPU seconds of the quickest of several runs, which other work on the machine hardly moves. */
export function cpuSeconds(repeats: number, work: () => unknown): number {
  const once = (): number => {
    const before = process.cpuUsage();
    work();
    const { user, system } = process.cpuUsage(before);
    return (user + system) / 1e6;
  };
  return Math.min(...Array.from({ length: repeats }, once));
}
