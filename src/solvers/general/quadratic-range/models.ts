// The ways to choose a correction X·c from the two-level Arnoldi process, step by step.
import type { Run } from '../../../core/run.js';
import { add, mul, neg, re, type Scalar, sub } from '../../../core/scalar.js';
import type { Vector } from '../../../core/vector-space.js';
import { orthonormalize } from '../../../processes/gram-schmidt.js';
import { GrowingLeastSquares } from '../../../processes/growing-least-squares.js';
import type { HessenbergQr } from '../../../processes/hessenberg-qr.js';
import type { TwoLevelArnoldi } from '../../../processes/two-level-arnoldi.js';

export type Variant = 'galerkin' | 'projected' | 'interpolated' | 'minimal';

export interface Correction {
  c: Scalar[];
  /** ‖r − A·X·c‖, which takes no product with A. */
  residual: number;
  /** The Galerkin system was singular, so this is the interpolated correction. */
  substituted?: boolean;
}

/** Call `next` after each step of the process. `hessenberg` is kept up to date by the caller. */
export class Model {
  private readonly reduced: GrowingLeastSquares;
  /** An orthonormal basis of A·X, for 'minimal'. */
  private readonly range: Vector[] = [];
  private readonly residual: Vector;
  private difference: Vector | undefined;

  constructor(
    private readonly run: Run,
    private readonly process: TwoLevelArnoldi,
    private readonly hessenberg: HessenbergQr,
    private readonly variant: Variant,
  ) {
    this.reduced = new GrowingLeastSquares(run.space.field);
    this.residual = run.vector();
    if (variant === 'minimal') return;
    for (const entry of process.columnOfR(0)) this.reduced.addRow([], mul(run.residualNorm, entry));
  }

  next(): Correction {
    const { reduced, process, variant } = this;
    if (variant === 'minimal') return this.measured(this.minimizer());
    while (reduced.columns < process.images.length) {
      reduced.addColumn(process.projectedColumn(reduced.columns));
    }
    const galerkin = variant === 'galerkin' && reduced.regular ? reduced.solve() : undefined;
    while (reduced.rows < process.directions.length) {
      reduced.addRow(process.projectedRow(reduced.rows), 0);
    }
    if (galerkin) {
      const correction = this.measured(galerkin);
      // The pivots can miss a singular system, so also reject a residual that has grown hugely.
      if (correction.residual < 1e8 * this.run.residualNorm) return correction;
    }
    if (variant === 'projected') return this.measured(reduced.solve());
    return { ...this.interpolated(reduced.solve()), substituted: variant === 'galerkin' };
  }

  /** The c with the least ‖r − A·X·c‖, from a QR factorization of A·X. */
  private minimizer(): Scalar[] {
    const { run, reduced, range } = this;
    for (const image of this.process.images.slice(reduced.columns)) {
      const q = run.copyOf(image);
      const { coefficients, remainder } = orthonormalize(run.space, range, q);
      if (remainder === 0) run.space.zero(q);
      range.push(q);
      reduced.addRow([], run.space.dot(q, run.r));
      reduced.addColumn([...coefficients, remainder]);
    }
    return reduced.solve();
  }

  /** The best point on the real line through c and the correction of GMRES. */
  private interpolated(c: Scalar[]): Correction {
    const { run, process, residual } = this;
    const { space } = run;
    const step = process.coordinatesOf(this.hessenberg.solveStably()).map((g, i) => sub(g, c[i]));
    const p = space.zero((this.difference ??= run.vector()));
    space.accumulate([space.copy(residual, run.r), p], process.images, [c.map(neg), step]);
    const along = re(space.dot(residual, p));
    const length = space.measuredNorm(p);
    // Where the two agree to rounding, p is noise and the line has no direction.
    const alpha = length > 1e-14 * run.residualNorm ? along / length / length : 0;
    return {
      c: c.map((entry, i) => add(entry, mul(alpha, step[i]))),
      residual: space.combineNorm(residual, 1, residual, -alpha, p),
    };
  }

  private measured(c: Scalar[]): Correction {
    const { space, r } = this.run;
    const start = space.copy(this.residual, r);
    return { c, residual: space.accumulateNorm(start, this.process.images, c.map(neg)) };
  }
}
