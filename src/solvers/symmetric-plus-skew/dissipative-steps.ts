// Two three-term methods for H + S, on one Lanczos process for H⁻¹S in the inner product of H
// (Güdücü, Liesen, Mehrmann and Szyld 2022, §5). Column k of the projected matrix is
// (−β_{k−1}, 1 + t_k, β_k). A step takes one product with S and one solve with H.
import { BoundOperator } from '../../core/bound-operator.js';
import type { LinearOperator } from '../../core/operator.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import { indefinite } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { abs, add, div, mul, type Scalar } from '../../core/scalar.js';
import { notDefinite } from '../../preconditioners/splitting/inverses.js';
import { Lanczos } from '../../processes/lanczos.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { withOperator } from '../../processes/setting.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';

export interface DissipativeSystem {
  S: LinearOperator;
  /** H⁻¹. */
  inverse: Preconditioner;
  /** Whether a product with S is made of products with A. Otherwise it counts as one. */
  usesA: boolean;
}

function startLanczos(run: Run, { S, inverse, usesA }: DissipativeSystem): Lanczos {
  const skew = usesA ? new BoundOperator(S, run.space) : run.A.standIn(S);
  const setting = withOperator(run, skew, inverse);
  return new Lanczos(setting, run.r, run.space.field === 'real' ? 'skew' : 'skew-hermitian');
}

/** The Galerkin iterates, from an LU factorization that needs no pivoting since Re d_k ≥ 1. */
export function* widlundSteps(run: Run, system: DissipativeSystem): Steps {
  const lanczos = startLanczos(run, system);
  const p = run.vector();
  let zeta: Scalar = lanczos.beta;
  let d: Scalar = 1;

  while (lanczos.beta > 0) {
    lanczos.step();
    const { above, alpha, beta, u, scale, next } = lanczos;
    if (Number.isNaN(beta)) break;
    const carried = div(-above, d);
    d = add(add(1, alpha), mul(-above, carried));
    const step = div(zeta, d);
    const move = { iterate: run.x, step, direction: p };
    run.space.turnAndStep(move, scale, u, carried, p);
    zeta = mul(-beta, step);
    yield abs(step) * run.space.norm(next);
  }
  return lanczos.beta === 0 ? undefined : indefinite(notDefinite);
}

/** The iterates of least √(r*H⁻¹r). The estimate is ‖r‖₂, which need not fall at every step. */
export function* rapoportSteps(run: Run, system: DissipativeSystem): Steps {
  const tracker = new ResidualTracker(run.space, run.copyOf(run.r));
  const lanczos = startLanczos(run, system);
  const update = new TridiagonalLeastSquares(run, run.x, lanczos.beta);

  while (lanczos.beta > 0) {
    lanczos.step();
    const { above, alpha, beta, u, scale, next } = lanczos;
    if (Number.isNaN(beta)) break;
    update.push(above, add(1, alpha), beta, u, scale);
    yield beta > 0 ? tracker.follow(update, next, 1 / beta) : 0;
  }
  return lanczos.beta === 0 ? undefined : indefinite(notDefinite);
}
