import { type BuildOptions, withinLimits } from '../core/define-preconditioner.js';
import { checkSquare } from '../core/method.js';
import { asOperator, type Operator } from '../core/operator.js';
import { checkHermitian } from '../preconditioners/splitting/spectral.js';
import { eigenpairSchema } from '../spectral/eigenpair-options.js';
import {
  type EigenpairLimits,
  findNegativeEigenpairs,
  type NegativeEigenpairs,
} from '../spectral/negative-eigenpairs.js';

/** The negative eigenvalues of a symmetric or Hermitian A, and their vectors, for 'minres-cg'. */
export function negativeEigenpairs(
  A: Operator,
  options: EigenpairLimits & BuildOptions = {},
): NegativeEigenpairs {
  const operator = asOperator(A);
  checkSquare('negativeEigenpairs', operator);
  checkHermitian('negativeEigenpairs', operator);
  return withinLimits('negativeEigenpairs', options, eigenpairSchema, (limits: EigenpairLimits) =>
    findNegativeEigenpairs(operator, limits),
  );
}
