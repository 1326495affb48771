// Krylov-Schur (Stewart 2001) with locking. One Krylov space holds one copy of each eigenvalue, so
// it runs in rounds, each from new noise and outside what is locked, until a round adds nothing.
import type { Session } from '../core/driver.js';
import { notFinite, type Outcome } from '../core/result.js';
import { abs, add, type Complex, conj, mul, type Scalar, sub } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import type { Columns } from '../dense/lu.js';
import { SchurForm } from '../dense/schur.js';
import type { BlockSpace } from '../processes/block-space.js';
import {
  type Drift,
  KrylovDecomposition,
  type VectorMap,
} from '../processes/krylov-decomposition.js';
import type { Watch } from './call.js';

/** Which invariant subspace of a map K is wanted. */
export interface SubspaceSearch {
  geometry: BlockSpace;
  apply: VectorMap;
  /** K* = symmetry·K in the geometry, where that is known. */
  symmetry?: 1 | -1 | undefined;
  count: number;
  /** The wanted eigenvalues θ of K are those of least rank. */
  rank(theta: Complex): number;
  /** The residual that θ may keep, given the largest modulus of an eigenvalue so far. */
  allowance(theta: Complex, largest: number): number;
  /** The dominant values may dwarf the other wanted ones, which then need a round without them. */
  isGraded?: boolean;
  /** Orthonormal eigenvectors that the search stays clear of. */
  excluded?: readonly Vector[];
  /** Spans the whole space, which makes it a dense method. */
  isWhole: boolean;
}

export interface Subspace {
  /** Orthonormal Schur vectors, perhaps more than `count`. For a Hermitian K the best come first. */
  vectors: Vector[];
  values: Complex[];
  /** Why it ended early. The last vectors have then not converged. */
  outcome: Outcome | undefined;
}

/** Below this share of the dominant value, rounding errors keep an eigenvalue from converging. */
const gradedRange = 1e-4;
/** A random start holds this much less than its share of an eigenvector once in so many times. */
const odds = 1e6;
/** The share of a residual's allowance that a loss of orthogonality may take, and its own bound. */
const [driftShare, mostDrift] = [0.05, 1e-12];
/** So many steps give a first idea of the spectrum. */
const firstLook = 6;
const mostLockedPart = 1e-7;
const restartsBeforeGrowth = 30;
const mostGrowth = 4;

/** Until the first restart Lanczos steps hardly touch the basis, which can then be long. */
const basisSize = (count: number, isLong = false): number =>
  isLong ? 2 * count + 60 : Math.max(2 * count + 12, 32);

/** Whether a basis of the whole space costs about as little as restarts would. */
export const suitsDense = (order: number, count: number): boolean =>
  order <= Math.max(100, 1.5 * basisSize(count));

export function* findSubspace(search: SubspaceSearch, watch: Watch): Session<Subspace> {
  const found: Subspace = { vectors: [], values: [], outcome: undefined };
  const room = search.geometry.space.size - (search.excluded?.length ?? 0);
  while (found.vectors.length < room) {
    const before = found.vectors.length;
    const isFinal = yield* new Round(search, found, room - before).run(watch);
    if (isFinal || found.vectors.length === before) break;
  }
  if (search.symmetry !== 1) return found;
  const { vectors, values, outcome } = found;
  const order = [...values.keys()].sort((i, j) => search.rank(values[i]) - search.rank(values[j]));
  return { vectors: order.map((k) => vectors[k]), values: order.map((k) => values[k]), outcome };
}

/** One restarted run, which adds to `found` the values that belong among the best. */
class Round {
  /** The best values of earlier rounds. */
  private readonly best: Complex[];
  /** Those of which a further copy would change the answer, with the log of `growth` so far. */
  private readonly suspects: { value: Complex; logGrowth: number }[];
  private largest: number;
  private worstResidual = 1;
  /** Known once there are Ritz values, if K has a symmetry. */
  private drift: Drift | undefined;

  constructor(
    private readonly search: SubspaceSearch,
    private readonly found: Subspace,
    private readonly room: number,
  ) {
    this.largest = Math.max(0, ...found.values.map(abs));
    this.best = found.values
      .toSorted((p, q) => search.rank(p) - search.rank(q))
      .slice(0, search.count);
    const last = this.best[this.best.length - 1];
    this.suspects = this.best
      .filter((value) => search.symmetry === undefined || this.beats(value, last))
      .map((value) => ({ value, logGrowth: 0 }));
  }

  /** Returns true if no further round is needed. */
  *run(watch: Watch): Session<boolean> {
    const { search, found, room, suspects } = this;
    const { geometry, count, excluded = [], isWhole } = search;
    if (this.best.length === count && suspects.length === 0) return true;
    const start = geometry.fillNoise(geometry.vector());
    const locked = [...excluded, ...found.vectors];
    using krylov = new KrylovDecomposition(geometry, search.apply, start, locked);
    let leading: Complex[] = [];

    for (let restarts = 0; ; restarts++) {
      const growth = Math.min(mostGrowth, 1 + Math.floor(restarts / restartsBeforeGrowth) / 2);
      const isLong = restarts === 0 && search.symmetry !== undefined;
      const size = isWhole ? room : Math.min(room, Math.ceil(growth * basisSize(count, isLong)));
      // A Schur form costs about size³, and a step about size·n.
      const stride = Math.max(4, Math.ceil((80 * size ** 2) / geometry.space.size));
      for (let steps = 1; ; steps++) {
        krylov.step(this.drift);
        for (const suspect of suspects) suspect.logGrowth -= Math.log(krylov.beta);
        found.outcome = krylov.beta < Infinity ? yield* watch.step(this.worstResidual) : notFinite;
        if (found.outcome) {
          this.lock(krylov.vectors.splice(0, leading.length), leading);
          return true;
        }
        const isFull = krylov.vectors.length === size;
        const isFirstLook = restarts === 0 && steps === firstLook;
        const mayBeDone =
          steps % stride === 0 && (found.vectors.length > 0 || krylov.vectors.length >= 2 * count);
        if (!isFull && (isWhole || !(krylov.beta === 0 || mayBeDone || isFirstLook))) continue;

        const schur = new SchurForm(this.projection(krylov), geometry.space.field);
        schur.sort((theta) => search.rank(theta));
        const { values } = schur;
        const Z = values.map((_, j) => schur.unitary(j));
        const b = Z.map((column) => mul(krylov.beta, column[column.length - 1]));
        const { wanted, isCut } = this.wantedOf(schur);
        this.allowDrift([...this.best, ...values.slice(0, wanted)]);
        if (wanted === 0 && this.rulesOutCopies(values)) return true;
        if (this.haveConverged(values, b, Math.max(wanted, 1))) {
          this.lock(geometry.combinations(krylov.vectors, Z.slice(0, wanted)), values);
          return values.length === room && !isCut;
        }
        if (!isFull) continue;

        let kept = Math.floor(wanted + 0.4 * (Math.min(size, growth * basisSize(count)) - wanted));
        if (schur.startsPair(kept - 1)) kept++;
        const T = values.slice(0, kept).map((_, j) => schur.triangular(j));
        krylov.compress(Z.slice(0, kept), T, b);
        for (const suspect of suspects) {
          suspect.logGrowth += logDistance(suspect.value, values.slice(kept));
        }
        leading = values.slice(0, wanted);
        break;
      }
    }
  }

  private lock(vectors: Vector[], values: readonly Complex[]): void {
    const { geometry, excluded = [] } = this.search;
    for (const vector of vectors) {
      if (this.drift) geometry.normalizeBeside([...excluded, ...this.found.vectors], vector);
      this.found.vectors.push(vector);
    }
    this.found.values.push(...values.slice(0, vectors.length));
  }

  /** A loss ω of orthogonality leaves errors of ω·‖K‖ in the residuals of the wanted values. */
  private allowDrift(wanted: Complex[]): void {
    const { search, largest } = this;
    if (search.symmetry === undefined || search.excluded?.length) return;
    const shares = wanted.map((theta) => search.allowance(theta, largest) / largest);
    // The part along a locked vector grows from that vector's residual, and must stay small too.
    const beside =
      this.best.length > 0 ? (mostLockedPart * Number.EPSILON) / Math.max(...shares) : 1;
    const limit = Math.min(mostDrift, driftShare * Math.min(...shares), beside);
    this.drift = { limit, isSkew: search.symmetry === -1, radius: largest };
  }

  /** H, with the symmetry that rounding errors have blurred. */
  private projection({ columns }: KrylovDecomposition): Columns {
    const { symmetry } = this.search;
    if (symmetry === undefined) return columns;
    const entry = (i: number, j: number): Scalar => columns[j].at(i) ?? 0;
    return columns.map((_, j) =>
      columns.map((_, i) => mul(0.5, add(entry(i, j), mul(symmetry, conj(entry(j, i)))))),
    );
  }

  /** Whether p is the better, by more than the accuracy of q can blur. */
  private beats(p: Complex, q: Complex): boolean {
    const { search, largest } = this;
    const blur = Math.max(search.allowance(q, largest), 8 * Number.EPSILON * abs(q));
    return (
      abs(sub(p, q)) > 2 * blur &&
      search.rank(p) < search.rank(q) - 1e-13 * Math.abs(search.rank(q))
    );
  }

  /** How many of the sorted Ritz values to lock, and whether more belong among the best. */
  private wantedOf(schur: SchurForm): { wanted: number; isCut: boolean } {
    const { best, search } = this;
    const { values } = schur;
    const dominant = Math.max(...values.map(abs));
    this.largest = Math.max(this.largest, dominant);
    let [wanted, isCut] = [0, false];
    while (wanted < Math.min(search.count, values.length)) {
      const rival = best.at(search.count - 1 - wanted);
      const own = values.slice(wanted, wanted + (schur.startsPair(wanted) ? 2 : 1));
      if (rival && !own.some((value) => this.beats(value, rival))) break;
      isCut = search.isGraded === true && wanted > 0 && abs(own[0]) < gradedRange * dominant;
      if (isCut) break;
      wanted += own.length;
    }
    return { wanted, isCut };
  }

  private haveConverged(values: Complex[], b: Scalar[], count: number): boolean {
    const noise = Number.EPSILON * Math.max(...values.map(abs));
    const leading = values.slice(0, values[count - 1].im > 0 && this.isReal ? count + 1 : count);
    this.worstResidual = Math.max(...leading.map((theta, j) => abs(b[j]) / (abs(theta) || 1)));
    return leading.every(
      (theta, j) => abs(b[j]) <= Math.max(noise, this.search.allowance(theta, this.largest)),
    );
  }

  private get isReal(): boolean {
    return this.search.geometry.space.field === 'real';
  }

  /**
   * The next vector is p(K)·start, where p has every Ritz value so far as a root and the leading
   * coefficient 1/Πβ. So if λ were still an eigenvalue, with the unit left eigenvector y, then
   * |y*·start| ≤ 1/|p(λ)|. Once that growth is large, a random start all but rules λ out.
   */
  private rulesOutCopies(ritzValues: Complex[]): boolean {
    const needed = Math.log(odds * Math.sqrt(this.room));
    return this.suspects.every(
      ({ value, logGrowth }) => logGrowth + logDistance(value, ritzValues) >= needed,
    );
  }
}

function logDistance(point: Complex, values: readonly Complex[]): number {
  return values.reduce((sum, value) => sum + Math.log(abs(sub(point, value))), 0);
}
