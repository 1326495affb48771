import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import {
  dropLess,
  dropping,
  dropSchema,
  firstTolerance,
  isAdaptive,
  type IncompleteOrdering,
  looseCap,
  looseCapText,
  orderingRule,
  storageSchema,
  strategyRule,
  type StrategySettings,
} from './settings.js';

export interface IlutSettings extends StrategySettings {
  /** Swap columns if the diagonal is below this share of its row's largest. Default: 0.1. */
  pivotThreshold?: number;
  /** First move large entries to the diagonal, by a weighted matching. Default: true. */
  matching?: boolean;
  /** Default: 'amd'. */
  ordering?: IncompleteOrdering;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    ilut: IlutSettings;
  }
}

const defaultTolerance = 1e-3;

/**
 * Threshold incomplete LU of a scaled and reordered A. By default the growth of the inverse factors
 * steers it (Bollhöfer and Saad 2006); the fixed strategy is that of Saad (1994).
 */
export const ilut = definePreconditioner<IlutSettings, IncompleteFactorization>(
  {
    id: 'ilut',
    summary: 'threshold incomplete LU with pivoting; for any matrix',
    options: {
      strategy: strategyRule,
      ...dropSchema(defaultTolerance, looseCapText),
      pivotThreshold: {
        type: 'number',
        min: 0,
        max: 1,
        about: "least share of its row's largest entry that a pivot needs; 0 never swaps (0.1)",
      },
      matching: { type: 'boolean', about: 'first move large entries to the diagonal (true)' },
      ordering: orderingRule,
      ...storageSchema,
    },
  },
  (operator, settings) => {
    const A = requireEntries(operator, "'ilut'");
    const { pivotThreshold = 0.1, matching = true, ordering = 'amd' } = settings;
    const adaptive = isAdaptive(settings, ['pivotThreshold', 'matching', 'ordering']);
    const handle = incompleteKernels.ilut(A.handle, {
      ...dropping(settings, adaptive ? firstTolerance : defaultTolerance, looseCap(A)),
      adaptive,
      pivotThreshold,
      matching,
      ordering,
    });
    return new IncompleteFactorization(handle, {
      id: 'ilut',
      A,
      symmetric: false,
      remedy: dropLess,
    });
  },
);
