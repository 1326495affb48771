// Sizes from which the block methods take their scales.
import type { LinearOperator } from '../../core/operator.js';
import { vectorKernels } from '../../native/vectors.js';

/** ‖Xv‖/‖v‖ for a fixed random v; 0 for an empty X. */
export function typicalGain(X: LinearOperator): number {
  const [space, domain] = [X.space(X.field), X.space(X.field, 'cols')];
  const [v, image] = [domain.noise(domain.allocate()), space.allocate()];
  X.applyInto(v, image, false);
  return space.norm(image) / domain.norm(v) || 0;
}

/** |x|^exponent entry by entry, and 0 where x is 0. */
export function power(x: Float64Array, exponent: number): Float64Array {
  const y = new Float64Array(x.length);
  vectorKernels.magnitudePower('real', x, y, exponent);
  return y;
}
