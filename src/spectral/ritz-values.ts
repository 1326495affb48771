// Estimates of the ends of a spectrum by the plain Lanczos process, which keeps no basis.
import { checkInterrupt } from '../core/interrupt.js';
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { re } from '../core/scalar.js';
import {
  lastComponent,
  type SymmetricTridiagonal,
  tridiagonalEigenvalue,
  weightBeyond,
} from '../dense/tridiagonal-eigenvalues.js';
import { Lanczos } from '../processes/lanczos.js';
import { standAlone } from '../processes/setting.js';

interface Projection {
  T: SymmetricTridiagonal;
  steps: number;
  beta: number;
  /** ‖M⁻¹A‖, from below. */
  norm: number;
}

/** The tridiagonal matrix of M⁻¹A after each step. It ends if M proves not to be definite. */
function* projections(
  A: LinearOperator,
  M: Preconditioner | undefined,
  noiseMultiplier?: number,
): Generator<Projection> {
  const setting = standAlone(A, M);
  const start = setting.A.space.noise(setting.vector(), 1, noiseMultiplier);
  const lanczos = new Lanczos(setting, start, 'hermitian');
  const T: SymmetricTridiagonal = { diagonal: [], beside: [] };
  while (lanczos.beta > 0) {
    checkInterrupt();
    lanczos.step();
    const { alpha, beta, largest } = lanczos;
    if (Number.isNaN(beta)) return;
    T.beside.push(beta);
    yield { T, steps: T.diagonal.push(re(alpha)), beta, norm: largest };
  }
}

export interface ExtremeEigenvalues {
  /** Ritz values, which lie inside the spectrum. */
  smallest: number;
  largest: number;
  steps: number;
  /** False if the steps ran out before both values met the tolerance. */
  converged: boolean;
}

export interface ExtremesSettings {
  /** The relative error of each value, as far as rounding allows. Default: 0.01. */
  tolerance?: number;
  /** Default: 2000. */
  maxIterations?: number;
  /**
   * 'paper' stops once neither value has moved by more than the tolerance in ten steps (Šípek and
   * Zítko 2004). That is sooner, but a value can rest far from the end. Default: 'safe'.
   */
  variant?: 'safe' | 'paper';
}

const stepsBetweenChecks = 10;
/** About the chance that an eigenvalue lies further out than the tolerance allows. */
const chanceOfMiss = 1e-3;

/**
 * Both ends of the spectrum of M⁻¹A, for a Hermitian A and a definite M. They are NaN if A is empty
 * or M proves not to be definite. An eigenvector has a weight of about 1/n in the random start, so
 * none lies beyond a point where the weight is shown to be far less.
 */
export function extremeEigenvalues(
  A: LinearOperator,
  M: Preconditioner | undefined,
  { tolerance = 0.01, maxIterations = 2000, variant = 'safe' }: ExtremesSettings,
): ExtremeEigenvalues {
  let [smallest, largest] = [NaN, NaN];
  for (const { T, steps, beta, norm } of projections(A, M)) {
    const rounding = 16 * Number.EPSILON * norm;
    const invariant = beta <= rounding;
    if (!invariant && steps < maxIterations && steps % stepsBetweenChecks !== 0) continue;

    const isEnd = (value: number, before: number, outward: 1 | -1): boolean => {
      const margin = tolerance * Math.abs(value) + rounding;
      if (variant === 'paper') return Math.abs(value - before) <= margin;
      return weightBeyond(T, value + outward * margin) <= chanceOfMiss ** 2 / A.rows;
    };
    const [low, high] = [tridiagonalEigenvalue(T, 0), tridiagonalEigenvalue(T, steps - 1)];
    const converged = invariant || (isEnd(low, smallest, -1) && isEnd(high, largest, 1));
    [smallest, largest] = [low, high];
    if (converged || steps >= maxIterations) return { smallest, largest, steps, converged };
  }
  return { smallest: NaN, largest: NaN, steps: 0, converged: false };
}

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
  for (const { T, steps, beta, norm } of projections(A, M, 48271)) {
    const rounding = negligible * norm;
    const invariant = beta <= rounding;
    if (!invariant && steps < fewestSteps) continue;
    const value = tridiagonalEigenvalue(T, end === 'smallest' ? 0 : steps - 1);
    const error = invariant ? 0 : beta * lastComponent(T, value);
    const settled = error <= relativeError * Math.abs(value);
    const positive = value > rounding;
    if (settled || steps === mostSteps || (end === 'smallest' && !positive)) {
      return { value, error, positive, steps };
    }
  }
  return { value: NaN, error: NaN, positive: false, steps: 0 };
}
