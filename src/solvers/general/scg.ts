import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { type LongCycleOptions, longRestart, longRestartRule } from './long-cycle.js';
import { type SemiConjugateOptions, SemiConjugateSolver, sideRule } from './semi-conjugate.js';

export interface ScgOptions extends SemiConjugateOptions, LongCycleOptions {}

/** Semi-conjugate gradients (Huang, Dai, Orban and Saunders 2022), whose iterates are FOM's. */
export class Scg extends SemiConjugateSolver {
  static {
    portable(this, 'Scg');
  }

  static readonly definition = {
    id: 'scg',
    summary: 'semi-conjugate gradients, for matrices with a definite symmetric part',
    assumes: 'definite-symmetric-part',
    complex: true,
    preconditioner: 'fixed',
    options: { restart: longRestartRule, side: sideRule },
  } as const satisfies MethodDefinition<ScgOptions>;

  protected override readonly scalable = 'both';
  private readonly restart: number | undefined;

  constructor(A: Operator, options: ScgOptions = {}) {
    super(Scg.definition, A, options);
    this.restart = options.restart;
  }

  protected steps(run: Run): Steps {
    return this.cycle(run, Infinity, this.restart ?? longRestart(run.space, 2));
  }
}
