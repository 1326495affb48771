import { BoundOperator } from '../core/bound-operator.js';
import { checkInterrupt } from '../core/interrupt.js';
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { commonField, re } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import {
  type SymmetricTridiagonal,
  tridiagonalEigenvalue,
} from '../dense/tridiagonal-eigenvalues.js';
import { Lanczos } from '../processes/lanczos.js';

export interface ExtremeEigenvalues {
  /** Ritz values, which lie inside the spectrum. */
  smallest: number;
  largest: number;
  steps: number;
  /** False if the steps ran out before the values settled. */
  converged: boolean;
}

export interface ExtremesSettings {
  /** Hermitian positive definite. The eigenvalues are then those of M⁻¹A. */
  M?: Preconditioner | undefined;
  /** Stop once neither value has moved by more than this share in ten steps. Default: 0.01. */
  tolerance?: number | undefined;
  /** Default: 2000. */
  maxSteps?: number | undefined;
}

const stepsBetweenChecks = 10;

/**
 * Estimates both ends of the spectrum of a Hermitian A by the plain Lanczos process. They are NaN if
 * A is empty or M proves not to be positive definite.
 */
export function extremeEigenvalues(
  A: LinearOperator,
  { M, tolerance = 0.01, maxSteps = 2000 }: ExtremesSettings = {},
): ExtremeEigenvalues {
  const space = A.space(commonField(A.field, M?.field ?? 'real'));
  const vector = (): Vector => space.allocate();
  const setting = { A: new BoundOperator(A, space), M, vector };
  const lanczos = new Lanczos(setting, space.noise(vector()), 'hermitian');
  const T: SymmetricTridiagonal = { diagonal: [], beside: [] };
  let [smallest, largest] = [NaN, NaN];

  for (let steps = 1; lanczos.beta > 0; steps++) {
    checkInterrupt();
    lanczos.step();
    if (Number.isNaN(lanczos.beta)) break;
    T.diagonal.push(re(lanczos.alpha));
    T.beside.push(lanczos.beta);
    const invariant = lanczos.beta <= 16 * Number.EPSILON * lanczos.largest;
    if (!invariant && steps < maxSteps && steps % stepsBetweenChecks !== 0) continue;

    const rounding = 16 * Number.EPSILON * lanczos.largest;
    const settled = (now: number, before: number): boolean =>
      Math.abs(now - before) <= tolerance * Math.abs(now) + rounding;
    const [low, high] = [tridiagonalEigenvalue(T, 0), tridiagonalEigenvalue(T, steps - 1)];
    const converged = invariant || (settled(low, smallest) && settled(high, largest));
    [smallest, largest] = [low, high];
    if (converged || steps >= maxSteps) return { smallest, largest, steps, converged };
  }
  return { smallest: NaN, largest: NaN, steps: T.diagonal.length, converged: false };
}
