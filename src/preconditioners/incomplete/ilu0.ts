import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import { storageSchema, type StorageSettings } from './settings.js';

export type Ilu0Settings = StorageSettings;

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    ilu0: Ilu0Settings;
  }
}

/** Incomplete LU without fill: M equals A on the diagonal and wherever A has an entry. */
export const ilu0 = definePreconditioner<Ilu0Settings, IncompleteFactorization>(
  { id: 'ilu0', summary: 'incomplete LU on the pattern of A', options: storageSchema },
  (operator, { precision }) => {
    const A = requireEntries(operator, "'ilu0'");
    return new IncompleteFactorization(incompleteKernels.ilu0(A.handle, { precision }), {
      id: 'ilu0',
      A,
      symmetric: A.has('hermitian'),
      remedy: "Use 'ilut', which pivots and keeps more.",
    });
  },
);
