import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import {
  flexibleShortNeeds,
  type FlexibleShortOptions,
  FlexibleShortSolver,
} from './flexible-short.js';

/** Flexible minimal residual iterates: `rapoport` with inexact solves. */
export class Fmr extends FlexibleShortSolver {
  static {
    portable(this, 'Fmr');
  }

  static readonly definition = {
    id: 'fmr',
    summary:
      'nearly least residual by a short recurrence, with inexact solves with the Hermitian part',
    ...flexibleShortNeeds,
  } as const satisfies MethodDefinition<FlexibleShortOptions>;

  constructor(A: Operator, options: FlexibleShortOptions = {}) {
    super(Fmr.definition, A, options, 'minimal');
  }
}
