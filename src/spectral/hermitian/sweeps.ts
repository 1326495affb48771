// Block Lanczos with thick restarts, in sweeps that each start afresh and lock what they converge.
import type { Session } from '../../core/driver.js';
import { RestartedLanczos, type RitzPair } from '../../processes/restarted-lanczos.js';
import type { LockedPairs } from './locked-pairs.js';
import type { Transform } from './transforms.js';

/** A wanted eigenvalue that has not converged. */
export interface Estimate {
  value: number;
  /** About how far it may still move. */
  error: number;
}

export interface Sweep {
  /** The values that it locked. */
  found: number[];
  /** What it was still after when patience ran out, or could not make accurate; the best first. */
  pending: Estimate[];
  /** There is no further finite eigenvalue. */
  isExhausted: boolean;
}

/** Whether to go on after so many restarts. Infinity asks whether the caller has nothing else to try. */
export type Patience = (restarts: number) => boolean;

/** The share of the tolerance that the recurrence aims at. A locked pair's residual passes into later ones. */
const [aim, carefulAim] = [0.1, 1e-3];
/** Relative to the largest |θ|: the least residual to aim for. */
const leastResidual = 4 * Number.EPSILON;
/** A θ this far below the largest drowns in its rounding errors, and waits until that one is locked. */
const dominated = 1e-5;
/** Values closer than this, relative to their size, may be copies of one eigenvalue. */
const sameCluster = 1e-7;

export class Sweeps {
  /** A pair has converged by the recurrence but not in truth, so solves are refined and the aim is lower. */
  private isCareful = false;

  /** Values beyond `far` count as infinite. */
  constructor(
    readonly locked: LockedPairs,
    private readonly far = Infinity,
  ) {}

  /** Converges and locks up to `count` more pairs, those that the transform puts first. */
  *sweep(transform: Transform, count: number, patience?: Patience): Session<Sweep> {
    const { locked } = this;
    const { blocks, form, watch } = locked;
    const { blockSize, shift, priority } = transform;
    const map = transform.map(this.isCareful);
    const startsInRange = shift !== undefined && form.M !== undefined;
    const settings = { blockSize, locked: locked.vectors, startsInRange };
    using lanczos = new RestartedLanczos(map, blocks, settings);
    const basisSize = Math.min(4 * count, 2 * count + 60) + 12 * blockSize;

    for (let restarts = 0, progress = 1; ;) {
      lanczos.step();
      const isFull = lanczos.size + blockSize > basisSize;
      // The projected problem costs about 10·size³ flops, and a step at least 4·n·size·blockSize.
      const isCheap = lanczos.size >= count && 2 * lanczos.size ** 2 < blocks.space.size;
      locked.outcome = yield* watch.step(progress);
      if (!isFull && !isCheap && !lanczos.isExhausted && !locked.outcome) continue;

      const pairs = lanczos.ritzPairs().sort((p, q) => priority(p.value) - priority(q.value));
      const sought = this.soughtAmong(pairs.slice(0, count), transform, lanczos.norm);
      const allowed = this.allowance(sought, transform, lanczos.norm);
      const open = sought.filter((pair) => pair.residual > allowed(pair));
      progress = Math.max(0, ...sought.map((p) => p.residual / (Math.abs(p.value) || 1)));
      const isDone = open.length === 0 && !hasRival(pairs, sought, transform, allowed);
      if (isDone) locked.outcome = undefined;
      if (isDone || locked.outcome) return this.lock(lanczos, sought, [], transform, patience);
      if (!isFull) continue;
      if (open.length > 0 && patience?.(++restarts) === false) {
        const converged = sought.filter((pair) => !open.includes(pair));
        return this.lock(lanczos, converged, open, transform, patience);
      }
      // How many are kept varies, or each restart would damp the same values.
      const share = (2 + (watch.iterations % 3)) / 8;
      lanczos.keep(pairs.slice(0, count + Math.floor(share * (pairs.length - count))));
    }
  }

  /**
   * Sweeps until the best `count` by `distance` are locked, with no inertia to count by. A block
   * reaches as many copies of an eigenvalue as it has vectors, so a smaller cluster is complete.
   * It returns what is pending if patience runs out.
   */
  *untilNoneIsNew(
    transform: Transform,
    distance: (value: number) => number,
    count: number,
    patience?: Patience,
  ): Session<Estimate[]> {
    const { locked } = this;
    for (let wanted = count - locked.pairs.length; !locked.mustEnd();) {
      const { found, pending, isExhausted } = yield* this.sweep(transform, wanted, patience);
      if (isExhausted) break;
      if (pending.length > 0 && patience?.(Infinity) === false) return pending;
      wanted = count - locked.pairs.length;
      if (wanted > 0) continue;
      const last = locked.pairs.toSorted((p, q) => distance(p.value) - distance(q.value))[
        count - 1
      ];
      const margin = locked.problem.tolerance * Math.abs(last.value) + last.uncertainty;
      const better = found.filter((value) => distance(value) < distance(last.value) - margin);
      const copiesOf = (value: number): number[] =>
        found.filter((other) => Math.abs(other - value) <= sameCluster * Math.abs(value) + margin);
      const isSaturated = better.some((value) => copiesOf(value).length >= transform.blockSize);
      if (better.length < found.length && !isSaturated && pending.length === 0) break;
      wanted = Math.min(count, Math.max(transform.blockSize, pending.length));
    }
    return [];
  }

  private soughtAmong(best: RitzPair[], { shift }: Transform, norm: number): RitzPair[] {
    if (shift === undefined) return best;
    const least = Math.max(dominated * norm, 1 / (this.far + Math.abs(shift)));
    return best.filter(({ value }) => Math.abs(value) > least);
  }

  /** After one more solve, a residual ρ of the transform leaves ρ/θ² in the problem itself. */
  private allowance(
    sought: readonly RitzPair[],
    { shift }: Transform,
    norm: number,
  ): (pair: RitzPair) => number {
    const tolerance = (this.isCareful ? carefulAim : aim) * this.locked.problem.tolerance;
    const least = Math.min(...sought.map(({ value }) => Math.abs(value)));
    return ({ value: theta }) => {
      const size =
        shift === undefined ? least : Math.abs(theta) * Math.min(1, Math.abs(1 + shift * theta));
      return Math.max(tolerance * size, leastResidual * norm);
    };
  }

  private lock(
    lanczos: RestartedLanczos,
    converged: readonly RitzPair[],
    open: readonly RitzPair[],
    transform: Transform,
    patience: Patience | undefined,
  ): Sweep {
    const { shift } = transform;
    const { locked } = this;
    const { blocks } = locked;
    let vectors = lanczos.vectorsOf(converged);
    lanczos[Symbol.dispose]();
    if (shift !== undefined && !locked.outcome) {
      // One more solve damps the errors that A magnifies most, and removes those that M hides.
      const purified = blocks.times(transform.map(this.isCareful), vectors);
      blocks.giveBack(vectors);
      vectors = blocks.withoutImages(blocks.orthonormalize(locked.vectors, purified));
    }
    const pairs = vectors.map((vector) => locked.pairOf(vector));
    // λ = shift + 1/θ has the rounding errors of the shift, which a nearer one would not.
    const shiftError = leastResidual * Math.abs(shift ?? 0);
    const isTooFar = pairs.some(({ uncertainty }) => uncertainty < shiftError);
    const isFutile =
      this.isCareful &&
      !pairs.some(({ isAccurate }) => isAccurate) &&
      !(isTooFar && patience?.(Infinity) === false);
    const taken = pairs.filter(({ isAccurate }) => isAccurate || isFutile || locked.outcome);
    const refused = pairs.filter((pair) => !taken.includes(pair));
    blocks.giveBack(refused.map(({ vector }) => vector));
    locked.pairs.push(...taken);
    this.isCareful ||= refused.length > 0;

    const valueOf = (theta: number): number => (shift === undefined ? theta : shift + 1 / theta);
    const estimates = open.map(({ value: theta, residual }) => ({
      value: valueOf(theta),
      error: Math.abs(valueOf(theta + (theta < 0 ? -residual : residual)) - valueOf(theta)),
    }));
    return {
      found: taken.map(({ value }) => value),
      pending: [
        ...refused.map(({ value }) => ({ value, error: isTooFar ? shiftError : 0 })),
        ...estimates,
      ],
      isExhausted: pairs.length + open.length === 0,
    };
  }
}

/** Whether a pair at the other end of the spectrum of the transform may yet overtake those sought. */
function hasRival(
  pairs: readonly RitzPair[],
  sought: readonly RitzPair[],
  { priority }: Transform,
  allowed: (pair: RitzPair) => number,
): boolean {
  const last = sought.at(-1);
  const rival = last && pairs.slice(sought.length).find(({ value }) => value * last.value < 0);
  if (!rival || rival.residual <= allowed(rival)) return false;
  return priority(rival.value + Math.sign(rival.value) * rival.residual) < priority(last.value);
}
