import type { Round } from '../../core/column-driver.js';
import type { Column } from '../../core/column.js';
import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { shadowRule } from '../general/shadow.js';
import { type ManyOptions, ManySolver, worstFirst } from './many-solver.js';
import { seedRound } from './seed-round.js';

/** QMR with seed projection (Kilmer, Miller and Rappaport, §3). */
export class QmrSeed extends ManySolver {
  static {
    portable(this, 'QmrSeed');
  }

  static readonly definition = {
    id: 'qmr-seed',
    summary: 'QMR on one right-hand side at a time, with the others projected on its space',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: { shadow: shadowRule },
  } as const satisfies MethodDefinition<ManyOptions>;

  constructor(A: Operator, options: ManyOptions = {}) {
    super(QmrSeed.definition, A, options);
  }

  protected nextRound(open: readonly Column[]): Round {
    const [seed, ...followers] = worstFirst(open);
    return seedRound(seed, followers, this.shadow);
  }
}
