// Incomplete QR factorizations A ≈ Q·R, used as M = R (Stoll 2008, §5.2.5). A·R⁻¹ is then nearly
// unitary, which suits 'lsqr', 'cgne' and 'glsqr', and hinders methods that depend on eigenvalues.
import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteQrKernels } from '../../native/incomplete-qr.js';
import { IncompleteFactorization } from './factorization.js';
import { dropping, dropSchema, looseCap, looseCapText } from './settings.js';

export interface ImgsOptions {
  /** Entries of Q's unit columns below this are dropped. 0 drops none. Default: 1e-3. */
  dropTolerance?: number;
  /** The most entries kept in a column of Q. Default: 100, or ten times A's mean row if more. */
  fillCap?: number;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    igo: object;
    imgs: ImgsOptions;
  }
}

const traits = { symmetric: false, remedy: "Use 'ilut'." };
const defaultDropTolerance = 1e-3;

/** R from Givens rotations that keep to the pattern of A. */
export const igo = definePreconditioner<object, IncompleteFactorization>(
  { id: 'igo', summary: "incomplete QR by Givens rotations, for 'lsqr' and 'glsqr'", options: {} },
  (operator) => {
    const A = requireEntries(operator, "'igo'");
    const handle = incompleteQrKernels.igo(A.handle);
    return new IncompleteFactorization(handle, { id: 'igo', A, ...traits });
  },
);

/** R from modified Gram-Schmidt, on the upper pattern of A. */
export const imgs = definePreconditioner<ImgsOptions, IncompleteFactorization>(
  {
    id: 'imgs',
    summary: "incomplete QR by Gram-Schmidt, for 'lsqr' and 'glsqr'",
    options: dropSchema(defaultDropTolerance, looseCapText),
  },
  (operator, settings) => {
    const A = requireEntries(operator, "'imgs'");
    const { dropTolerance, fillCap } = dropping(settings, defaultDropTolerance, looseCap(A));
    const handle = incompleteQrKernels.imgs(A.handle, dropTolerance, fillCap);
    return new IncompleteFactorization(handle, { id: 'imgs', A, ...traits });
  },
);
