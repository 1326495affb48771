// For methods that keep every vector of a cycle.
import type { SolverOptions } from '../../core/method.js';
import type { OptionRule } from '../../core/options.js';
import { breakdown } from '../../core/result.js';
import type { Run } from '../../core/run.js';
import { type Scalar, widthOf } from '../../core/scalar.js';
import type { Vector, VectorSpace } from '../../core/vector-space.js';

export interface LongCycleOptions extends SolverOptions {
  /** Steps between restarts; Infinity for none. Default: what fits in 512 MiB, from 10 to 1000. */
  restart?: number;
}

export const longRestartRule: OptionRule = {
  type: 'integer',
  min: 1,
  max: Infinity,
  about: 'steps between restarts (what fits in 512 MiB, from 10 to 1000)',
};

export function longRestart(space: VectorSpace, vectorsPerStep: number): number {
  const bytesPerStep = 8 * space.size * widthOf(space.field) * vectorsPerStep;
  return Math.max(10, Math.min(1000, Math.floor(2 ** 29 / bytesPerStep)));
}

/** K = A·M⁻¹, and the way back from its Krylov space to x. */
export class RightPreconditioned {
  private readonly z: Vector;
  private sum: Vector | undefined;

  constructor(private readonly run: Run) {
    this.z = run.preconditionedTwin(run.r);
  }

  /** w = K·v. */
  readonly apply = (w: Vector, v: Vector): Vector =>
    this.run.A.apply(w, this.run.precondition(this.z, v));

  /** x += M⁻¹·V·y, over the first y.length vectors. */
  correct(x: Vector, basis: readonly Vector[], y: Scalar[]): void {
    const { run } = this;
    if (y.length === 0) return;
    const sum = run.M ? run.space.zero((this.sum ??= run.vector())) : x;
    run.space.accumulate([sum], basis.slice(0, y.length), [y]);
    if (run.M) run.space.combine(x, 1, x, 1, run.precondition(this.z, sum));
  }
}

export const unusableProduct = breakdown(
  'A or the preconditioner gave a zero or non-finite vector, so one of them may be singular. ' +
    "Try another preconditioner, or 'lsqr' for least squares.",
);
