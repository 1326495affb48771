/** Relative residuals below which rounding is the likely reason for a mismatch, or for a plateau. */
const mismatchLevel = 1e-13;
const plateauLevel = 1e-9;
const shortestPlateau = 50;

/** Decides, within one cycle, when a method's estimate is worth checking and when it has failed. */
export class EstimateWatch {
  /** The estimate at which to compute the true residual. */
  trigger: number;
  private firstCheck: { estimate: number; norm: number } | undefined;
  private steps = 0;
  private lowest = Infinity;
  private stepOfLowest = 0;

  constructor(
    private readonly target: number,
    residualNorm: number,
    private readonly bNorm: number,
  ) {
    this.trigger = Math.max(target, Number.EPSILON * residualNorm);
  }

  /**
   * Takes a check that missed the target. An estimate in another norm merely needs a lower trigger.
   * One that the true residual no longer follows has drifted, and the method must start again.
   */
  hasDrifted(estimate: number, norm: number): boolean {
    if (estimate === 0 || !Number.isFinite(norm)) return true;
    if (norm < mismatchLevel * this.bNorm && norm > 4 * estimate) return true;
    const first = (this.firstCheck ??= { estimate, norm });
    this.trigger = estimate * Math.max(Math.min(this.target / norm, 0.95), 1e-2);
    return norm > 2 * first.norm * Math.sqrt(estimate / first.estimate);
  }

  /** Whether a small estimate has gone without a new low for as long as it took to get there. */
  hasLevelledOff(estimate: number): boolean {
    this.steps++;
    if (estimate < this.lowest) [this.lowest, this.stepOfLowest] = [estimate, this.steps];
    const waited = this.steps - this.stepOfLowest;
    return (
      this.lowest < plateauLevel * this.bNorm &&
      waited > Math.max(shortestPlateau, this.stepOfLowest)
    );
  }
}
