import { invalidArgument } from '../core/errors.js';
import { checkedVector, toFloat64, type VectorInput } from '../core/input.js';
import type { LinearOperator } from '../core/operator.js';
import type { OptionSchema } from '../core/options.js';
import type { EigenpairLimits, Eigenpairs } from './negative-eigenpairs.js';

export interface EigenpairInput {
  values: VectorInput;
  vectors: readonly VectorInput[];
}

export const eigenpairSchema: OptionSchema<EigenpairLimits> = {
  eigenpairTolerance: { type: 'number', above: 0, max: 1, about: 'of each eigenpair (1e-4)' },
  maxEigenpairs: { type: 'integer', min: 0, about: 'most negative eigenvalues (100)' },
  maxEigenpairProducts: { type: 'integer', min: 1, about: 'most products to find them (100000)' },
};

/** A checked copy of the caller's eigenpairs, with the vectors scaled to unit length. */
export function copyEigenpairs(A: LinearOperator, given: EigenpairInput): Eigenpairs {
  const values = toFloat64(given.values, 'eigenpairs.values').slice();
  if (!Array.isArray(given.vectors) || given.vectors.length !== values.length) {
    throw invalidArgument('eigenpairs.vectors', given.vectors, `${values.length} vectors`);
  }
  const space = A.space(A.field);
  const vectors = Array.from(values, (value, k) => {
    if (!(value < 0 && value > -Infinity)) {
      throw invalidArgument(`eigenpairs.values[${k}]`, value, 'a negative number');
    }
    const name = `eigenpairs.vectors[${k}]`;
    const vector = checkedVector(given.vectors[k], name, space.length);
    const length = space.norm(vector);
    if (length === 0) throw invalidArgument(name, vector, 'a vector that is not zero');
    return space.combine(space.allocate(), 1 / length, vector);
  });
  return { values, vectors };
}
