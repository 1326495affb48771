import type { SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import type { Analysis } from './analysis.js';
import { choleskyDefinition, type CholeskySettings } from './definitions.js';
import { DirectSolver } from './direct-solver.js';

export interface CholeskyOptions extends SolverOptions, CholeskySettings {}

/** P·A·Pᵀ = L·L*, for a positive definite A. Any other gives the status 'indefinite'. */
export class Cholesky extends DirectSolver {
  static {
    portable(this, 'Cholesky');
  }

  static readonly definition = choleskyDefinition;

  constructor(A: Operator, options: CholeskyOptions = {}, /** @internal */ analysis?: Analysis) {
    super(Cholesky.definition, A, options, analysis);
  }
}
