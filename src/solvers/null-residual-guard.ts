import type { Run } from '../core/run.js';
import type { Vector } from '../core/vector-space.js';

/** ‖Ar‖/(‖A‖‖r‖) at which the system may be inconsistent, and at which it is taken to be. */
const suspectLevel = 1e-7;
const nullLevel = 1e-10;

/**
 * On an inconsistent system, MINRES iterates blow up once ‖Ar‖/(‖A‖‖r‖) nears √ε, while the
 * estimates go on falling (Choi, Paige and Saunders 2011). An ill-conditioned system looks the same
 * for a while. So the guard keeps the last safe iterate, and lets true residuals decide.
 */
export class NullResidualGuard {
  private kept: Vector | undefined;
  private suspicion: { estimate: number; deadline: number } | undefined;
  private steps = 0;

  constructor(private readonly run: Run) {}

  /**
   * Takes the estimates of ‖Ar‖/(‖A‖‖r‖) and ‖r‖ for run.x. Returns true, with the least-squares
   * solution in run.x, if the system is inconsistent.
   */
  isInconsistent(level: number, estimate: number): boolean {
    const { run, suspicion } = this;
    this.steps++;
    if (!suspicion) {
      if (level <= nullLevel) return true;
      if (level <= suspectLevel) {
        this.kept = run.space.copy(this.kept ?? run.vector(), run.x);
        this.suspicion = { estimate, deadline: 2 * this.steps + 20 };
      }
      return false;
    }
    const due = level <= nullLevel || estimate < suspicion.estimate / 2;
    if (!due && this.steps < suspicion.deadline) return false;

    const kept = this.kept as Vector;
    const [before, now] = [this.residualsOf(kept), this.residualsOf(run.x)];
    this.suspicion = undefined;
    if (now.plain < 0.99 * before.plain) return false;
    if (!(now.normal < before.normal)) run.space.copy(run.x, kept);
    return true;
  }

  /** ‖r‖ and ‖Ar‖. */
  private residualsOf(x: Vector): { plain: number; normal: number } {
    const { A, b } = this.run;
    const { workspace } = A.operator;
    return workspace.lend(b.length, (r) => ({
      plain: A.update(r, -1, x, 1, b),
      normal: workspace.lend(b.length, (image) => A.update(image, 1, r, 0, r)),
    }));
  }
}
