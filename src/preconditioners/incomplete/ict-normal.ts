import { definePreconditioner } from '../../core/define-preconditioner.js';
import { NativePreconditioner, type Preconditioner } from '../../core/preconditioner.js';
import { requireEntries, SparseMatrix } from '../../matrix/sparse-matrix.js';
import { incompleteQrKernels } from '../../native/incomplete-qr.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { ict, type IctSettings } from './ict.js';

export interface IctNormalSettings extends IctSettings {
  /** That of the solve, so that R*R is near A*A + damping²·I. Default: 0. */
  damping?: number;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'ict-normal': IctNormalSettings;
  }
}

/** With dependent columns, a pivot of mere rounding errors would magnify those of every product. */
const leastShift = 1e-10;

/** M = R, where R*R is the threshold Cholesky factorization of A*A. A may have any shape. */
export const ictNormal = definePreconditioner<IctNormalSettings, Preconditioner>(
  {
    id: 'ict-normal',
    summary: "incomplete Cholesky factor of A*A, for 'lsqr' and 'lsmr' on a matrix of any shape",
    rectangular: true,
    options: {
      ...ict.definition.options,
      damping: { type: 'number', min: 0, about: 'factor A*A + damping²·I (0)' },
    },
  },
  (operator, { damping = 0, shift = 0, ...settings }) => {
    const A = requireEntries(operator, "'ict-normal'");
    using normal = SparseMatrix.adopt(incompleteQrKernels.sparseNormalMatrix(A.handle, damping));
    using whole = ict(normal, { ...settings, shift: Math.max(shift, leastShift) });
    const { rows: size, field, fill } = whole;
    const traits = { fixed: true, symmetric: false, definite: false };
    const handle = incompleteKernels.incompleteHalf(whole.handle, 'right');
    return new NativePreconditioner(handle, { id: 'ict-normal', size, field, fill, ...traits });
  },
);
