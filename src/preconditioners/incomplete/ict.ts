import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import type { Ic0Settings } from './ic0.js';
import {
  dropping,
  dropSchema,
  type DropSettings,
  type IncompleteOrdering,
  looseCap,
  looseCapText,
  orderingRule,
  shiftRule,
  storageSchema,
} from './settings.js';

export interface IctSettings extends DropSettings, Ic0Settings {
  /** Default: 'amd'. */
  ordering?: IncompleteOrdering;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    ict: IctSettings;
  }
}

const defaultTolerance = 1e-3;

/** Threshold incomplete Cholesky. It drops entries below dropTolerance·√(aᵢᵢ·aⱼⱼ). */
export const ict = definePreconditioner<IctSettings, IncompleteFactorization>(
  {
    id: 'ict',
    summary: 'threshold incomplete Cholesky, for a positive definite A',
    structures: ['hermitian'],
    options: {
      ...dropSchema(defaultTolerance, looseCapText),
      shift: shiftRule,
      ordering: orderingRule,
      ...storageSchema,
    },
  },
  (operator, settings) => {
    const A = requireEntries(operator, "'ict'");
    const { shift = 0, ordering = 'amd' } = settings;
    const handle = incompleteKernels.ict(A.handle, {
      ...dropping(settings, defaultTolerance, looseCap(A)),
      shift,
      ordering,
    });
    const remedy = 'Raise shift, or lower dropTolerance.';
    return new IncompleteFactorization(handle, { id: 'ict', A, symmetric: true, remedy });
  },
);
