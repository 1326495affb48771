import type { SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import type { Analysis } from './analysis.js';
import { ldlDefinition, type PivotingSettings } from './definitions.js';
import { DirectSolver } from './direct-solver.js';

export interface LdlOptions extends SolverOptions, PivotingSettings {}

/** P·A·Pᵀ = L·D·L*, or L·D·Lᵀ for a complex symmetric A, with 1×1 and 2×2 pivots. */
export class Ldl extends DirectSolver {
  static {
    portable(this, 'Ldl');
  }

  static readonly definition = ldlDefinition;

  constructor(A: Operator, options: LdlOptions = {}, /** @internal */ analysis?: Analysis) {
    super(Ldl.definition, A, options, analysis);
  }
}
