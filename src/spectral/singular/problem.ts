// The options and the result of `singularTriplets`.
import { SkewsolveError } from '../../core/errors.js';
import { asOperator, type LinearOperator, type Operator } from '../../core/operator.js';
import { checkOption, type OptionSchema } from '../../core/options.js';
import type { Status } from '../../core/result.js';
import type { AnyFloat64Array } from '../../core/returned.js';
import type { Field } from '../../core/scalar.js';
import { checkNotDistributed } from '../operands.js';

export interface SingularSettings {
  /** How many triplets: at most the lesser of A's two dimensions. */
  count: number;
  /** Default: 'largest'. */
  which?: 'largest' | 'smallest';
  /** Of each residual relative to its σ, as far as rounding allows. Default: 1e-10. */
  tolerance?: number;
}

export interface SingularResult {
  /** The best match first. They are real, whatever the `field`. */
  values: AnyFloat64Array;
  /** The orthonormal u of A·v = σ·u. */
  left: AnyFloat64Array[];
  /** The orthonormal v. */
  right: AnyFloat64Array[];
  /** That of the vectors. */
  field: Field;
  /** The larger of ‖A·v − σ·u‖₂ and ‖A*·u − σ·v‖₂ for each triplet, recomputed. */
  residuals: AnyFloat64Array;
  /** Whether all the wanted triplets were found, and each meets the tolerance. */
  converged: boolean;
  status: Status;
  /** What happened and, short of convergence, what to try. */
  message: string;
  /** 'lanczos', 'shift-invert-lanczos' or 'dense'; 'none' if the call ended before a method had run. */
  method: string;
  iterations: number;
  elapsedMs: number;
}

export const singularSchema: OptionSchema<SingularSettings> = {
  count: { type: 'integer', min: 0, about: 'number of triplets' },
  which: {
    type: 'choice',
    choices: ['largest', 'smallest'],
    about: 'end of the spectrum (largest)',
  },
  tolerance: { type: 'number', min: 0, about: 'residual relative to each value (1e-10)' },
};

export interface SingularProblem extends Required<SingularSettings> {
  A: LinearOperator;
}

export function singularProblem(given: Operator, settings: SingularSettings): SingularProblem {
  const A = asOperator(given);
  checkNotDistributed('singularTriplets', A);
  if (!A.hasAdjoint) {
    throw new SkewsolveError(
      'ERR_STRUCTURE',
      'singularTriplets needs A*. Give A a multiplyAdjoint.',
    );
  }
  const { count, which = 'largest', tolerance = 1e-10 } = settings;
  checkOption('count', count, { type: 'integer', min: 0, max: Math.min(A.rows, A.cols) });
  return { A, count, which, tolerance };
}
