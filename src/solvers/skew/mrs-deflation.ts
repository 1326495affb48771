// Deflated MRS (Manguoglu and Mehrmann 2021, §3.2): J = J̄ + Q·T·Qᵀ, where Q holds the first vectors
// of the skew-Lanczos process. MRS solves with σI + J̄, and Woodbury's formula restores the rest.
import { countInnerSteps } from '../../core/counters.js';
import { complete } from '../../core/driver.js';
import { SkewsolveError } from '../../core/errors.js';
import { checkInterrupt } from '../../core/interrupt.js';
import type { LinearMap } from '../../core/linear-map.js';
import type { LinearOperator } from '../../core/operator.js';
import type { OptionRule } from '../../core/options.js';
import { portable } from '../../core/portable.js';
import { Preconditioner } from '../../core/preconditioner.js';
import type { Request } from '../../core/request.js';
import { Resource } from '../../core/resource.js';
import type { Run, Steps } from '../../core/run.js';
import { neg } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { woodburyMiddle } from '../../dense/woodbury.js';
import { LowRankSum } from '../../matrix/low-rank-sum.js';
import { runtime } from '../../native/runtime.js';
import { Arnoldi } from '../../processes/arnoldi.js';
import { unitVectors } from '../../processes/column-span.js';
import { standAlone } from '../../processes/setting.js';
import { between, transformedSteps } from '../transformed.js';
import { mrsTogether } from './mrs-many.js';
import { mrsSteps } from './mrs-steps.js';

export interface DeflationOption {
  /** How many skew-Lanczos vectors to split off. Each costs one solve during set-up. */
  deflation?: number;
}

export function deflationRule(byDefault: number): OptionRule {
  const about = `skew-Lanczos vectors to split off (${byDefault})`;
  return { type: 'integer', min: 0, max: 1000, about };
}

/** At most k orthonormal vectors Q, and T = QᵀJQ by columns, for A = σI + J. */
export function skewLanczos(A: LinearOperator, k: number): { Q: Vector[]; T: number[][] } {
  const setting = standAlone(A);
  const { space } = setting.A;
  const start = space.noise(setting.vector());
  const arnoldi = new Arnoldi(setting, start, space.norm(start));
  const couplings: number[] = [];
  while (couplings.length < Math.min(k, space.size) && !arnoldi.exhausted) {
    checkInterrupt();
    arnoldi.step((w, v) => setting.A.apply(w, v));
    couplings.push(arnoldi.nextNorm);
  }
  const Q = arnoldi.vectors.map((q) => q.slice());
  const entry = (i: number, j: number): number =>
    i === j + 1 ? couplings[j] : j === i + 1 ? -couplings[i] : 0;
  return { Q, T: Q.map((_q, j) => Q.map((_p, i) => entry(i, j))) };
}

/** (σI + J)⁻¹ by MRS from zero. */
export class MrsInverse extends Preconditioner {
  static {
    portable(this, 'MrsInverse');
  }

  override readonly hasAdjoint = false;
  /** Counts on this thread, set-up included. */
  solves = 0;
  iterations = 0;

  constructor(
    readonly A: LinearOperator,
    readonly sigma: number,
    private readonly tolerance: number,
  ) {
    const traits = { fixed: false, symmetric: false, definite: false };
    super({ id: 'mrs', size: A.rows, field: 'real', ...traits });
    this.hold(A);
  }

  applyInto(r: Vector, z: Vector): void {
    this.applyManyInto([r], [z]);
  }

  override applyManyInto(R: readonly Vector[], Z: readonly Vector[]): void {
    const { A, tolerance, workspace } = this;
    const limits = { tolerance, absoluteTolerance: 0, maxIterations: Math.max(5000, 10 * A.rows) };
    const requests = R.map((b, k): Request => {
      const field = A.space('real').holds(b) ? 'real' : 'complex';
      return { b, x: Z[k], field, ...limits, unverified: true };
    });
    for (const { iterations } of complete(mrsTogether(A, () => this.sigma, requests, workspace))) {
      this.solves++;
      this.iterations += iterations;
      countInnerSteps(iterations);
    }
    checkInterrupt();
  }
}

/** (A − 2·E·Eᵀ)⁻¹ = correction·(σI + J̄)⁻¹, for A = σI + J and some columns E of the identity. */
export class Deflation extends Resource {
  static {
    portable(this, 'Deflation');
  }

  readonly inverse: MrsInverse;
  /** I − Y·K·Uᵀ, where U = [Q, E] and Y = (σI + J̄)⁻¹U. */
  readonly correction: LinearMap;

  constructor(
    A: LinearOperator,
    sigma: number,
    count: number,
    tolerance: number,
    negated: ArrayLike<number> = [],
  ) {
    super();
    const space = A.space('real');
    const columns = 2 * (Math.min(count, space.size) + negated.length);
    runtime.requireMemory(columns * space.length * Float64Array.BYTES_PER_ELEMENT, 'Deflation');
    const { Q, T } = skewLanczos(A, count);
    const minusT = T.map((column) => column.map(neg));
    using deflated = new LowRankSum(space, A, { U: Q, C: minusT, V: Q }, 'shifted-skew');
    using inverse = new MrsInverse(deflated, sigma, tolerance);

    const U = [...Q, ...unitVectors(space, Array.from(negated))];
    const Y = U.map(() => space.allocate());
    inverse.applyManyInto(U, Y);
    const middle = U.map((_u, j) => U.map((_v, i) => T.at(j)?.at(i) ?? (i === j ? -2 : 0)));
    const K = woodburyMiddle(middle, space.innerProducts(U, Y));
    if (!K) {
      const message = "The low-rank correction is singular, so A probably is too. Use 'lsqr'.";
      throw new SkewsolveError('ERR_FACTORIZATION', message);
    }
    const C = K.map((column) => column.map(neg));
    this.correction = this.own(new LowRankSum(space, undefined, { U: Y, C, V: U }));
    this.inverse = this.hold(inverse);
  }

  /** MRS on a run whose operator is A. */
  steps(run: Run): Steps {
    const { A: operator, sigma } = this.inverse;
    const system = { operator, ...between(undefined, this.correction), residual: 'equal' } as const;
    return transformedSteps(run, system, (inner) => mrsSteps(inner, sigma));
  }
}

/** Y must be more accurate than the solves that it corrects. */
export function deflationTolerance(tolerance = 1e-8): number {
  return Math.min(Math.max(tolerance / 100, 1e-14), 1e-6);
}
