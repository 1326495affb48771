import { SkewsolveError } from '../../../core/errors.js';
import type { LinearMap } from '../../../core/linear-map.js';
import type { MethodDefinition } from '../../../core/method.js';
import { asOperator, type Operator } from '../../../core/operator.js';
import { portable } from '../../../core/portable.js';
import { Preconditioner } from '../../../core/preconditioner.js';
import { type SaddlePointOptions, saddlePointTraits } from '../options.js';
import type { Halves, Pair, Parts } from '../pair.js';
import { SaddlePointSolver } from '../solver.js';

export interface SaddleReformulationOptions extends SaddlePointOptions {
  /** σ. Default: 0. */
  sigma?: number;
  /** The Hermitian M, as a matrix, an operator or a built preconditioner. Default: L⁻¹. */
  weight?: Operator | Preconditioner;
}

/**
 * Preconditioned CG on (σK + K·M·K)·x = σb + K·M·b (Dollar, Gould, Stoll and Wathen 2010). Its
 * preconditioner L is `preconditioner`, or else diag(A0, S0).
 */
export class SaddleReformulation extends SaddlePointSolver {
  static {
    portable(this, 'SaddleReformulation');
  }

  static readonly definition = {
    ...saddlePointTraits,
    id: 'saddle-reformulation',
    summary: 'CG on σK + KMK, the family that holds most non-standard CG methods',
    preconditioner: 'definite',
    options: {
      ...saddlePointTraits.options,
      sigma: { type: 'number', about: 'σ in σK + KMK (0)' },
      weight: { type: 'operator', about: 'M in σK + KMK (the inverse of the preconditioner)' },
    },
  } as const satisfies MethodDefinition<SaddleReformulationOptions>;

  private readonly sigma: number;
  private weight: LinearMap | undefined;

  constructor(K: Operator, options: SaddleReformulationOptions = {}) {
    super(SaddleReformulation.definition, K, options);
    this.sigma = options.sigma ?? 0;
    this.configure(options, (setUp) => {
      this.weight = options.weight && this.hold(this.checkedWeight(options.weight));
      if (this.M) return { driver: 'h-cg' };
      const A0 = setUp.primal();
      return { A0, S0: setUp.schur(A0), driver: 'h-cg' };
    });
  }

  protected pair({ K, solveA, solveS }: Parts): Pair {
    const { M: L, weight, sigma } = this;
    const solveL = (z: Halves, r: Halves): void => {
      if (L) {
        L.applyInto(r.all, z.all, false);
      } else {
        solveA(z.top, r.top);
        solveS(z.bottom, r.bottom);
      }
    };
    return (z, w, r) => {
      if (weight) weight.applyInto(r.all, z.all, false);
      else solveL(z, r);
      K(w.all, 1, z.all, sigma, r.all);
      solveL(z, w);
    };
  }

  private checkedWeight(given: Operator | Preconditioner): LinearMap {
    const M = given instanceof Preconditioner ? given : asOperator(given, 'weight');
    M.assertLive();
    const { rows: n, field } = this.A;
    if (M.rows === n && M.cols === n && (M.field === 'real' || field === 'complex')) return M;
    const message = `weight is ${M.field} and ${M.rows}×${M.cols}; expected ${field} and ${n}×${n}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
}
