import { add, conj, div, mul, neg, type Scalar } from '../core/scalar.js';
import { type Vector, VectorSpace } from '../core/vector-space.js';
import { dotOf, normOf } from '../dense/least-squares.js';
import { dependent, orthonormalize } from './gram-schmidt.js';

export type Block = 0 | 1;

/** A column of X = diag(V₁, V₂), by its nonzero block. */
export interface Direction {
  readonly block: Block;
  readonly vector: Vector;
}

export interface TwoLevelSetting {
  space: VectorSpace;
  split: number;
  vector(space: VectorSpace): Vector;
  /** images[k] = A·directions[k], for at most one direction in each block. */
  multiply(images: readonly Vector[], directions: readonly Direction[]): void;
}

/**
 * The two-level Arnoldi process (Frommer, Jacob, Kahl, Wyss and Zwaan 2019). It cuts each Krylov
 * vector in two and keeps an orthonormal basis of each half. The ordinary Arnoldi basis is X·R, and
 * is never formed. Coordinates in X follow the order in which its columns were found.
 */
export class TwoLevelArnoldi {
  readonly directions: Direction[] = [];
  /** A·X, which lacks the directions found by the latest step. */
  readonly images: Vector[] = [];
  /** The columns of R, each as long as X was wide when it was found. */
  readonly R: Scalar[][] = [];
  /** The Krylov space is invariant, and no further step can be taken. */
  exhausted = false;
  private readonly spaces: readonly VectorSpace[];
  private readonly bases: Vector[][] = [[], []];
  /** The blocks of each image. */
  private readonly halves: Vector[][] = [[], []];
  private readonly w: Vector;

  constructor(
    private readonly setting: TwoLevelSetting,
    start: Vector,
  ) {
    const { space, split } = setting;
    this.spaces = [split, space.size - split].map((size) => new VectorSpace(size, space.field));
    this.w = setting.vector(space);
    this.extend(start);
  }

  /** Takes a step, and returns the new column of the Hessenberg matrix. */
  step(): Scalar[] {
    const { setting, images, w } = this;
    const pending = this.directions.slice(images.length);
    const fresh = pending.map(() => setting.vector(setting.space));
    if (fresh.length > 0) setting.multiply(fresh, pending);
    for (const image of fresh) {
      images.push(image);
      for (const block of [0, 1] as const) this.halves[block].push(this.half(image, block));
    }
    setting.space.accumulate([setting.space.zero(w)], images, this.R.slice(-1));
    return this.extend(w);
  }

  /** Column j of X*·A·X, over the directions that have images. */
  projectedColumn(j: number): Scalar[] {
    const products = this.spaces.map((space, block) =>
      this.bases[block].length === 0
        ? []
        : space.innerProducts(this.bases[block], [this.halves[block][j]])[0],
    );
    return this.inOrder(products).slice(0, this.images.length);
  }

  /** Row i of X*·A·X. */
  projectedRow(i: number): Scalar[] {
    const { block, vector } = this.directions[i];
    return this.spaces[block].innerProducts(this.halves[block], [vector])[0].map(conj);
  }

  /** R·y, the coordinates of a combination of Arnoldi vectors. */
  coordinatesOf(y: readonly Scalar[]): Scalar[] {
    const c = this.images.map((): Scalar => 0);
    for (const [k, weight] of y.entries()) addMultiple(c, weight, this.R[k]);
    return c;
  }

  /** x += X·c. */
  addTo(x: Vector, c: readonly Scalar[]): void {
    for (const block of [0, 1] as const) {
      const own = c.filter((_, i) => this.directions[i].block === block);
      if (own.length === 0) continue;
      const basis = this.bases[block].slice(0, own.length);
      this.spaces[block].accumulate([this.half(x, block)], basis, [own]);
    }
  }

  /** Widens X to hold w, and R by the part of w outside the Arnoldi basis. */
  private extend(w: Vector): Scalar[] {
    const byBlock = ([0, 1] as const).map((block) => {
      const space = this.spaces[block];
      if (space.size === 0) return [];
      const vector = space.copy(this.setting.vector(space), this.half(w, block));
      const { coefficients, remainder } = orthonormalize(space, this.bases[block], vector);
      if (remainder === 0) return coefficients;
      this.bases[block].push(vector);
      this.directions.push({ block, vector });
      return [...coefficients, remainder];
    });

    const u = this.inOrder(byBlock);
    const size = normOf(u);
    const h = this.R.map((): Scalar => 0);
    for (let pass = 0; pass < 2; pass++) {
      for (const [k, column] of this.R.entries()) {
        const along = dotOf(column, u);
        addMultiple(u, neg(along), column);
        h[k] = add(h[k], along);
      }
    }
    const remainder = normOf(u);
    this.exhausted = remainder <= dependent * size;
    if (!this.exhausted) this.R.push(u.map((entry) => div(entry, remainder)));
    return [...h, this.exhausted ? 0 : remainder];
  }

  /** Merges one list for each block into the order of the directions. */
  private inOrder(byBlock: readonly Scalar[][]): Scalar[] {
    const taken = [0, 0];
    return this.directions.map(({ block }) => byBlock[block][taken[block]++]);
  }

  private half(x: Vector, block: Block): Vector {
    const cut = this.spaces[0].length;
    return block === 0 ? x.subarray(0, cut) : x.subarray(cut);
  }
}

/** y += a·x, over the length of x. */
export function addMultiple(y: Scalar[], a: Scalar, x: readonly Scalar[]): void {
  for (let i = 0; i < x.length; i++) y[i] = add(y[i], mul(a, x[i]));
}
