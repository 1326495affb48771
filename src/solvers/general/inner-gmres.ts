import { interruptReason, isInterruptible } from '../../core/interrupt.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import { Run } from '../../core/run.js';
import { mul, neg, type Scalar, sub } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import type { Workspace } from '../../core/workspace.js';
import { Arnoldi } from '../../processes/arnoldi.js';
import { HessenbergQr } from '../../processes/hessenberg-qr.js';
import { RightPreconditioned } from './long-cycle.js';

export interface InnerGmres {
  M: Preconditioner | undefined;
  restart: number;
  tolerance: number;
  maxCycles: number;
}

/**
 * Yun's inner solve: GMRES on A·w = r from zero until ‖r − Aw‖ ≤ tolerance·‖r‖, which keeps GCR
 * from breaking down. The first cycle runs in full, unless it meets the outer target. Returns the
 * number of steps, which is also that of products.
 */
export function solveInner(
  { M, restart, tolerance, maxCycles }: InnerGmres,
  outer: Run,
  workspace: Workspace,
  w: Vector,
  outerNorm: number,
): number {
  const { A, space, r: b, target: floor } = outer;
  const goal = Math.max(tolerance * outerNorm, floor);
  const unchanged = { A, M, b, x: space.zero(w), stepsLeft: restart, iterations: 0 };
  return workspace.lend(space.length, (r) => {
    space.copy(r, b);
    let steps = 0;
    for (let cycle = 0, residualNorm = outerNorm; cycle < maxCycles; cycle++) {
      const target = cycle === 0 ? floor : goal;
      const run = new Run({ ...unchanged, r, residualNorm, target }, workspace);
      try {
        const done = gmresWithResidual(run, goal);
        steps += done.steps;
        if (done.norm <= goal || !(done.norm < (1 - 1e-12) * residualNorm)) break;
        residualNorm = done.norm;
      } finally {
        run.end();
      }
      if (isInterruptible() && space.largestAcross(interruptReason() ? 1 : 0) > 0) break;
    }
    return steps;
  });
}

/** One cycle. If it ends above `goal`, run.r becomes the new residual, without a product. */
function gmresWithResidual(run: Run, goal: number): { steps: number; norm: number } {
  const { space, r, residualNorm } = run;
  const K = new RightPreconditioned(run);
  const arnoldi = new Arnoldi(run, run.copyOf(r), residualNorm);
  const qr = new HessenbergQr(space.field, residualNorm);
  const H: Scalar[][] = [];
  let newest = r;
  let norm = residualNorm;
  while (H.length < run.stepsLeft && norm > run.target && !arnoldi.exhausted) {
    const column = arnoldi.step((w, v) => (newest = K.apply(w, v)));
    const least = qr.push(column);
    if (!(qr.lastPivot > 16 * Number.EPSILON * qr.largest)) break;
    H.push(column);
    norm = least;
  }
  const y = qr.solve(H.length);
  K.correct(run.x, arnoldi.vectors, y);

  if (norm > goal && H.length > 0) {
    // r −= V·H·y, where the newest basis vector may still be scaled by its entry of H.
    const change = new Array<Scalar>(H.length + 1).fill(0);
    for (const [j, column] of H.entries()) {
      for (const [i, h] of column.entries()) change[i] = sub(change[i], mul(h, y[j]));
    }
    const isScaled = H.length === qr.columns;
    if (isScaled) change[H.length] = neg(y[H.length - 1]);
    norm = space.accumulateNorm(
      r,
      isScaled ? [...arnoldi.vectors, newest] : arnoldi.vectors,
      change,
    );
  }
  return { steps: qr.columns, norm };
}
