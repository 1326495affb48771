// Shift and invert with complete factors, whose inertia shows that no eigenvalue is missed (Grimes,
// Lewis and Simon 1994).
import type { Session } from '../../core/driver.js';
import { type Outcome, singular } from '../../core/result.js';
import type { HermitianPair, LockedPairs } from './locked-pairs.js';
import type { Pencil, Shift, Side } from './pencil.js';
import { type Estimate, type Patience, type Sweep, Sweeps } from './sweeps.js';
import { shiftAndInvert } from './transforms.js';

/** The eigenvalues in order of a distance. */
interface Ranking {
  distance(value: number): number;
  /** By inertia: how many have less than this distance. */
  countWithin(radius: number): number;
  /** Pairs at this distance or more belong to another search. */
  horizon: number;
}

/** A point between eigenvalues, with the count of those below it. */
interface Mark {
  point: number;
  count: number;
}

/** Relative to an eigenvalue: how far from it inertia is asked. */
const countingMargin = 1e-9;
/** A shift that has not served after so many restarts is moved. If it cannot be, the number doubles. */
const [restartsAtShift, mostRestartsAtShift] = [3, 100];
/** The most eigenvalues of an interval to seek from one shift. */
const largestSlice = 80;
/** Off the middle, since the middle of round numbers is so often an eigenvalue. */
const splitShare = 0.4937;
/** After a shift has failed a slice, this many bisections come before the next try. */
const blindSplits = 3;

const singularPencil = singular(
  'A − σ·mass is singular for every σ tried, so A and mass have a null vector in common. ' +
    'Remove the unknowns that have neither stiffness nor mass.',
);

const missed = (count: number): Outcome => ({
  status: 'stagnated',
  message: `Inertia shows that ${count} wanted eigenvalues were not found. Look for them with near.`,
});

export class CountedSearch implements Disposable {
  /** Every count by inertia has agreed with the pairs found. */
  isProven = true;
  private readonly sweeps: Sweeps;
  private shift: Shift | undefined;

  constructor(
    private readonly locked: LockedPairs,
    private readonly pencil: Pencil,
  ) {
    this.sweeps = new Sweeps(locked, pencil.massKind === 'definite' ? Infinity : pencil.far);
  }

  /** `start` is near that end, if anything is known. Otherwise the search for it starts at zero. */
  *end(side: Side, count: number, start?: Estimate[], horizon = Infinity): Session<void> {
    const { pencil } = this;
    const isPlaced = start
      ? this.placeBeyond(side, start[0].value, this.stepFrom(start), 4)
      : this.placeBeyond(side, pencil.origin(side) - side * pencil.nudge, pencil.nudge, 1000);
    if (!isPlaced) this.locked.outcome = singularPencil;
    yield* this.complete(this.fromEnd(side, horizon), count, side);
  }

  *largestMagnitudes(count: number, start?: Estimate[]): Session<void> {
    const { locked } = this;
    const side = start && start[0].value < 0 ? -1 : 1;
    const sameSide = start?.filter(({ value }) => side * value >= 0);
    yield* this.end(side, count, sameSide);
    if (locked.outcome) return;
    const sizes = locked.pairs.map(({ value }) => Math.abs(value)).sort((p, q) => q - p);
    const least = (sizes.at(count - 1) ?? 0) * (1 + countingMargin);
    const other = side === 1 ? -1 : 1;
    const rivals = Math.min(count, this.countBeyond(other * least, other));
    const from = [{ value: other * least, error: least }];
    if (rivals > 0) yield* this.end(other, rivals, from, -least);
  }

  *nearest(point: number, count: number): Session<void> {
    const { pencil } = this;
    const shift = this.place(pencil.factorNear(point, -1));
    if (!shift) {
      this.locked.outcome = singularPencil;
      return;
    }
    const below = pencil.countAt(shift);
    const isAbove = pencil.massKind === 'definite' && below === pencil.A.rows;
    const isBelow = pencil.massKind !== 'indefinite' && below === 0;
    const side = isAbove ? 1 : isBelow ? -1 : undefined;
    const around: Ranking = {
      distance: (value) => Math.abs(value - point),
      countWithin: (radius) =>
        radius <= 0
          ? 0
          : pencil.countBelow(point + radius, 1) - pencil.countBelow(point - radius, -1),
      horizon: Infinity,
    };
    yield* this.complete(side ? this.fromEnd(side, Infinity) : around, count, side);
  }

  /** The lowest `count` of those in the interval. */
  *interval(low: number, high: number, count: number): Session<void> {
    const { pencil, locked } = this;
    const marks = ([-1, 1] as const).map((side): Mark => {
      const given = side === 1 ? high : low;
      const point = given + side * pencil.marginAt(given);
      return { point, count: pencil.countBelow(point, side === 1 ? -1 : 1) };
    });
    const [first, last] = marks;
    if (Number.isNaN(last.count - first.count)) locked.outcome = singularPencil;
    else yield* this.slice(first, last, first.count + count, 0);
    const outside = locked.pairs.filter(({ value }) => value < first.point || value > last.point);
    locked.discard(outside);
  }

  [Symbol.dispose](): void {
    this.shift?.dispose();
  }

  /** Finds the eigenvalues between two marks, unless they are all beyond the count `enough`. */
  private *slice(low: Mark, high: Mark, enough: number, splitsDue: number): Session<void> {
    const { locked, pencil } = this;
    const missing = (): number =>
      high.count -
      low.count -
      locked.pairs.filter(({ value }) => value >= low.point && value <= high.point).length;
    if (low.count >= enough || locked.outcome || missing() <= 0) return;
    const width = high.point - low.point;
    const shift = this.place(pencil.factorNear(low.point + splitShare * width, 1));
    if (!shift) {
      locked.outcome = singularPencil;
      return;
    }
    const middle = { point: shift.point, count: pencil.countAt(shift) };
    const canSplit = width > 100 * pencil.marginAt(shift.point) && shift.point < high.point;
    const isTried = !canSplit || (splitsDue === 0 && missing() <= largestSlice);
    for (let before = Infinity; isTried && missing() < before && !locked.mustEnd();) {
      before = missing();
      const patience: Patience = (restarts) => !canSplit || restarts < restartsAtShift;
      yield* this.sweep(shift, before, patience);
      if (missing() < 0) this.isProven = false;
      if (missing() <= 0) return;
    }
    if (!canSplit) {
      locked.outcome ??= missed(missing());
      return;
    }
    const due = isTried ? blindSplits : Math.max(splitsDue - 1, 0);
    yield* this.slice(low, middle, enough, due);
    yield* this.slice(middle, high, enough, due);
  }

  /** Sweeps until inertia agrees. At one end of the spectrum, a slow shift moves closer. */
  private *complete(ranking: Ranking, count: number, side: Side | undefined): Session<void> {
    const { locked } = this;
    const within = (radius: number): HermitianPair[] =>
      locked.pairs.filter(({ value }) => ranking.distance(value) < radius);
    let restartLimit = side ? restartsAtShift : Infinity;
    let goal = { radius: ranking.horizon, count };
    while (this.shift && !locked.mustEnd()) {
      const missing = goal.count - within(goal.radius).length;
      if (missing <= 0) {
        const radius = radiusInside(within(ranking.horizon), ranking, count);
        // The factors are seldom needed again, so they make room for those that count.
        const { point } = this.shift;
        this.place(undefined);
        const total = ranking.countWithin(radius);
        const found = within(radius).length;
        this.isProven &&= total >= found;
        if (!(total > found)) return;
        goal = { radius, count: Math.min(total, found + count) };
        this.place(this.pencil.factorNear(point, -1));
        continue;
      }
      const limit = restartLimit;
      const patience: Patience = (restarts) => restarts < limit || limit > mostRestartsAtShift;
      const sweep = yield* this.sweep(this.shift, missing, patience);
      if (sweep.pending.length > 0) {
        if (side && !this.moveTowards(side, sweep.pending)) restartLimit *= 2;
      } else if (sweep.found.every((value) => ranking.distance(value) >= goal.radius)) {
        if (goal.radius < Infinity) locked.outcome ??= missed(missing);
        return;
      }
    }
  }

  private sweep(shift: Shift, count: number, patience: Patience): Session<Sweep> {
    const transform = shiftAndInvert(this.locked.blocks, shift.point, shift, this.pencil.M);
    return this.sweeps.sweep(transform, count, patience);
  }

  private fromEnd(side: Side, horizon: number): Ranking {
    return {
      distance: (value) => -side * value,
      countWithin: (radius) => this.countBeyond(-side * radius, side),
      horizon,
    };
  }

  private countBeyond(point: number, side: Side): number {
    const { pencil } = this;
    return pencil.beyond(pencil.countBelow(point, side === 1 ? -1 : 1), side);
  }

  private place(shift: Shift | undefined): Shift | undefined {
    this.shift?.dispose();
    return (this.shift = shift);
  }

  private moveTowards(side: Side, pending: Estimate[]): boolean {
    const [{ value, error }] = pending;
    const reach = Math.abs(value - (this.shift?.point ?? value)) / 2;
    return error > 0 && this.placeBeyond(side, value, this.stepFrom(pending), 4, reach);
  }

  /** A Ritz value is far nearer its eigenvalue than its residual shows. */
  private stepFrom(estimates: Estimate[]): number {
    const [{ value, error }] = estimates;
    const spread = Math.abs(estimates[estimates.length - 1].value - value);
    return error / 4 + spread / 100 + this.pencil.marginAt(value);
  }

  /** Steps outwards from a point, by less than `reach`, until all that lies beyond is locked. */
  private placeBeyond(
    side: Side,
    from: number,
    firstStep: number,
    growth: number,
    reach = growth * this.pencil.far,
  ): boolean {
    const { pencil, locked } = this;
    for (let step = firstStep; step < reach; step *= growth) {
      const shift = pencil.factorNear(from + side * step, side);
      if (!shift) return false;
      const known = locked.pairs.filter(({ value }) => side * (value - shift.point) > 0);
      if (pencil.beyond(pencil.countAt(shift), side) <= known.length) {
        this.place(shift);
        return true;
      }
      shift.dispose();
    }
    return false;
  }
}

/** A radius just short of the last wanted pair, and clear of all others. Ties with that one do not matter. */
function radiusInside(pairs: HermitianPair[], ranking: Ranking, count: number): number {
  const ranked = pairs.toSorted((p, q) => ranking.distance(p.value) - ranking.distance(q.value));
  let radius = Infinity;
  for (const { value, uncertainty } of ranked.slice(0, count).reverse()) {
    const distance = ranking.distance(value);
    const margin = countingMargin * Math.max(Math.abs(value), Math.abs(distance)) + uncertainty;
    if (distance + margin < radius && radius < Infinity) break;
    radius = Math.min(radius, distance - margin);
  }
  return radius;
}
