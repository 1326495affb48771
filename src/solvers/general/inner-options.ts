// For methods whose preconditioner is, by default, an inner iteration of their own.
import { SkewsolveError } from '../../core/errors.js';
import type { SolverOptions } from '../../core/method.js';
import type { OptionRule } from '../../core/options.js';

export const innerPreconditionerRule: OptionRule = {
  type: 'preconditioner',
  about: 'a fixed preconditioner for the inner solver (none)',
};

/** Whether the inner iteration runs. A `preconditioner` takes its place, and that of its options. */
export function usesInnerSolver(id: string, options: SolverOptions): boolean {
  if (options.preconditioner === undefined) return true;
  const conflict = Object.entries(options).find(
    ([name, value]) => name.startsWith('inner') && value !== undefined,
  );
  if (!conflict) return false;
  throw new SkewsolveError(
    'ERR_INVALID_ARGUMENT',
    `A preconditioner replaces the inner solver of '${id}', so ${conflict[0]} does not apply. ` +
      'To precondition the inner solver, pass innerPreconditioner instead.',
  );
}
