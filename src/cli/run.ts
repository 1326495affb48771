import { solveManyAsync } from '../async/index.js';
import { AbortError } from '../core/errors.js';
import type { SolveResult } from '../core/result.js';
import type { SolveManyOptions } from '../registry/solve.js';
import type { System } from './system.js';
import { withProgress } from './terminal.js';

/**
 * Solves on a worker, so that this thread can show progress and hear Ctrl-C. An aborted solve gives
 * its iterate so far.
 */
export function runSolve(
  { A, columns }: System,
  options: SolveManyOptions,
  label: string,
): Promise<SolveResult[]> {
  return withProgress(label, async (onIteration) => {
    try {
      return await solveManyAsync(A, columns, { ...options, onIteration });
    } catch (error) {
      if (error instanceof AbortError && error.result) return error.result as SolveResult[];
      throw error;
    }
  });
}
