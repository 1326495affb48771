import { SkewsolveError } from '../core/errors.js';
import { checkSquare } from '../core/method.js';
import { asOperator, type Operator } from '../core/operator.js';
import { type BuildOptions, withinLimits } from '../core/define-preconditioner.js';
import {
  type EigenpairLimits,
  type Eigenpairs,
  findNegativeEigenpairs,
} from '../spectral/negative-eigenpairs.js';
import { eigenpairSchema } from '../spectral/eigenpair-options.js';

export type { EigenpairLimits, Eigenpairs };

/** The negative eigenvalues of a symmetric or Hermitian A, and their vectors, for 'minres-cg'. */
export function negativeEigenpairs(
  A: Operator,
  options: EigenpairLimits & BuildOptions = {},
): Eigenpairs & { products: number } {
  const operator = asOperator(A);
  checkSquare('negativeEigenpairs', operator);
  if (operator.structures !== undefined && !operator.has('hermitian')) {
    const message = `negativeEigenpairs needs a symmetric or Hermitian matrix, but A is ${operator.structure}.`;
    throw new SkewsolveError('ERR_STRUCTURE', message);
  }
  return withinLimits('negativeEigenpairs', options, eigenpairSchema, (limits: EigenpairLimits) =>
    findNegativeEigenpairs(operator, limits),
  );
}
