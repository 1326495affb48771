import type { RightHandSide } from '../core/input.js';
import type { SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import { AutomaticPair } from '../solvers/adjoint/automatic.js';
import { BicgDual } from '../solvers/adjoint/bicg-dual.js';
import { Glsqr } from '../solvers/adjoint/glsqr.js';
import { MinresAugmented } from '../solvers/adjoint/minres-augmented.js';
import type { AdjointResult, AdjointRunOptions } from '../solvers/adjoint/pair.js';
import { QmrDual } from '../solvers/adjoint/qmr-dual.js';
import { AdjointCall } from './adjoint-call.js';

const solvers = {
  auto: AutomaticPair,
  'qmr-dual': QmrDual,
  'bicg-dual': BicgDual,
  glsqr: Glsqr,
  'minres-augmented': MinresAugmented,
};

export interface AdjointOptions extends SolverOptions, AdjointRunOptions {
  /**
   * Default: 'auto', which is 'qmr-dual', and 'glsqr' where that breaks down. Unless it is given a
   * preconditioner or 'none', it uses 'ilut'.
   */
  method?: keyof typeof solvers;
}

export const adjointCall = new AdjointCall<AdjointOptions, AdjointResult>({
  name: 'solveWithAdjoint',
  schema: { method: { type: 'choice', choices: Object.keys(solvers), about: 'the method (auto)' } },
  *session({ A, pair, options: { method = 'auto', ...options } }, onIteration) {
    using solver = new solvers[method](A, options);
    return yield* solver.pairSession(pair, onIteration);
  },
  addSetupTime({ forward, adjoint }, ms) {
    forward.setupMs += ms;
    adjoint.setupMs += ms;
  },
});

/** Solves A·x = b and A*·y = g together. Not converging is a result, so check `converged`. */
export function solveWithAdjoint(
  A: Operator,
  b: RightHandSide,
  g: RightHandSide,
  options: AdjointOptions = {},
): AdjointResult {
  return adjointCall.run(A, b, g, options);
}

/** `solveWithAdjoint` off the event loop. The vectors are copied before it returns. */
export function solveWithAdjointAsync(
  A: Operator,
  b: RightHandSide,
  g: RightHandSide,
  options: AdjointOptions = {},
): Promise<AdjointResult> {
  return adjointCall.runAsync(A, b, g, options);
}
