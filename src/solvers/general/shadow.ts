// The option that the two-sided methods share.
import type { SolverOptions } from '../../core/method.js';
import type { LinearOperator } from '../../core/operator.js';
import type { OptionRule } from '../../core/options.js';
import type { Shadow } from '../../processes/two-sided.js';

export interface TwoSidedOptions extends SolverOptions {
  /**
   * The first left vector, for complex data: the residual or its conjugate. Default: 'conjugate'
   * for a complex symmetric matrix, else 'residual'.
   */
  shadow?: Shadow;
}

export const shadowRule: OptionRule = {
  type: 'choice',
  choices: ['residual', 'conjugate'],
  about: "first left vector for complex data (chosen from A's structure)",
};

export function defaultShadow(A: LinearOperator): Shadow {
  return A.has('symmetric') && !A.has('hermitian') ? 'conjugate' : 'residual';
}
