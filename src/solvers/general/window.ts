import type { SolverOptions } from '../../core/method.js';
import type { OptionRule } from '../../core/options.js';

export interface WindowOptions extends SolverOptions {
  /** How many earlier vectors each step works against. Default: 10. */
  window?: number;
}

export const defaultWindow = 10;

export const windowRule = (min: number): OptionRule => ({
  type: 'integer',
  min,
  max: Infinity,
  about: `earlier vectors that each step works against (${defaultWindow})`,
});
