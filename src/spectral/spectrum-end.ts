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

export interface SpectrumEnd {
  /** A Ritz value, which lies inside the spectrum. NaN if A is empty or M is not definite. */
  value: number;
  /** Some eigenvalue is at most this far from it. */
  error: number;
  /** Whether it is above zero by more than rounding. */
  positive: boolean;
  steps: number;
}

const [fewestSteps, mostSteps] = [10, 300];
const relativeError = 0.1;
const negligible = 1e-10;

/**
 * A rough estimate of one end of the spectrum of M⁻¹A, for scaling a preconditioner. It stops as
 * soon as that end is known to a tenth, however slowly the other settles. A is Hermitian.
 */
export function spectrumEnd(
  A: LinearOperator,
  M: Preconditioner | undefined,
  end: 'smallest' | 'largest',
): SpectrumEnd {
  const space = A.space(commonField(A.field, M?.field ?? 'real'));
  const vector = (): Vector => space.allocate();
  const setting = { A: new BoundOperator(A, space), M, vector };
  const lanczos = new Lanczos(setting, space.noise(vector(), 1, 48271), 'hermitian');
  const T: SymmetricTridiagonal = { diagonal: [], beside: [] };

  for (let steps = 1; lanczos.beta > 0; steps++) {
    checkInterrupt();
    lanczos.step();
    T.diagonal.push(re(lanczos.alpha));
    T.beside.push(lanczos.beta);
    const rounding = negligible * lanczos.largest;
    const invariant = lanczos.beta <= rounding;
    if (!invariant && steps < fewestSteps) continue;
    const value = tridiagonalEigenvalue(T, end === 'smallest' ? 0 : steps - 1);
    const error = invariant ? 0 : lanczos.beta * lastComponent(T, value);
    const settled = error <= relativeError * Math.abs(value);
    const positive = value > rounding;
    if (settled || steps === mostSteps || (end === 'smallest' && !positive)) {
      return { value, error, positive, steps };
    }
  }
  return { value: NaN, error: NaN, positive: false, steps: T.diagonal.length };
}

/** |y_k| for the unit eigenvector y of an extreme eigenvalue, by recurring from the last row up. */
function lastComponent({ diagonal, beside }: SymmetricTridiagonal, value: number): number {
  let [below, entry, length] = [0, 1, 1];
  for (let i = diagonal.length - 1; i > 0; i--) {
    [below, entry] = [entry, ((value - diagonal[i]) * entry - beside[i] * below) / beside[i - 1]];
    length = Math.hypot(length, entry);
  }
  return 1 / length;
}
