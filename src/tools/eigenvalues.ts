// Extreme eigenvalues of a Hermitian matrix (Šípek and Zítko 2004).
import { withAlias } from '../core/aliases.js';
import { type BuildOptions, withinLimits } from '../core/define-preconditioner.js';
import { SkewsolveError } from '../core/errors.js';
import type { Operator } from '../core/operator.js';
import type { OptionSchema } from '../core/options.js';
import type { PreconditionerInput } from '../core/preconditioner.js';
import { resolvePreconditioner } from '../core/resolve-preconditioner.js';
import { checkHermitian } from '../preconditioners/splitting/spectral.js';
import { builder } from '../registry/builder.js';
import {
  type ExtremeEigenpairs,
  filteredEigenpairs,
  filterSchema,
  type FilterSettings,
} from '../spectral/filtered-lanczos.js';
import {
  type ExtremeEigenvalues,
  extremeEigenvalues,
  type ExtremesSettings,
} from '../spectral/ritz-values.js';
import { squareOperator } from './arguments.js';

export interface LanczosExtremesOptions extends ExtremesSettings {
  /** Positive definite. The eigenvalues are then those of M⁻¹A. */
  preconditioner?: PreconditionerInput;
  /** @deprecated Use `maxIterations`. */
  maxSteps?: number;
}

const extremesSchema: OptionSchema<LanczosExtremesOptions> = {
  preconditioner: { type: 'preconditioner', about: 'a definite M, for the spectrum of M⁻¹A' },
  tolerance: { type: 'number', min: 0, about: 'relative error of each value (0.01)' },
  ...withAlias('maxSteps', { type: 'integer', min: 1, about: 'most steps (2000)' }),
  variant: filterSchema.variant,
};

/** Estimates of the smallest and the largest eigenvalue, from inside the spectrum. */
export function lanczosExtremes(
  given: Operator,
  options: LanczosExtremesOptions & BuildOptions = {},
): ExtremeEigenvalues {
  const A = squareOperator('lanczosExtremes', given);
  checkHermitian('lanczosExtremes', A);
  return withinLimits('lanczosExtremes', options, extremesSchema, ({ preconditioner, ...rest }) => {
    const M = resolvePreconditioner(builder, preconditioner, A);
    using _made = M === preconditioner ? undefined : M;
    const found = extremeEigenvalues(A, M, rest);
    if (!M || A.rows === 0 || !Number.isNaN(found.smallest)) return found;
    const message = 'lanczosExtremes needs a positive definite preconditioner.';
    throw new SkewsolveError('ERR_UNFIT_PRECONDITIONER', message);
  });
}

export interface FilteredLanczosOptions extends FilterSettings {
  /** Default: 'smallest'. */
  which?: 'smallest' | 'largest';
}

const pairsSchema: OptionSchema<FilteredLanczosOptions> = {
  ...filterSchema,
  which: { type: 'choice', choices: ['smallest', 'largest'], about: 'which end (smallest)' },
};

/** A few extreme eigenpairs, with each eigenvalue as often as it occurs. */
export function filteredLanczos(
  given: Operator,
  options: FilteredLanczosOptions & BuildOptions = {},
): ExtremeEigenpairs {
  const A = squareOperator('filteredLanczos', given);
  checkHermitian('filteredLanczos', A);
  return withinLimits('filteredLanczos', options, pairsSchema, ({ which, ...settings }) =>
    filteredEigenpairs(A, settings, which === 'largest' ? -1 : 1),
  );
}
