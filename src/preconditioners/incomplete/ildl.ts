import { definePreconditioner } from '../../core/define-preconditioner.js';
import { invalidArgument } from '../../core/errors.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import {
  dropLess,
  dropping,
  dropSchema,
  firstTolerance,
  isAdaptive,
  ldlSchema,
  type LdlSettings,
  ldlSettings,
  strategyRule,
  type StrategySettings,
} from './settings.js';

export interface IldlSettings extends StrategySettings, LdlSettings {
  /** In the absolute form, raise |D|'s eigenvalues to this times the scaled ‖A‖∞. Default: 0. */
  eigenvalueFloor?: number;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    ildl: IldlSettings;
  }
}

const defaultTolerance = 1e-3;
const defaults = { ordering: 'matched', scaling: 'matching', absolute: false } as const;

/**
 * Incomplete L·D·L* with pivots of order 1 and 2, for a symmetric or Hermitian matrix that may be
 * indefinite. By default the growth of L⁻¹ steers it (Bollhöfer and Saad 2006). The fixed strategy
 * takes rook pivots, and drops entries of L below dropTolerance times their column's 1-norm.
 */
export const ildl = definePreconditioner<IldlSettings, IncompleteFactorization>(
  {
    id: 'ildl',
    summary: 'incomplete LDL* with 1×1 and 2×2 pivots, for a symmetric or Hermitian A',
    structures: ['hermitian', 'symmetric'],
    options: {
      strategy: strategyRule,
      ...dropSchema(defaultTolerance),
      ...ldlSchema(defaults),
      eigenvalueFloor: {
        type: 'number',
        min: 0,
        max: 1,
        about: 'least eigenvalue of |D| in the absolute form, relative to ‖A‖∞ (0)',
      },
    },
  },
  (operator, settings) => {
    const A = requireEntries(operator, "'ildl'");
    const { eigenvalueFloor = 0 } = settings;
    if (eigenvalueFloor > 0 && settings.absolute !== true) {
      throw invalidArgument('eigenvalueFloor', eigenvalueFloor, '0 unless absolute is true');
    }
    const adaptive = isAdaptive(settings, ['ordering', 'scaling', 'eigenvalueFloor']);
    const handle = incompleteKernels.ildl(A.handle, {
      ...dropping(settings, adaptive ? firstTolerance : defaultTolerance),
      ...ldlSettings(settings, defaults),
      adaptive,
      eigenvalueFloor,
    });
    const symmetric = A.has('hermitian');
    return new IncompleteFactorization(handle, { id: 'ildl', A, symmetric, remedy: dropLess });
  },
);
