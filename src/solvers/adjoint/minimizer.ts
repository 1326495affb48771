import type { Iterate } from '../../core/column.js';
import type { Run } from '../../core/run.js';
import type { Vector } from '../../core/vector-space.js';
import type { TridiagonalColumn } from '../../processes/orthogonal-tridiagonalization.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';

/** Keeps an iterate and its residual at the minimizer of a growing tridiagonal problem. */
export class Minimizer {
  private readonly update: TridiagonalLeastSquares;
  private readonly tracker: ResidualTracker | undefined;

  /** With `minimizesOwnNorm`, ‖r‖ is known from the rotations, so r itself is not updated. */
  constructor(
    run: Run,
    private readonly iterate: Iterate,
    phi: number,
    minimizesOwnNorm: boolean,
  ) {
    this.update = new TridiagonalLeastSquares(run, iterate.x, phi);
    this.tracker = minimizesOwnNorm ? undefined : new ResidualTracker(run.space, iterate.r);
  }

  /** `next` is the basis vector after the column's. Returns false if T has lost its rank. */
  push({ above, diagonal, below, z }: TridiagonalColumn, next: Vector): boolean {
    const { update, tracker } = this;
    if (!update.push(above, diagonal, below, z) || !Number.isFinite(update.residual)) return false;
    this.iterate.norm = tracker && below > 0 ? tracker.follow(update, next) : update.residual;
    return true;
  }
}
