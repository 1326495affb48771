import type { Outcome } from '../core/result.js';
import type { Run } from '../core/run.js';
import type { Vector } from '../core/vector-space.js';
import { inconsistent, isNullResidual } from './inconsistent.js';

/** ‖Ar‖/(‖A‖‖r‖) at which the system may be inconsistent, and at which it is taken to be. */
const suspectLevel = 1e-7;
const nullLevel = 1e-10;
/** The ratio may turn before it reaches those. From here on, the iterate at its lowest is kept. */
const watchLevel = 1e-5;
/** The growth of x that, with no gain in the true residual, is a blow-up and not a slow solution. */
const blowUp = 1e8;

const swamped: Outcome = {
  status: 'stagnated',
  message:
    'Rounding errors outgrew the gains: A is singular or very badly scaled. ' +
    "Use a preconditioner such as 'jacobi', or a direct method.",
};

/**
 * On an inconsistent system, MINRES iterates blow up once ‖Ar‖/(‖A‖‖r‖) nears √ε, while the
 * estimates go on falling (Choi, Paige and Saunders 2011). An ill-conditioned system looks the same
 * for a while. So the guard keeps the last safe iterate, and lets true residuals decide.
 */
export class NullResidualGuard {
  private kept: Vector | undefined;
  private suspicion: { estimate: number; deadline: number } | undefined;
  /** What is known of the kept iterate before there is a suspicion. */
  private lowest: { ratio: number; estimate: number } | undefined;
  private steps = 0;

  /** A method that is preconditioned by other means than run.M says so. */
  constructor(
    private readonly run: Run,
    private readonly preconditioned = run.M !== undefined,
  ) {}

  /**
   * Takes the estimates of ‖Ar‖/‖r‖, ‖A‖ and ‖r‖ for run.x. Returns an outcome, with the best iterate
   * in run.x, if the method should stop.
   */
  check(normal: number, norm: number, estimate: number): Outcome | undefined {
    const { run, suspicion, preconditioned } = this;
    const isNull = normal <= nullLevel * norm && (preconditioned || isNullResidual(run, normal));
    this.steps++;
    if (!suspicion) {
      if (isNull) return inconsistent(run, preconditioned);
      const ratio = normal / norm;
      if (this.lowest && estimate < 0.9 * this.lowest.estimate) {
        return this.checkGrowth(this.lowest.ratio, estimate);
      }
      if (ratio <= Math.max(suspectLevel, Math.min(watchLevel, (this.lowest?.ratio ?? 1) / 2))) {
        this.kept = run.space.copy(this.kept ?? run.vector(), run.x);
        this.lowest = ratio > suspectLevel ? { ratio, estimate } : undefined;
        if (!this.lowest) this.suspicion = { estimate, deadline: 2 * this.steps + 20 };
      }
      return undefined;
    }
    const due = isNull || estimate < suspicion.estimate / 2;
    if (!due && this.steps < suspicion.deadline) return undefined;

    const kept = this.kept as Vector;
    const [before, now] = [this.residualsOf(kept), this.residualsOf(run.x)];
    this.suspicion = undefined;
    if (now.plain < 0.99 * before.plain) return undefined;
    const grew = !(now.plain < 1.01 * before.plain);
    const best = !grew && now.normal < before.normal ? now : before;
    const settled = preconditioned || isNullResidual(run, best.normal / best.plain);
    if (!settled && !grew) {
      this.suspicion = { estimate, deadline: 2 * this.steps };
      return undefined;
    }
    if (best === before) run.space.copy(run.x, kept);
    return settled ? inconsistent(run, preconditioned) : swamped;
  }

  /** Decides an open suspicion now, since a blow-up can also pass for a loss of definiteness. */
  settle(): Outcome | undefined {
    return this.check(Infinity, 0, 0);
  }

  /** The estimate has left its plateau: because the solution is being found, or by a blow-up. */
  private checkGrowth(ratio: number, estimate: number): Outcome | undefined {
    const { run, preconditioned } = this;
    const kept = this.kept as Vector;
    const before = this.residualsOf(kept);
    const hasGained = this.residualsOf(run.x).plain < 0.99 * before.plain;
    this.lowest = hasGained ? undefined : { ratio, estimate };
    if (hasGained || run.space.norm(run.x) < blowUp * run.space.norm(kept)) return undefined;
    run.space.copy(run.x, kept);
    const settled = preconditioned || isNullResidual(run, before.normal / before.plain);
    return settled ? inconsistent(run, preconditioned) : swamped;
  }

  /** ‖r‖ and ‖Ar‖. */
  private residualsOf(x: Vector): { plain: number; normal: number } {
    const { A, b } = this.run;
    const { workspace } = A.operator;
    return workspace.lend(b.length, (r) => ({
      plain: A.residual(r, x, b),
      normal: workspace.lend(b.length, (image) => A.applyNorm(image, r)),
    }));
  }
}
