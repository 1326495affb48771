import { add, conj, div, neg, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import type { Setting } from './setting.js';
import { areOrthogonal, type Shadow, startShadow } from './two-sided.js';

/** A column of the band matrix T: its entries from row `first` on. */
export interface BandColumn {
  first: number;
  entries: Scalar[];
}

/** Column k of K·V = V·T, with M⁻¹v_k and its product with A. Both vectors become the caller's. */
export interface BandProduct extends BandColumn {
  z: Vector;
  image: Vector;
}

/** The right or the left half of the process. */
interface Half {
  vectors: Vector[];
  /** The index of the vector from which each was made; 0 for a starting vector. */
  origins: number[];
  /** The indices whose products were deflated. */
  deflated: number[];
  /** The index of the next vector whose product is to be examined; negative among the starts. */
  next: number;
}

/**
 * The two-sided band Lanczos process for K = A·M⁻¹, with deflation and without look-ahead (Aliaga,
 * Boley, Freund and Hernández 2000). Candidates are examined one at a time, the starting vectors
 * first, and their products are taken a block at a time. V and W have unit columns, W*V is
 * diagonal, and only the vectors within the band or behind a deflation are kept.
 */
export class BandLanczos {
  /** No further pair can be made: one side has run out of candidates, or w*v has vanished. */
  hasEnded = false;
  /** w_i*v_i. */
  readonly deltas: Scalar[] = [];
  private readonly right: Half;
  private readonly left: Half;
  private readonly leftCandidates: Vector[];
  private readonly idle: Vector[] = [];
  private released = 0;

  /** A candidate is deflated when at most `deflationTolerance` of it is new. */
  constructor(
    private readonly setting: Setting,
    private readonly starts: readonly Vector[],
    shadow: Shadow,
    private readonly deflationTolerance: number,
  ) {
    const half = (): Half => ({ vectors: [], origins: [], deflated: [], next: -starts.length });
    [this.right, this.left] = [half(), half()];
    this.leftCandidates = starts.map((r) => startShadow(setting.A.space, this.take(), r, shadow));
  }

  /** The left vectors from this index on, which must be within the last step. */
  leftVectorsFrom(index: number): Vector[] {
    return this.left.vectors.slice(index);
  }

  /** Makes the first pairs, and returns the coordinates of the starting vectors in V. */
  start(): BandColumn[] {
    const columns: BandColumn[] = [];
    for (const r of this.starts) if (!this.hasEnded) columns.push(this.extend(r));
    return columns;
  }

  /** Returns a column of T for each right vector that has none yet. */
  step(): BandProduct[] {
    const { A, M } = this.setting;
    this.releaseOldPairs();
    const V = this.right.vectors.slice(this.right.next);
    const [Z, images] = [V.map(() => this.take()), V.map(() => this.take())];
    if (M) M.applyManyInto(V, Z, false);
    else for (const [k, v] of V.entries()) A.space.copy(Z[k], v);
    A.applyMany(images, Z);

    const columns: BandProduct[] = [];
    for (const [k, image] of images.entries()) {
      if (!this.hasEnded) columns.push({ ...this.extend(image), z: Z[k], image });
    }
    this.hasEnded ||= this.right.next === this.deltas.length;
    return columns;
  }

  /** Takes back vectors that `step` handed out. */
  recycle(...vectors: Vector[]): void {
    this.idle.push(...vectors);
  }

  /** Examines the next right candidate, and pairs what is new in it with a left vector. */
  private extend(candidate: Vector): BandColumn {
    const { right, left } = this;
    const origin = Math.max(right.next, 0);
    const v = this.setting.A.space.copy(this.take(), candidate);
    const { column, remainder } = this.examine(v, right, left);
    if (remainder === 0) return column;
    column.entries.push(remainder);

    const w = this.nextLeftVector();
    const delta = w ? this.setting.A.space.dot(w, v) : 0;
    this.hasEnded = areOrthogonal(delta, 1, 1);
    if (w && !this.hasEnded) {
      right.vectors.push(v);
      right.origins.push(origin);
      left.vectors.push(w);
      left.origins.push(Math.max(left.next - 1, 0));
      this.deltas.push(delta);
    }
    return column;
  }

  private nextLeftVector(): Vector | undefined {
    const { right, left, leftCandidates } = this;
    while (left.next < this.deltas.length) {
      if (leftCandidates.length === 0) this.multiplyLeft();
      const w = leftCandidates.shift() as Vector;
      if (this.examine(w, left, right).remainder > 0) return w;
    }
    return undefined;
  }

  private multiplyLeft(): void {
    const { A, M } = this.setting;
    const W = this.left.vectors.slice(this.left.next);
    const images = W.map(() => this.take());
    A.applyMany(images, W, true);
    const candidates = M ? W.map(() => this.take()) : images;
    M?.applyManyInto(images, candidates, true);
    if (M) this.recycle(...images);
    this.leftCandidates.push(...candidates);
  }

  /**
   * Makes u, the next candidate of `own`, a unit vector orthogonal to the other half. One sweep
   * leaves too much behind, so there are two. A deflated u is taken back, and its remainder is 0.
   */
  private examine(u: Vector, own: Half, other: Half): { column: BandColumn; remainder: number } {
    const { space } = this.setting.A;
    const k = own.next++;
    const first = k < 0 ? 0 : other.origins[k];
    const older = other.deflated.filter((i) => i < first);
    const indices = [...older, ...this.deltas.slice(first).map((_, i) => first + i)];
    const [basis, duals] = [own, other].map((half) => indices.map((i) => half.vectors[i]));
    const deltas = indices.map((i) => (own === this.right ? this.deltas[i] : conj(this.deltas[i])));

    const size = space.norm(u);
    let remainder = size;
    let sums = indices.map((): Scalar => 0);
    for (let sweep = 0; sweep < 2 && indices.length > 0; sweep++) {
      const t = space.innerProducts(duals, [u])[0].map((product, i) => div(product, deltas[i]));
      remainder = space.accumulateNorm(u, basis, t.map(neg));
      sums = sums.map((sum, i) => add(sum, t[i]));
    }
    const column = { first, entries: sums.slice(older.length) };
    if (remainder > this.deflationTolerance * size) {
      space.combine(u, 1 / remainder, u);
      return { column, remainder };
    }
    if (k >= 0) own.deflated.push(k);
    this.recycle(u);
    return { column, remainder: 0 };
  }

  private releaseOldPairs(): void {
    const { right, left } = this;
    const oldestNeeded = (own: Half, other: Half): number =>
      own.next < 0 ? 0 : other.origins[Math.min(own.next, this.deltas.length - 1)];
    const needed = Math.min(oldestNeeded(right, left), oldestNeeded(left, right));
    for (; this.released < needed; this.released++) {
      const i = this.released;
      if (right.deflated.includes(i) || left.deflated.includes(i)) continue;
      this.recycle(right.vectors[i], left.vectors[i]);
    }
  }

  private take(): Vector {
    return this.idle.pop() ?? this.setting.vector();
  }
}
