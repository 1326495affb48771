import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    ilu0: object;
  }
}

/** Incomplete LU without fill: M equals A on the diagonal and wherever A has an entry. */
export const ilu0 = definePreconditioner<object, IncompleteFactorization>(
  { id: 'ilu0', summary: 'incomplete LU on the pattern of A', options: {} },
  (operator) => {
    const A = requireEntries(operator, "'ilu0'");
    return new IncompleteFactorization(incompleteKernels.ilu0(A.handle), {
      id: 'ilu0',
      A,
      symmetric: A.has('hermitian'),
      remedy: "Use 'ilut', which pivots and keeps more.",
    });
  },
);
