// The solvers as the papers' experiments call them, in the benchmarks and in the tests.
import * as library from 'skewsolve';
import type { Problem, SolveOptions, SolveResult } from 'skewsolve';
import { trueResidual } from './measure.js';
import type { Context } from './suite.js';

/** Options that hold in every experiment. A solver built from its class is given them too. */
export const asPublished = { tolerance: 1e-8, criterion: 'residual' } as const;

export const solve: typeof library.solve = (A, b, options) =>
  library.solve(A, b, { ...asPublished, ...options });

export const solveMany: typeof library.solveMany = (A, columns, options) =>
  library.solveMany(A, columns, { ...asPublished, ...options });

export const solveWithAdjoint: typeof library.solveWithAdjoint = (A, b, g, options) =>
  library.solveWithAdjoint(A, b, g, { ...asPublished, ...options });

/** Solves, and fails the run if a claim of convergence is untrue. */
export function checkedSolve(
  context: Context,
  { A, b }: Problem,
  options: SolveOptions,
): SolveResult {
  const result = solve(A, b, options);
  const residual = trueResidual(A, result.x, b);
  if (result.converged && residual > 1.01 * (options.tolerance ?? asPublished.tolerance)) {
    context.fail(`${result.method} claimed convergence with a residual of ${residual}.`);
  }
  return result;
}
