import type { SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import type { Analysis } from './analysis.js';
import { skewLdlDefinition, type SkewLdlSettings } from './definitions.js';
import { DirectSolver } from './direct-solver.js';

export interface SkewLdlOptions extends SolverOptions, SkewLdlSettings {}

/** P·A·Pᵀ = L·D·Lᵀ with 2×2 pivots, for a skew A (Bunch 1982; Lau 2009). */
export class SkewLdl extends DirectSolver {
  static {
    portable(this, 'SkewLdl');
  }

  static readonly definition = skewLdlDefinition;

  constructor(A: Operator, options: SkewLdlOptions = {}, /** @internal */ analysis?: Analysis) {
    super(SkewLdl.definition, A, options, analysis);
  }
}
