// The Krylov method that runs on a matched and scaled system.
import { resolveAliases, withAlias } from '../../core/aliases.js';
import type { OptionSchema } from '../../core/options.js';
import type { Run, Steps } from '../../core/run.js';
import { gmresCycle, restartRule } from '../general/gmres-cycle.js';
import { tfqmrSteps } from '../general/tfqmr.js';

export interface OuterOptions {
  /** Default: 'gmres', which is flexible if the preconditioner varies. */
  outerMethod?: 'gmres' | 'tfqmr';
  /** @deprecated Use `outerMethod`. */
  outer?: 'gmres' | 'tfqmr';
  /** Steps between restarts of GMRES. Default: 50. */
  restart?: number;
}

export const outerSchema: OptionSchema<OuterOptions> = {
  ...withAlias('outer', {
    type: 'choice',
    choices: ['gmres', 'tfqmr'],
    about: 'the outer method (gmres)',
  }),
  restart: { ...restartRule, about: 'steps between restarts of GMRES (50)' },
};

export type OuterSettings = Required<Pick<OuterOptions, 'outerMethod' | 'restart'>>;

export function outerSettings(options: OuterOptions): OuterSettings {
  const { outerMethod = 'gmres', restart = 50 } = resolveAliases(options);
  return { outerMethod, restart };
}

export function outerSteps(run: Run, { outerMethod, restart }: OuterSettings): Steps {
  if (outerMethod === 'tfqmr') return tfqmrSteps(run);
  return gmresCycle(run, restart, run.M?.fixed ? 'right' : 'flexible');
}
