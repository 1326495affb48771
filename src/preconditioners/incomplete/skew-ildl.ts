import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import {
  dropping,
  dropSchema,
  isAdaptive,
  ldlSchema,
  type LdlSettings,
  ldlSettings,
  strategyRule,
  type StrategySettings,
} from './settings.js';

export interface SkewIldlSettings extends StrategySettings, LdlSettings {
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
/**
 * The eigenvalues of a skew matrix crowd around zero, about 1/n apart. To keep them in their places,
 * the sum of the squares of all that is dropped must not grow with n.
 */
const firstTolerance = (n: number): number => 0.1 / Math.sqrt(Math.max(n, 100));
const defaults = { ordering: 'amd', scaling: 'ruiz', absolute: false } as const;

/**
 * Incomplete L·D·Lᵀ of a skew-symmetric matrix. By default the growth of L⁻¹ steers it (Bollhöfer
 * and Saad 2006). The fixed strategy is that of Lau (2009, §2.4), which drops what is below
 * dropTolerance times the 2-norm of its column of L.
 */
export const skewIldl = definePreconditioner<SkewIldlSettings, IncompleteFactorization>(
  {
    id: 'skew-ildl',
    summary: 'incomplete LDLᵀ with 2×2 pivots, for a skew-symmetric A',
    structures: ['skew'],
    options: {
      strategy: strategyRule,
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
    const choices = ['ordering', 'scaling', 'pivoting', 'pivotThreshold', 'dropRule'] as const;
    const adaptive = isAdaptive(settings, choices);
    const handle = incompleteKernels.skewIldl(A.handle, {
      ...dropping(settings, adaptive ? firstTolerance(A.rows) : defaultTolerance),
      ...ldlSettings(settings, defaults),
      adaptive,
      pivoting,
      pivotThreshold,
      dropRule,
    });
    const remedy = "Lower dropTolerance, raise fillCap, or use the method 'skew-ldl'.";
    return new IncompleteFactorization(handle, { id: 'skew-ildl', A, symmetric: false, remedy });
  },
);
