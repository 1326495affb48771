// Checks that the spectral functions make of their matrices.
import { SkewsolveError } from '../core/errors.js';
import { asOperator, type LinearOperator, type Operator } from '../core/operator.js';

export function massOf(A: LinearOperator, mass: Operator | undefined): LinearOperator | undefined {
  const M = mass && asOperator(mass, 'mass');
  if (M && (M.rows !== A.rows || M.cols !== A.cols)) {
    const message = `mass is ${M.rows}×${M.cols}; expected ${A.rows}×${A.cols}, like A.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  return M;
}

export function checkNotDistributed(user: string, A: LinearOperator): void {
  if (!A.space('real').isDistributed()) return;
  throw new SkewsolveError('ERR_UNSUPPORTED', `${user} cannot run distributed.`);
}
