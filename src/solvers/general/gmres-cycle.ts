import type { OptionRule } from '../../core/options.js';
import { breakdown, singular } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { isFiniteScalar } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { Arnoldi } from '../../processes/arnoldi.js';
import { HessenbergQr } from '../../processes/hessenberg-qr.js';

export const defaultRestart = 30;
export const restartRule: OptionRule = {
  type: 'integer',
  min: 1,
  max: Infinity,
  about: `steps between restarts (${defaultRestart})`,
};

/**
 * One cycle of GMRES (Saad and Schultz 1986). Under 'flexible' the preconditioned vectors are kept,
 * so that M may change from step to step (Saad 1993). A caller that has changed run.r gives its norm.
 */
export function* gmresCycle(
  run: Run,
  restart: number,
  side: 'left' | 'right' | 'flexible',
  residualNorm = run.residualNorm,
): Steps {
  const { A, M, space, r } = run;
  const spare = run.preconditionedTwin(r);
  const start = side === 'left' && M ? run.precondition(run.vector(), r) : r;
  const beta = start === r ? residualNorm : space.norm(start);
  if (!(beta > 0 && beta < Infinity)) return preconditionerFailed;

  const kept: Vector[] = [];
  const apply = (w: Vector, v: Vector): Vector => {
    if (!M) return A.apply(w, v);
    if (side === 'left') return run.precondition(w, A.apply(spare, v));
    if (side === 'flexible') kept.push(run.vector());
    return A.apply(w, run.precondition(kept.at(-1) ?? spare, v));
  };

  const arnoldi = new Arnoldi(run, start, beta);
  const qr = new HessenbergQr(space.field, beta);
  let order = 0;
  let correction: Vector | undefined;
  run.formIterate = (into) => {
    const y = qr.solveStably(order);
    const basis = (kept.length > 0 ? kept : arnoldi.vectors).slice(0, y.length);
    const sum = M && side === 'right' ? space.zero((correction ??= run.vector())) : into;
    space.accumulate([sum], basis, [y]);
    if (sum !== into && order > 0) space.combine(into, 1, into, 1, run.precondition(spare, sum));
  };

  while (order < restart && !arnoldi.exhausted) {
    const column = arnoldi.step(apply);
    if (!column.every(isFiniteScalar)) return preconditionerFailed;
    const residual = qr.push(column);
    // If H loses rank after the first step, a restart may cure it. At the first step it cannot.
    if (qr.lastPivot <= 16 * Number.EPSILON * qr.largest) return order > 0 ? undefined : rankLost;
    order++;
    // On the left it is ‖M⁻¹r‖ that is minimized; its fall stands in for that of ‖r‖.
    yield residual * (residualNorm / beta);
  }
  return undefined;
}

const preconditionerFailed = breakdown(
  'A or the preconditioner gave a zero or non-finite vector. Try another preconditioner.',
);
const rankLost = singular("A, or the preconditioner, is singular. For least squares use 'lsqr'.");
