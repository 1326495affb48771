import type { MethodDefinition } from '../../../core/method.js';
import type { Operator } from '../../../core/operator.js';
import { portable } from '../../../core/portable.js';
import { type SaddlePointOptions, saddlePointTraits } from '../options.js';
import type { Pair, Parts } from '../pair.js';
import { indefiniteSpectrum } from '../scaling.js';
import { SaddlePointSolver } from '../solver.js';

/** P = H = diag(A0, S0), which makes 'h-minres' the MINRES of Silvester and Wathen (1994). */
export class BlockDiagonal extends SaddlePointSolver {
  static {
    portable(this, 'BlockDiagonal');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'block-diagonal',
    summary: 'MINRES with a preconditioner for each block, for any saddle-point matrix',
  } as const satisfies MethodDefinition<SaddlePointOptions>;

  constructor(K: Operator, options: SaddlePointOptions = {}) {
    super(BlockDiagonal.definition, K, options);
    this.configure(options, (setUp) => {
      const A0 = setUp.primal();
      return { A0, S0: setUp.schur(A0), driver: 'h-minres', againstCg: indefiniteSpectrum };
    });
  }

  protected pair({ run, solveA, solveS }: Parts): Pair {
    return (z, w, r) => {
      solveA(z.top, r.top);
      solveS(z.bottom, r.bottom);
      run.space.copy(w.all, r.all);
    };
  }
}
