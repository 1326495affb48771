import type { Preconditioner } from '../../core/preconditioner.js';
import type { Run, Steps } from '../../core/run.js';
import { conj, div, isFiniteScalar, isZero, neg, type Scalar } from '../../core/scalar.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';
import { areOrthogonal } from '../../processes/two-sided.js';
import { afterLanczosBreakdown } from '../lanczos-breakdown.js';
import { unusableProduct } from './long-cycle.js';

/**
 * Three-term recurrences can lose their biorthogonality and then crawl for good, which a restart
 * cures. A plateau may also be the problem's own, so it counts only after a thousandfold gain, and
 * once the quasi-residual has gone without halving for as long as it took to get there.
 */
function stallDetector(start: number): (step: number, quasiResidual: number) => boolean {
  let [level, reachedAt] = [start, 0];
  return (step, quasiResidual) => {
    if (quasiResidual < level / 2) [level, reachedAt] = [quasiResidual, step];
    return level < 1e-3 * start && step - reachedAt > Math.max(50, reachedAt);
  };
}

/**
 * Algorithm 2.1 of Szyld and Vogel (2001): three-term Lanczos recurrences, with ‖v‖ = w*v = 1,
 *
 *     γ_k·v_{k+1} = A·z_k − α_k·v_k − β_{k−1}·v_{k−1},   z_k = M_k⁻¹v_k
 *     conj(β_k)·w_{k+1} = M_k⁻*A*·w_k − conj(α_k)·w_k − γ_{k−1}·w_{k−1}
 *
 * x is built from the z_k, so that the residual is quasi-minimal whatever the M_k are.
 */
export function* fqmrSteps(run: Run, M: Preconditioner | undefined, restart: number): Steps {
  const { A, space, r, residualNorm } = run;
  let [v, olderV, w, olderW] = run.vectors(4);
  const u = run.vector();
  const preconditioned = M && run.vector();
  space.copy(w, space.combine(v, 1 / residualNorm, r));
  const update = new TridiagonalLeastSquares(run, run.x, residualNorm);
  const tracker = new ResidualTracker(space, r);
  const hasStalled = stallDetector(residualNorm);
  let beta: Scalar = 0;
  let olderGamma = 0;
  let moves = 0;

  for (let step = 1; ; step++) {
    const z = preconditioned ?? v;
    M?.applyInto(v, z, false);
    const alpha = A.applyDot(w, u, z);
    const gamma = space.combineNorm(olderV, 1, u, neg(alpha), v, neg(beta), olderV);
    const isFinite = isFiniteScalar(alpha) && Number.isFinite(gamma);
    if (!isFinite || !update.push(beta, alpha, gamma, z)) {
      return moves > 0 ? undefined : unusableProduct;
    }
    if (!isZero(update.step)) moves++;
    yield gamma > 0 ? tracker.follow(update, olderV, 1 / gamma) : 0;
    if (step === restart || gamma === 0 || hasStalled(step, update.residual)) return undefined;
    [v, olderV] = [space.combine(olderV, 1 / gamma, olderV), v];

    const image = preconditioned ?? u;
    A.applyAdjoint(u, w);
    M?.applyInto(u, image, true);
    const product = space.combineDot(v, olderW, 1, image, neg(conj(alpha)), w, -olderGamma, olderW);
    if (areOrthogonal(product, 1, space.measuredNorm(olderW))) return afterLanczosBreakdown(moves);
    [w, olderW] = [space.combine(olderW, div(1, product), olderW), w];
    [beta, olderGamma] = [conj(product), gamma];
  }
}
