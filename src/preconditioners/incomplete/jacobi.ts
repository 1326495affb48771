import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    jacobi: object;
  }
}

/** M = diag(A). */
export const jacobi = definePreconditioner<object, IncompleteFactorization>(
  { id: 'jacobi', summary: 'the diagonal of A', options: {} },
  (operator) => {
    const A = requireEntries(operator, "'jacobi'");
    const symmetric = A.field === 'real' || A.has('hermitian');
    const remedy = "Use 'ilut'.";
    const handle = incompleteKernels.jacobi(A.handle);
    return new IncompleteFactorization(handle, { id: 'jacobi', A, symmetric, remedy });
  },
);
