import type { Round } from '../../core/column-driver.js';
import type { Column } from '../../core/column.js';
import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { shadowRule } from '../general/shadow.js';
import { type BlockQmrOptions, blockRound, deflationRule } from './block-round.js';
import { ManySolver } from './many-solver.js';

/** Block QMR with deflation (Freund and Malhotra 1997). */
export class BlockQmr extends ManySolver {
  static {
    portable(this, 'BlockQmr');
  }

  static readonly definition = {
    id: 'block-qmr',
    summary: 'QMR on all right-hand sides in one Krylov space, with deflation',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: { shadow: shadowRule, deflationTolerance: deflationRule },
  } as const satisfies MethodDefinition<BlockQmrOptions>;

  private readonly deflationTolerance: number | undefined;

  constructor(A: Operator, options: BlockQmrOptions = {}) {
    super(BlockQmr.definition, A, options);
    this.deflationTolerance = options.deflationTolerance;
  }

  protected nextRound(open: readonly Column[]): Round {
    const { shadow, deflationTolerance } = this;
    return blockRound(open, open, { shadow, deflationTolerance });
  }
}
