import { withAlias } from '../../core/aliases.js';
import { definePreconditioner } from '../../core/define-preconditioner.js';
import { invalidArgument } from '../../core/errors.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import { storageSchema, type StorageSettings } from './settings.js';

export interface SsorSettings extends StorageSettings {
  /** The relaxation factor, between 0 and 2. The default, 1, is symmetric Gauss–Seidel. */
  relaxation?: number;
  /** @deprecated Use `relaxation`. */
  omega?: number;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    ssor: SsorSettings;
  }
}

/** M = (D + ωE)·D⁻¹·(D + ωF)/(ω(2 − ω)), where E and F are the strict triangles of A. */
export const ssor = definePreconditioner<SsorSettings, IncompleteFactorization>(
  {
    id: 'ssor',
    summary: 'one forward and one backward sweep of successive over-relaxation',
    options: {
      ...withAlias('omega', {
        type: 'number',
        above: 0,
        about: 'the relaxation factor, below 2 (1)',
      }),
      ...storageSchema,
    },
  },
  (operator, { relaxation: omega = 1, precision }) => {
    if (omega >= 2) throw invalidArgument('relaxation', omega, 'a number above 0 and below 2');
    const A = requireEntries(operator, "'ssor'");
    return new IncompleteFactorization(incompleteKernels.ssor(A.handle, { omega, precision }), {
      id: 'ssor',
      A,
      symmetric: A.has('hermitian'),
      remedy: "Lower relaxation, or use 'ilut'.",
    });
  },
);
