import type { Round } from '../../core/column-driver.js';
import type { Column } from '../../core/column.js';
import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { pivotColumns } from '../../processes/pivoted-columns.js';
import { shadowRule } from '../general/shadow.js';
import { type BlockQmrOptions, blockRound, deflationRule } from './block-round.js';
import { ManySolver, worstFirst } from './many-solver.js';

export interface BlockQmrSeedOptions extends BlockQmrOptions {
  /** The most seeds in the first round; each later round has half as many. Default: 32. */
  maxSeeds?: number;
}

/** Block QMR with seed projection (Kilmer, Miller and Rappaport, §5.2 and §5.3). */
export class BlockQmrSeed extends ManySolver {
  static {
    portable(this, 'BlockQmrSeed');
  }

  static readonly definition = {
    id: 'block-qmr-seed',
    summary: 'block QMR on the independent right-hand sides, with the others projected',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'fixed',
    options: {
      shadow: shadowRule,
      deflationTolerance: deflationRule,
      maxSeeds: {
        type: 'integer',
        min: 1,
        max: Infinity,
        about: 'most seeds in the first round (32)',
      },
    },
  } as const satisfies MethodDefinition<BlockQmrSeedOptions>;

  private readonly deflationTolerance: number | undefined;
  private readonly maxSeeds: number;

  constructor(A: Operator, options: BlockQmrSeedOptions = {}) {
    super(BlockQmrSeed.definition, A, options);
    this.deflationTolerance = options.deflationTolerance;
    this.maxSeeds = options.maxSeeds ?? 32;
  }

  protected nextRound(open: readonly Column[], previous: Round | undefined): Round {
    const { shadow, deflationTolerance } = this;
    const seeds = previous
      ? worstFirst(open).slice(0, Math.ceil(previous.leaders.length / 2))
      : this.independentColumns(open);
    return blockRound(seeds, open, { shadow, deflationTolerance });
  }

  private independentColumns(open: readonly Column[]): Column[] {
    const space = this.A.space(open[0].request.field);
    const pivots = pivotColumns(
      space,
      open.map(({ r }) => r),
      1e-5,
    );
    const seeds = pivots.slice(0, this.maxSeeds).map(({ index }) => open[index]);
    return seeds.length > 0 ? seeds : [open[0]];
  }
}
