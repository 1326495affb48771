import { definePreconditioner } from '../../core/define-preconditioner.js';
import { requireEntries } from '../../matrix/sparse-matrix.js';
import { incompleteKernels } from '../../native/incomplete.js';
import { IncompleteFactorization } from './factorization.js';
import { storageSchema, type StorageSettings } from './settings.js';

export interface ApproximateCholeskySettings extends StorageSettings {
  /** How many random samples stand for each edge. More take fewer steps, and more fill. Default: 1. */
  samples?: number;
  /** The same seed gives the same factors. Default: 0. */
  seed?: number;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'approximate-cholesky': ApproximateCholeskySettings;
  }
}

/**
 * Cholesky with its fill sampled at random (Gao, Kyng and Spielman 2023), for a graph Laplacian
 * plus any diagonal that is not negative.
 */
export const approximateCholesky = definePreconditioner<
  ApproximateCholeskySettings,
  IncompleteFactorization
>(
  {
    id: 'approximate-cholesky',
    summary: 'Cholesky with randomly sampled fill, for graph Laplacians with any weights',
    structures: ['symmetric'],
    options: {
      samples: { type: 'integer', min: 1, max: 16, about: 'random samples for each edge (1)' },
      seed: { type: 'integer', min: 0, max: 2 ** 32 - 1, about: 'seed of the samples (0)' },
      ...storageSchema,
    },
  },
  (operator, { samples = 1, seed = 0, precision }) => {
    const A = requireEntries(operator, "'approximate-cholesky'");
    const handle = incompleteKernels.approximateCholesky(A.handle, { samples, seed, precision });
    return new IncompleteFactorization(handle, {
      id: 'approximate-cholesky',
      A,
      symmetric: true,
      remedy: 'Raise samples.',
    });
  },
);
