import type { VectorInput } from '../../core/input.js';
import type { SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { AutomaticPair } from './automatic.js';
import { BicgDual } from './bicg-dual.js';
import { Glsqr } from './glsqr.js';
import { MinresAugmented } from './minres-augmented.js';
import { OneShot } from './one-shot.js';
import type { AdjointResult, AdjointRunOptions } from './pair.js';
import { QmrDual } from './qmr-dual.js';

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

const oneShot = new OneShot<AdjointOptions, AdjointResult>({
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
  b: VectorInput,
  g: VectorInput,
  options: AdjointOptions = {},
): AdjointResult {
  return oneShot.run(A, b, g, options);
}

/** `solveWithAdjoint` off the event loop. The vectors are copied before it returns. */
export function solveWithAdjointAsync(
  A: Operator,
  b: VectorInput,
  g: VectorInput,
  options: AdjointOptions = {},
): Promise<AdjointResult> {
  return oneShot.runAsync(A, b, g, options);
}
