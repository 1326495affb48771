import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { type SemiConjugateOptions, SemiConjugateSolver, sideRule } from './semi-conjugate.js';
import { defaultWindow, type WindowOptions, windowRule } from './window.js';

export interface SwiOptions extends SemiConjugateOptions, WindowOptions {}

/** Semi-conjugate gradients on a sliding window (Huang, Dai, Orban and Saunders 2022). */
export class Swi extends SemiConjugateSolver {
  static {
    portable(this, 'Swi');
  }

  static readonly definition = {
    id: 'swi',
    summary: 'semi-conjugate gradients in fixed storage, for a definite symmetric part',
    assumes: 'definite-symmetric-part',
    complex: true,
    preconditioner: 'fixed',
    options: { window: windowRule(0), side: sideRule },
  } as const satisfies MethodDefinition<SwiOptions>;

  protected override readonly scalable = 'both';
  private readonly window: number;

  constructor(A: Operator, options: SwiOptions = {}) {
    super(Swi.definition, A, options);
    this.window = options.window ?? defaultWindow;
  }

  protected steps(run: Run): Steps {
    return this.cycle(run, this.window, Infinity);
  }
}
