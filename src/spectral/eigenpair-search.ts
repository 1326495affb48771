import type { Vector } from '../core/vector-space.js';
import type { RestartedLanczos, RitzPair } from '../processes/restarted-lanczos.js';

export interface SearchGoal {
  /** At most this many of the lowest eigenvalues are wanted, each as often as it occurs. */
  count: number;
  /** Only those that are below zero by more than rounding. */
  onlyNegative: boolean;
  /** Of ‖K·v − λ·v‖, relative to |λ|. */
  tolerance: number;
  /** The size of the basis while this many pairs are being refined. */
  basisSize(sought: number): number;
  /** Cuts the basis down to `kept` vectors, which favour the lowest of these pairs. */
  restart(pairs: readonly RitzPair[], kept: number): void;
}

export interface MeasuredPairs {
  /** Rising. */
  values: number[];
  vectors: Float64Array[];
  /** ‖K·v − λ·v‖ of each, from a product. */
  residuals: number[];
}

/** About the chance that the last sweep overlooks an eigenvalue. */
const chanceOfMiss = 1e-4;
/** Relative to ‖K‖: the least residual to aim for, and the least eigenvalue that is not zero. */
const [leastResidual, leastEigenvalue] = [8 * Number.EPSILON, 100 * Number.EPSILON];

/**
 * Finds the lowest eigenpairs of a Hermitian K. One starting vector reaches only one copy of a
 * repeated eigenvalue. So a sweep converges the pairs that it can reach and locks them, and the next
 * starts from a new random vector, until a sweep finds nothing.
 */
export class EigenpairSearch {
  cycles = 0;
  isFinished = false;
  /** Rising. A pair that lower ones have displaced stays, behind the first `count`. */
  private readonly locked: { value: number; vector: Vector }[] = [];
  /** The latest Ritz pairs, of which the first `wanted` belong among the lowest so far. */
  private pairs: RitzPair[] = [];
  private wanted = 0;
  private sweeps = 1;

  constructor(
    private readonly lanczos: RestartedLanczos,
    private readonly goal: SearchGoal,
  ) {}

  /** The pairs in sight, converged or not. With `onlyNegative`, K has at least so many. */
  get found(): number {
    return this.locked.length + this.wanted;
  }

  cycle(): void {
    const { goal, lanczos } = this;
    const sought = Math.min(this.wanted + 1, goal.count);
    if (this.pairs.length > 0) goal.restart(this.pairs, this.keptFor(sought));
    this.cycles++;
    const pairs = (this.pairs = lanczos.extend(goal.basisSize(sought)));
    this.wanted = 0;
    while (this.wanted < pairs.length && pairs[this.wanted].value < this.limitFor(this.wanted)) {
      this.wanted++;
    }
    if (!this.hasConverged()) return;
    this.isFinished = this.wanted === 0;
    this.lockWanted();
  }

  /** Ends the search. `converged` is judged from products, and never true of an unfinished search. */
  result(): MeasuredPairs & { converged: boolean } {
    this.lockWanted();
    const vectors = this.locked.slice(0, this.goal.count).map(({ vector }) => vector);
    const pairs = measured(this.lanczos, vectors, this.ceiling);
    const isAccurate = (value: number, k: number): boolean =>
      pairs.residuals[k] <= this.uncertaintyOf(value);
    return { ...pairs, converged: this.isFinished && pairs.values.every(isAccurate) };
  }

  private get ceiling(): number {
    return this.goal.onlyNegative ? -leastEigenvalue * this.lanczos.norm : Infinity;
  }

  /** The tolerance, or the rounding errors if they are more. Those of the restarts add up at random. */
  private uncertaintyOf(value: number): number {
    const rounding = leastEigenvalue * Math.sqrt(this.cycles) * this.lanczos.norm;
    return Math.max(this.goal.tolerance * Math.abs(value), rounding);
  }

  /** Ritz value j is wanted if it is below this, since it then displaces a locked pair. */
  private limitFor(j: number): number {
    const rival = this.goal.count - 1 - j;
    if (rival < 0) return -Infinity;
    if (rival >= this.locked.length) return this.ceiling;
    const { value } = this.locked[rival];
    return Math.min(this.ceiling, value - this.uncertaintyOf(value));
  }

  /**
   * A locked vector's residual passes into those found later. So all answer to the value nearest
   * zero, and sweep s gets 1/(s + 1) of the tolerance, shares whose squares add up to less than 1.
   *
   * The first unwanted pair (θ, y) must converge too. An eigenvector below the limit makes up at most
   * residual/(θ − limit) of y, and made up still less of the random start.
   */
  private hasConverged(): boolean {
    const { goal, wanted } = this;
    const sought = this.pairs.slice(0, Math.min(wanted + 1, goal.count));
    const floor = leastResidual * this.lanczos.norm;
    const least = Math.min(...sought.map(({ value }) => Math.abs(value)));
    const target = Math.max((goal.tolerance * least) / (this.sweeps + 1), floor);
    const unwanted = sought.at(wanted);
    const gap = unwanted ? unwanted.value - this.limitFor(wanted) : 0;
    return (
      Math.hypot(...sought.slice(0, wanted).map(({ residual }) => residual)) <= target &&
      (unwanted?.residual ?? 0) <= Math.max(chanceOfMiss * gap, floor)
    );
  }

  /** How many vectors a restart keeps. It varies, or each restart would damp the same values. */
  private keptFor(sought: number): number {
    const spare = this.pairs.length - sought;
    const share = (1 + (this.cycles % 4)) / 6;
    return Math.min(sought + Math.floor(share * spare), this.pairs.length);
  }

  private lockWanted(): void {
    const pairs = this.pairs.slice(0, this.wanted);
    const vectors = this.lanczos.lock(pairs);
    this.locked.push(...pairs.map(({ value }, k) => ({ value, vector: vectors[k] })));
    this.locked.sort((p, q) => p.value - q.value);
    [this.pairs, this.wanted] = [[], 0];
    this.sweeps++;
  }
}

/** Copies of the vectors whose Rayleigh quotients, free of the restarts' rounding, are below `ceiling`. */
export function measured(
  lanczos: RestartedLanczos,
  vectors: Vector[],
  ceiling = Infinity,
): MeasuredPairs {
  const pairs = vectors
    .map((vector) => ({ vector, ...lanczos.measure(vector) }))
    .filter(({ value }) => value < ceiling)
    .sort((p, q) => p.value - q.value);
  return {
    values: pairs.map(({ value }) => value),
    vectors: pairs.map(({ vector }) => vector.slice()),
    residuals: pairs.map(({ residual }) => residual),
  };
}
