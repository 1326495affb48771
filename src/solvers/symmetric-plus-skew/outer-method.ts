// The Krylov method that runs on a matched and scaled system.
import type { OptionSchema } from '../../core/options.js';
import type { Run, Steps } from '../../core/run.js';
import { gmresCycle, restartRule } from '../general/gmres-cycle.js';
import { tfqmrSteps } from '../general/tfqmr.js';

export interface OuterOptions {
  /** Default: 'gmres', which is flexible if the preconditioner varies. */
  outer?: 'gmres' | 'tfqmr';
  /** Steps between restarts of GMRES. Default: 50. */
  restart?: number;
}

export const outerSchema: OptionSchema<OuterOptions> = {
  outer: { type: 'choice', choices: ['gmres', 'tfqmr'], about: 'the outer method (gmres)' },
  restart: { ...restartRule, about: 'steps between restarts of GMRES (50)' },
};

export function outerSettings(options: OuterOptions): Required<OuterOptions> {
  return { outer: options.outer ?? 'gmres', restart: options.restart ?? 50 };
}

export function outerSteps(run: Run, { outer, restart }: Required<OuterOptions>): Steps {
  if (outer === 'tfqmr') return tfqmrSteps(run);
  return gmresCycle(run, restart, run.M?.fixed ? 'right' : 'flexible');
}
