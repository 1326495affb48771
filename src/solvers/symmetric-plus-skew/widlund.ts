import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import {
  dissipativeNeeds,
  type DissipativeOptions,
  DissipativeSolver,
} from './dissipative-solver.js';
import { type DissipativeSystem, widlundSteps } from './dissipative-steps.js';

/** The Galerkin method of Concus and Golub (1976) and Widlund (1978). Its residual may swing. */
export class Widlund extends DissipativeSolver {
  static {
    portable(this, 'Widlund');
  }

  static readonly definition = {
    id: 'widlund',
    summary: 'Galerkin by three terms, where the Hermitian part is definite and can be factored',
    ...dissipativeNeeds,
  } as const satisfies MethodDefinition<DissipativeOptions>;

  constructor(A: Operator, options: DissipativeOptions = {}) {
    super(Widlund.definition, A, options);
  }

  protected stepsWith(system: DissipativeSystem, run: Run): Steps {
    return widlundSteps(run, system);
  }
}
