import type { Preconditioner } from '../../core/preconditioner.js';
import type { Run, Steps } from '../../core/run.js';
import { conj, div, isFiniteScalar, isZero, neg, type Scalar } from '../../core/scalar.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';
import { areOrthogonal } from '../../processes/two-sided.js';
import { afterLanczosBreakdown } from '../lanczos-breakdown.js';
import { unusableProduct } from './long-cycle.js';

/**
 * Algorithm 2.1 of Szyld and Vogel (2001): three-term Lanczos recurrences, with ‖v‖ = w*v = 1,
 *
 *     γ_k·v_{k+1} = A·z_k − α_k·v_k − β_{k−1}·v_{k−1},   z_k = M_k⁻¹v_k
 *     conj(β_k)·w_{k+1} = M_k⁻*A*·w_k − conj(α_k)·w_k − γ_{k−1}·w_{k−1}
 *
 * x is built from the z_k, so that the residual is quasi-minimal whatever the M_k are. Each side
 * measures α_k for itself, after removing its older vector. With one shared α_k, rounding can destroy
 * the biorthogonality even of neighbours, and the iteration then stalls for good.
 */
export function* fqmrSteps(run: Run, M: Preconditioner | undefined, restart: number): Steps {
  const { A, space, r, residualNorm } = run;
  let [v, olderV, w, olderW] = run.vectors(4);
  const u = run.vector();
  const preconditioned = M && run.vector();
  space.copy(w, space.combine(v, 1 / residualNorm, r));
  const update = new TridiagonalLeastSquares(run, run.x, residualNorm);
  const tracker = new ResidualTracker(space, r);
  let beta: Scalar = 0;
  let olderGamma = 0;
  let moves = 0;

  for (let step = 1; ; step++) {
    const z = preconditioned ?? v;
    M?.applyInto(v, z, false);
    A.apply(u, z);
    const alpha = space.combineDot(w, olderV, 1, u, neg(beta), olderV);
    const gamma = space.combineNorm(olderV, 1, olderV, neg(alpha), v);
    const isFinite = isFiniteScalar(alpha) && Number.isFinite(gamma);
    if (!isFinite || !update.push(beta, alpha, gamma, z)) {
      return moves > 0 ? undefined : unusableProduct;
    }
    if (!isZero(update.step)) moves++;
    yield gamma > 0 ? tracker.follow(update, olderV, 1 / gamma) : 0;
    if (step === restart || gamma === 0) return undefined;
    [v, olderV] = [space.combine(olderV, 1 / gamma, olderV), v];

    const image = preconditioned ?? u;
    A.applyAdjoint(u, w);
    M?.applyInto(u, image, true);
    const leftAlpha = space.combineDot(olderV, olderW, 1, image, -olderGamma, olderW);
    const product = space.combineDot(v, olderW, 1, olderW, neg(leftAlpha), w);
    if (areOrthogonal(product, 1, space.measuredNorm(olderW))) return afterLanczosBreakdown(moves);
    [w, olderW] = [space.combine(olderW, div(1, product), olderW), w];
    [beta, olderGamma] = [conj(product), gamma];
  }
}
