import { conj, type Scalar } from '../core/scalar.js';
import { type Vector, VectorSpace } from '../core/vector-space.js';
import { orthonormalize } from './gram-schmidt.js';
import { GrowingVectors } from './growing-vectors.js';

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
  /** The Krylov space is invariant, and no further step can be taken. */
  exhausted = false;
  private readonly spaces: readonly VectorSpace[];
  private readonly bases: Vector[][] = [[], []];
  /** The blocks of each image. */
  private readonly halves: Vector[][] = [[], []];
  private readonly R: GrowingVectors;
  private readonly w: Vector;

  constructor(
    private readonly setting: TwoLevelSetting,
    start: Vector,
  ) {
    const { space, split } = setting;
    this.spaces = [split, space.size - split].map((size) => new VectorSpace(size, space.field));
    this.R = new GrowingVectors(space.field);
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
    const newest = this.columnOfR(this.R.vectors.length - 1);
    setting.space.accumulate([setting.space.zero(w)], images, [newest]);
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

  /** The coordinates of Arnoldi vector k. */
  columnOfR(k: number): Scalar[] {
    return this.R.gather(this.R.vectors[k], this.directions.length);
  }

  /** R·y, the coordinates of a combination of the Arnoldi vectors before the latest. */
  coordinatesOf(y: Scalar[]): Scalar[] {
    const { R } = this;
    const c = R.space.allocate();
    R.space.accumulate([c], R.vectors.slice(0, y.length), [y]);
    return R.gather(c, this.images.length);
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

    const { R } = this;
    R.reserve(this.directions.length);
    const u = R.scatter(this.inOrder(byBlock));
    const { coefficients, remainder } = orthonormalize(R.space, R.vectors, u);
    this.exhausted = remainder === 0;
    if (!this.exhausted) R.vectors.push(u);
    return [...coefficients, remainder];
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
