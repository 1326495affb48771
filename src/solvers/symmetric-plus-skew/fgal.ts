import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import {
  flexibleShortNeeds,
  type FlexibleShortOptions,
  FlexibleShortSolver,
} from './flexible-short.js';

/** Flexible Galerkin iterates: `widlund` with inexact solves. */
export class Fgal extends FlexibleShortSolver {
  static {
    portable(this, 'Fgal');
  }

  static readonly definition = {
    id: 'fgal',
    summary:
      'Galerkin-type iterates by a short recurrence, with inexact solves with the Hermitian part',
    ...flexibleShortNeeds,
  } as const satisfies MethodDefinition<FlexibleShortOptions>;

  constructor(A: Operator, options: FlexibleShortOptions = {}) {
    super(Fgal.definition, A, options, 'galerkin');
  }
}
