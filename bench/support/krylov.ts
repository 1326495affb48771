// What the experiments of the papers on Krylov methods share.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import {
  type Factorization,
  factorize,
  type Problem,
  readMatrix,
  solve,
  type SolveOptions,
  type SolveResult,
  SparseMatrix,
} from 'skewsolve';
import { trueResidual } from './measure.js';
import type { Context } from './suite.js';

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

/** Solves, and fails the run if a claim of convergence is untrue. */
export function checkedSolve(
  context: Context,
  { A, b }: Problem,
  options: SolveOptions,
): SolveResult {
  const result = solve(A, b, options);
  const residual = trueResidual(A, result.x, b);
  if (result.converged && residual > 1.01 * (options.tolerance ?? 1e-8)) {
    context.fail(`${result.method} claimed convergence with a residual of ${residual}.`);
  }
  return result;
}

export const stepsOrFailure = (result: SolveResult): number | string =>
  result.converged ? result.iterations : result.status;

/** A public matrix from --matrices, or a note that its row is left out. */
export async function publicMatrix(
  context: Context,
  name: string,
): Promise<SparseMatrix | undefined> {
  if (!context.wants(name)) return undefined;
  const files = context.matrices ? ['mtx.gz', 'mtx'].map((end) => `${name}.${end}`) : [];
  const path = files.map((file) => join(context.matrices ?? '', file)).find(existsSync);
  if (path === undefined) context.note(`The row for ${name} needs --matrices, with that file.`);
  return path === undefined ? undefined : readMatrix(path);
}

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
