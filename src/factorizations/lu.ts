import type { SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import type { Analysis } from './analysis.js';
import { luDefinition, type PivotingSettings } from './definitions.js';
import { DirectSolver } from './direct-solver.js';

export interface LuOptions extends SolverOptions, PivotingSettings {}

/** P·A·Q = L·U, after a matching has put large entries on the diagonal. */
export class Lu extends DirectSolver {
  static {
    portable(this, 'Lu');
  }

  static readonly definition = luDefinition;

  constructor(A: Operator, options: LuOptions = {}, /** @internal */ analysis?: Analysis) {
    super(Lu.definition, A, options, analysis);
  }
}
