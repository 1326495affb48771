// Solves on a worker, so that this thread can show progress and hear Ctrl-C.
import { solveManyAsync } from '../async/default-pool.js';
import { AbortError } from '../core/errors.js';
import type { SolveResult } from '../core/result.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { SolveManyOptions } from '../registry/solve.js';
import type { System } from './system.js';

/** Awaits `loading` while a worker starts, which would otherwise count against a time limit. */
export async function whileWorkerStarts<T>(loading: Promise<T>): Promise<T> {
  const start = async (): Promise<void> => {
    using one = SparseMatrix.identity(1);
    await solveManyAsync(one, [[1]], { method: 'cg' });
  };
  const [loaded] = await Promise.all([loading, start()]);
  return loaded;
}

/** An aborted solve gives its iterate so far. */
export async function runSolve(
  { A, columns }: System,
  options: SolveManyOptions,
): Promise<SolveResult[]> {
  try {
    return await solveManyAsync(A, columns, options);
  } catch (error) {
    return resultSoFar(error) as SolveResult[];
  }
}

/** What an aborted call had reached. Any other error is thrown again. */
export function resultSoFar(error: unknown): unknown {
  if (error instanceof AbortError && error.result) return error.result;
  throw error;
}
