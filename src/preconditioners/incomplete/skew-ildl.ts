import { definePreconditioner } from '../../core/define-preconditioner.js';
import { hasCode } from '../../core/errors.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import type { Handle } from '../../native/addon.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import {
  dropping,
  dropSchema,
  type DropSettings,
  type IncompleteOrdering,
  ldlSchema,
  type LdlSettings,
  ldlSettings,
} from './settings.js';

export interface SkewIldlSettings extends DropSettings, LdlSettings {
  /** 'rook', the default, keeps the scaled L within 1/pivotThreshold; 'partial' bounds nothing. */
  pivoting?: 'partial' | 'rook';
  /** Keep the proposed pair if it is this share of its columns' largest entry. Default: 1. */
  pivotThreshold?: number;
  /** Whether dropTolerance and fillCap apply to entries (the default) or to 2×2 blocks. */
  dropRule?: 'entry' | 'block';
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'skew-ildl': SkewIldlSettings;
  }
}

/** Against 1e-3, this saves about a third of the steps on large grids for a tenth more fill. */
const defaultTolerance = 7e-4;
const defaults = { ordering: 'amd', scaling: 'ruiz', absolute: false } as const;

/** An order of elimination, and how far the factors may grow in it. */
interface Attempt {
  ordering: IncompleteOrdering;
  allowance: number;
  growth: number;
}

/**
 * Tries a minimum-degree order, and a banded one if the factors grow too large. Where no direction
 * dominates, pivoting undoes the first order but not the second.
 */
function withBoundedFill(factor: (attempt: Attempt) => Handle): Handle {
  try {
    return factor({ ordering: 'amd', allowance: 1e5, growth: 10 });
  } catch (error) {
    if (!hasCode(error, 'ERR_FACTORIZATION')) throw error;
    return factor({ ordering: 'rcm', allowance: 3e6, growth: 30 });
  }
}

/**
 * Incomplete Crout L·D·Lᵀ of a skew-symmetric matrix (Lau 2009, §2.4). It drops what is below
 * dropTolerance times the 2-norm of its column of L.
 */
export const skewIldl = definePreconditioner<SkewIldlSettings, IncompleteFactorization>(
  {
    id: 'skew-ildl',
    summary: 'incomplete LDLᵀ with 2×2 pivots, for a skew-symmetric A',
    structures: ['skew'],
    options: {
      ...dropSchema(defaultTolerance),
      ...ldlSchema(defaults),
      pivoting: { type: 'choice', choices: ['partial', 'rook'], about: 'the pivot search (rook)' },
      pivotThreshold: {
        type: 'number',
        min: 0,
        max: 1,
        about: "least share of its columns' largest entry that a pivot needs (1)",
      },
      dropRule: { type: 'choice', choices: ['entry', 'block'], about: 'what is dropped (entry)' },
    },
  },
  (operator, settings) => {
    const A = requireEntries(operator, "'skew-ildl'");
    const { pivoting = 'rook', pivotThreshold = 1, dropRule = 'entry' } = settings;
    const factor = (attempt?: Attempt): Handle =>
      incompleteKernels.skewIldl(A.handle, {
        ...dropping(settings, defaultTolerance),
        ...ldlSettings(settings, defaults),
        pivoting,
        pivotThreshold,
        dropRule,
        ...attempt,
      });
    const { ordering, fillCap, dropTolerance = defaultTolerance } = settings;
    const isFree =
      ordering === undefined && fillCap === undefined && dropTolerance >= defaultTolerance;
    const handle = isFree ? withBoundedFill(factor) : factor();
    const remedy = "Lower dropTolerance, raise fillCap, or use the method 'skew-ldl'.";
    return new IncompleteFactorization(handle, { id: 'skew-ildl', A, symmetric: false, remedy });
  },
);
