import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import { dropping } from './settings.js';

export interface ModifiedLdltSettings {
  /** The least eigenvalue of a pivot, relative to ‖A‖∞. Default: √(ε/2), about 1e-8. */
  eigenvalueFloor?: number;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'modified-ldlt': ModifiedLdltSettings;
  }
}

/**
 * A positive definite matrix near an indefinite or singular A: its complete L·D·L*, with each
 * eigenvalue λ of D replaced by max(|λ|, eigenvalueFloor·‖A‖∞). After Cheng and Higham (1998).
 */
export const modifiedLdlt = definePreconditioner<ModifiedLdltSettings, IncompleteFactorization>(
  {
    id: 'modified-ldlt',
    summary: 'complete LDL* of a symmetric or Hermitian A, made positive definite',
    structures: ['hermitian'],
    options: {
      eigenvalueFloor: {
        type: 'number',
        above: 0,
        max: 1,
        about: 'least eigenvalue of a pivot, relative to ‖A‖∞ (1e-8)',
      },
    },
  },
  (operator, { eigenvalueFloor = Math.sqrt(Number.EPSILON / 2) }) => {
    const A = requireEntries(operator, "'modified-ldlt'");
    const handle = incompleteKernels.ildl(A.handle, {
      ...dropping({}, 0),
      ordering: 'amd',
      scaling: 'none',
      absolute: true,
      eigenvalueFloor,
    });
    const remedy = 'Raise eigenvalueFloor.';
    return new IncompleteFactorization(handle, { id: 'modified-ldlt', A, symmetric: true, remedy });
  },
);
