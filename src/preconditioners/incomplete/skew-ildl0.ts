import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import { dropping, ldlSchema, type LdlSettings, ldlSettings } from './settings.js';

export type SkewIldl0Settings = LdlSettings;

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'skew-ildl0': SkewIldl0Settings;
  }
}

const defaults = { ordering: 'matched-rcm', scaling: 'ruiz', absolute: false } as const;

/**
 * Incomplete L·D·Lᵀ on the 2×2 block pattern of a skew-symmetric matrix (Lau 2009, §2.3). The
 * ordering fixes the pairs, and nothing is pivoted.
 */
export const skewIldl0 = definePreconditioner<SkewIldl0Settings, IncompleteFactorization>(
  {
    id: 'skew-ildl0',
    summary: 'incomplete LDLᵀ on the 2×2 block pattern of a skew-symmetric A',
    structures: ['skew'],
    options: ldlSchema(defaults),
  },
  (operator, settings) => {
    const A = requireEntries(operator, "'skew-ildl0'");
    const handle = incompleteKernels.skewIldl(A.handle, {
      ...dropping(settings, 0),
      ...ldlSettings(settings, defaults),
      pivoting: 'none',
      pivotThreshold: 0,
      dropRule: 'pattern',
    });
    const remedy = "Use 'skew-ildl', or the method 'skew-ldl'.";
    return new IncompleteFactorization(handle, { id: 'skew-ildl0', A, symmetric: false, remedy });
  },
);
