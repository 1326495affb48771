import type { OptionRule } from '../../core/options.js';
import { breakdown, leastSquares } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { abs, div, mul, neg, type Scalar, sub } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { OrthonormalBasis } from '../../processes/orthonormal-basis.js';
import { longRestart } from './long-cycle.js';

export const rescueRule: OptionRule = {
  type: 'boolean',
  about: 'replace a direction that gains nothing by A*r, if A has an adjoint (true)',
};

export interface GcrSettings {
  restart: number | undefined;
  rescue: boolean;
}

/**
 * One cycle of GCR (Eisenstat, Elman and Schultz 1983), where direction(w, r) may be any map (Yun).
 * With A·W = Q·U and Q orthonormal, the papers' directions are the columns of W·U⁻¹. They are never
 * formed, which saves a third of the work: x follows from one back substitution.
 */
export function* gcrCycle(
  run: Run,
  { restart = longRestart(run.space, 2), rescue }: GcrSettings,
  direction: (w: Vector, r: Vector, norm: number) => void,
): Steps {
  const { A, space, r } = run;
  const Q = new OrthonormalBasis(space);
  const W: Vector[] = [];
  const U: Scalar[][] = [];
  const stepLengths: Scalar[] = [];
  let norm = run.residualNorm;
  run.formIterate = (into) => {
    if (W.length > 0) space.accumulate([into], W, [backSubstitute(U, stepLengths)]);
  };

  /** Steps along w, unless A·w adds nothing to the basis or what it adds is orthogonal to r. */
  const stepAlong = (w: Vector, q: Vector, leastCosine = 1e-14): boolean => {
    const size = A.applyNorm(q, w);
    const { coefficients, remainder } =
      W.length > 0 ? Q.orthogonalize(q) : { coefficients: [], remainder: size };
    if (!(remainder > 1e-14 * size)) return false;
    const length = div(space.dot(q, r), remainder);
    if (!(abs(length) > leastCosine * norm)) return false;
    Q.append(q, remainder);
    W.push(w);
    U.push([...coefficients, remainder]);
    stepLengths.push(length);
    norm = space.combineNorm(r, 1, r, neg(length), q);
    return true;
  };

  // What is left of r at rounding level lies in the span of Q, and would give dependent directions.
  while (W.length < restart && norm > 1e-14 * run.residualNorm) {
    const [w, q] = run.vectors(2);
    direction(w, r, norm);
    // A cosine below √ε leaves ‖r‖ as it is, so such a step is taken only if there is no other.
    if (!stepAlong(w, q, rescue ? 1e-8 : undefined)) {
      if (!rescue) return W.length > 0 ? undefined : noProgress;
      // For w = A*r, r*A·w = ‖A*r‖² vanishes only at the least-squares solution.
      const size = A.update(w, 1 / norm, r, 0, w, { adjoint: true });
      if (!(size > 0 && stepAlong(space.combine(w, 1 / size, w), q))) {
        return W.length > 0 ? undefined : Number.isFinite(size) ? leastSquares : noProgress;
      }
    }
    yield norm;
  }
  return undefined;
}

/** U⁻¹b, for an upper triangular U given by its columns. */
function backSubstitute(U: readonly Scalar[][], b: readonly Scalar[]): Scalar[] {
  const y = [...b];
  for (let j = y.length - 1; j >= 0; j--) {
    y[j] = div(y[j], U[j][j]);
    for (let i = 0; i < j; i++) y[i] = sub(y[i], mul(U[j][i], y[j]));
  }
  return y;
}

const noProgress = breakdown(
  'The new direction does not lower the residual. Give A an adjoint and leave rescue on, or ' +
    "use 'gmres'.",
);
