// CG in a non-standard inner product needs an inner preconditioner to lie wholly below, or wholly
// above, the matrix that it stands for. Ritz values lie inside the spectrum, hence the margins.
import type { LinearOperator } from '../../core/operator.js';
import { spectrumEnd } from '../../spectral/ritz-values.js';
import type { SaddleDriver } from './options.js';
import type { InnerSolve } from './pair.js';

export interface Scaled extends InnerSolve {
  /** False if no scale would do. A scale from the caller is taken on trust. */
  readonly safe: boolean;
}

/** The multiple of M that lies below X, unless the caller has given a scale. */
export function scaledBelow({ M }: InnerSolve, X: LinearOperator, given?: number): Scaled {
  if (given !== undefined || X.rows === 0) return { M, scale: given ?? 1, safe: true };
  const { value, positive } = spectrumEnd(X, M, 'smallest');
  return { M, scale: positive ? 0.8 * value : 1, safe: positive };
}

/** The multiple of M that lies above X, unless the caller has given a scale. */
export function scaledAbove({ M }: InnerSolve, X: LinearOperator, given?: number): Scaled {
  if (given !== undefined) return { M, scale: given, safe: true };
  const { value, positive } = spectrumEnd(X, M, 'largest');
  return { M, scale: positive ? 1.2 * value : 1, safe: true };
}

export const cgIf = (safe: boolean): SaddleDriver => (safe ? 'h-cg' : 'sqmr');

/** The reason to give as a Configuration's `againstCg`. */
export const indefiniteSpectrum = 'the preconditioned matrix has eigenvalues of both signs';
