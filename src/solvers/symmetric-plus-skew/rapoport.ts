import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import {
  dissipativeNeeds,
  type DissipativeOptions,
  DissipativeSolver,
} from './dissipative-solver.js';
import { type DissipativeSystem, rapoportSteps } from './dissipative-steps.js';

/** The method of Rapoport (1978), which minimizes the residual in the norm of H⁻¹. */
export class Rapoport extends DissipativeSolver {
  static {
    portable(this, 'Rapoport');
  }

  static readonly definition = {
    id: 'rapoport',
    summary:
      'least residual by three terms, where the Hermitian part is definite and can be factored',
    ...dissipativeNeeds,
  } as const satisfies MethodDefinition<DissipativeOptions>;

  constructor(A: Operator, options: DissipativeOptions = {}) {
    super(Rapoport.definition, A, options);
  }

  protected stepsWith(system: DissipativeSystem, run: Run): Steps {
    return rapoportSteps(run, system);
  }
}
