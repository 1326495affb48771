import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { type Outcome, singular } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { abs, add, conj, div, mul, type Scalar, sub } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import { addOuterProduct, ProgressiveArnoldi } from '../../processes/progressive-arnoldi.js';
import {
  exactSkewFactor,
  type LowRankSkew,
  type SkewFactorOptions,
  skewFactorSchema,
} from '../../processes/skew-factor.js';
import { restartRule } from '../general/gmres-cycle.js';
import { adjointOnDemand } from './dissipative-solver.js';

export interface PgmresOptions extends SolverOptions, SkewFactorOptions {
  /** Steps between restarts, which can rescue a run that has lost orthogonality. Default: none. */
  restart?: number;
}

/** The true residual is checked for progress this often. */
const window = 50;
/** The basis is only roughly orthogonal, so a pivot below this share of the largest stands for 0. */
const leastPivot = 1e-10;

/**
 * Progressive GMRES (Beckermann and Reichel 2008): the iterates of GMRES by a short recurrence, for a
 * skew part of low rank. It is unstable unless that part is small (Embree et al. 2012).
 */
export class Pgmres extends IterativeSolver {
  static {
    portable(this, 'Pgmres');
  }

  static readonly definition = {
    id: 'pgmres',
    summary: 'GMRES by a short recurrence, for a small skew part of low rank; can be unstable',
    assumes: 'low-rank-skew-part',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'none',
    options: {
      ...skewFactorSchema,
      restart: { ...restartRule, about: 'steps between restarts (none)' },
    },
  } as const satisfies MethodDefinition<PgmresOptions>;

  private readonly factor: LowRankSkew;
  private readonly restart: number;

  constructor(A: Operator, options: PgmresOptions = {}) {
    super(adjointOnDemand(Pgmres.definition), A, options);
    this.restart = options.restart ?? Infinity;
    this.factor = this.setUp(() => exactSkewFactor(this.A, options));
  }

  protected *steps(run: Run): Steps {
    const { A, space } = run;
    const arnoldi = new ProgressiveArnoldi(run, run.copyOf(run.r), this.factor);
    const Y = this.factor.F.map(() => run.zeros());
    const change = run.zeros();
    let [z, olderZ] = [run.zeros(), run.zeros()];
    let p: Scalar[] = Y.map(() => 0);
    let [c, olderC]: Scalar[] = [1, 1];
    let [sigma, gamma, earlier] = [0, run.residualNorm, Infinity];
    let largest = 0;
    run.formIterate = (into) => space.combine(into, 1, into, 1, change);

    for (let k = 1; k <= this.restart; k++) {
      const { f, g, t1, t0, beta } = arnoldi.step();
      addOuterProduct(space, Y, z, f);
      p = p.map((entry, j) => sub(mul(c, f[j]), mul(sigma, entry)));
      const tridiagonal = sub(mul(c, t0), mul(mul(sigma, olderC), t1));
      const tau = p.reduce((sum, entry, j) => add(sum, mul(entry, g[j])), tridiagonal);
      const rho = Math.hypot(abs(tau), beta);
      largest = Math.max(largest, rho);
      if (rho <= leastPivot * largest)
        return singular("A is singular. For least squares use 'lsqr'.");

      const q = space.combine(olderZ, 1, arnoldi.v, t0, z, t1, olderZ);
      space.accumulate([q], Y, [g]);
      [olderC, c, sigma] = [c, div(tau, rho), beta / rho];
      space.combine(change, sigma * sigma, change, mul(gamma / rho, conj(c)), q);
      gamma *= -sigma;
      yield Math.abs(gamma);
      if (beta === 0) break;
      [olderZ, z] = [z, space.combine(q, -1 / beta, q)];

      if (k % window !== 0) continue;
      const norm = this.workspace.lend(space.length, (r) => A.residual(r, change, run.r));
      if (norm > 0.99 * earlier) return this.restart < Infinity ? undefined : stalled;
      earlier = norm;
    }
    return undefined;
  }
}

const stalled: Outcome = {
  status: 'stagnated',
  message:
    'The residual has stopped falling, as happens once the basis of pgmres loses orthogonality. ' +
    "Use 'schur-complement', or set restart.",
};
