import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import { shiftRule, storageSchema, type StorageSettings } from './settings.js';

export interface Ic0Settings extends StorageSettings {
  /** The first α to try in A + α·diag(A). It doubles until the pivots are positive. Default: 0. */
  shift?: number;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    ic0: Ic0Settings;
  }
}

/** Incomplete Cholesky without fill (Meijerink and van der Vorst 1977). */
export const ic0 = definePreconditioner<Ic0Settings, IncompleteFactorization>(
  {
    id: 'ic0',
    summary: 'incomplete Cholesky on the pattern of a positive definite A',
    structures: ['hermitian'],
    options: { shift: shiftRule, ...storageSchema },
  },
  (operator, { shift = 0, precision }) => {
    const A = requireEntries(operator, "'ic0'");
    return new IncompleteFactorization(incompleteKernels.ic0(A.handle, { shift, precision }), {
      id: 'ic0',
      A,
      symmetric: true,
      remedy: "Raise shift, or use 'ict'.",
    });
  },
);
