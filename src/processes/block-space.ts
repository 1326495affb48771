import { SkewsolveError } from '../core/errors.js';
import type { LinearMap } from '../core/linear-map.js';
import { add, mul, neg, re, type Scalar } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { Workspace } from '../core/workspace.js';

/** Orthonormal vectors, with their images under B. Without a B the two lists are the same. */
export interface Block {
  vectors: Vector[];
  images: Vector[];
}

/** A remainder below this share of a vector is rounding error. */
const dependent = 1e-14;
/** A pass of Gram-Schmidt that leaves less than this share of a vector is repeated. */
const leastShare = 0.1;
const mostPasses = 4;

/** The seed of the next random vector. Its multiplier differs from that of the vectors' entries. */
const nextSeed = (seed: number): number => (48271 * seed) % (2 ** 31 - 1);

/** Lists of vectors under the inner product x*·B·y, where B is positive semidefinite or absent. */
export class BlockSpace implements Disposable {
  private readonly workspace = new Workspace();
  private seed = 1;

  constructor(
    readonly space: VectorSpace,
    readonly B?: LinearMap,
  ) {}

  /** Vectors with unspecified contents. */
  borrow(count: number): Vector[] {
    return Array.from({ length: count }, () => this.workspace.borrow(this.space.length));
  }

  giveBack(...lists: (readonly Vector[])[]): void {
    for (const vector of new Set(lists.flat())) this.workspace.giveBack(vector);
  }

  /** New random vectors, which are the same in every run. */
  noise(count: number): Vector[] {
    const vectors = this.borrow(count);
    for (const vector of vectors) {
      this.space.noise(vector, this.seed);
      this.seed = nextSeed(this.seed);
    }
    return vectors;
  }

  /** K·X, in new vectors. */
  times(K: LinearMap, X: readonly Vector[]): Vector[] {
    const Y = this.borrow(X.length);
    if (X.length > 0) K.applyManyInto(X, Y, false);
    return Y;
  }

  /** V times each of these columns, in new vectors. */
  combinations(V: readonly Vector[], columns: readonly Scalar[][]): Vector[] {
    const W = this.borrow(columns.length).map((w) => this.space.zero(w));
    if (W.length > 0) this.space.accumulate(W, V, columns);
    return W;
  }

  /** W[j] −= V·columns[j]. */
  subtract(W: readonly Vector[], V: readonly Vector[], columns: readonly Scalar[][]): void {
    const negated = columns.map((column) => column.map(neg));
    this.space.accumulate(W, V, negated);
  }

  /**
   * Takes over W, and makes it orthonormal and orthogonal to the orthonormal V, by classical
   * Gram-Schmidt repeated as needed. Dependent vectors are dropped. What was left of W[j] beside V
   * is vectors·factor[j].
   */
  orthonormalize(V: readonly Vector[], W: Vector[]): Block & { factor: Scalar[][] } {
    const { space, B } = this;
    const images = B ? this.times(B, W) : W;
    const originals = W.map((w, j) => this.lengthOf(w, images[j]));
    let lengths = originals;
    let live = W.map((_, j) => j);
    let factor = W.map((_, j) => W.map((_w, i): Scalar => Number(i === j)));
    const pick = <T>(list: readonly T[]): T[] => live.map((j) => list[j]);

    for (let pass = 0, isClean = false; pass < mostPasses && !isClean && live.length > 0; pass++) {
      if (B && pass > 0) B.applyManyInto(pick(W), pick(images), false);
      if (V.length > 0) {
        this.subtract(pick(W), V, space.innerProducts(V, pick(images)));
        B?.applyManyInto(pick(W), pick(images), false);
      }
      const triangle = W.map(() => W.map((): Scalar => 0));
      const candidates = live;
      [live, isClean] = [[], true];
      for (const j of candidates) {
        const { products, length } = this.project(pick(W), pick(images), W[j], images[j]);
        for (const [k, i] of live.entries()) triangle[j][i] = products[k];
        const isSpare = V.length + live.length >= space.size;
        if (isSpare || length * re(factor[j][j]) <= dependent * originals[j]) continue;
        for (const v of new Set([W[j], images[j]])) space.combine(v, 1 / length, v);
        triangle[j][j] = length;
        isClean &&= length >= leastShare * lengths[j];
        live.push(j);
      }
      factor = factor.map((column) => timesColumn(triangle, column));
      lengths = W.map(() => 1);
    }
    this.giveBack(...[W, images].map((list) => list.filter((_, j) => !live.includes(j))));
    return { vectors: pick(W), images: pick(images), factor: factor.map(pick) };
  }

  /** The vectors of a block that outlive it. */
  withoutImages({ vectors, images }: Block): Vector[] {
    if (this.B) this.giveBack(images);
    return vectors;
  }

  [Symbol.dispose](): void {
    this.workspace.clear();
  }

  private project(
    V: Vector[],
    images: Vector[],
    w: Vector,
    image: Vector,
  ): { products: Scalar[]; length: number } {
    if (V.length === 0) return { products: [], length: this.lengthOf(w, image) };
    const [products] = this.space.innerProducts(V, [image]);
    const length = this.space.accumulateNorm(w, V, products.map(neg));
    if (!this.B) return { products, length };
    this.subtract([image], images, [products]);
    return { products, length: this.lengthOf(w, image) };
  }

  private lengthOf(w: Vector, image: Vector): number {
    const { space } = this;
    const length = this.B ? Math.sqrt(Math.max(0, re(space.dot(w, image)))) : space.norm(w);
    if (Number.isFinite(length)) return length;
    throw new SkewsolveError('ERR_NOT_FINITE', 'A product with A was not finite.');
  }
}

/** The square matrix with these columns, times a column. */
function timesColumn(columns: readonly Scalar[][], weights: readonly Scalar[]): Scalar[] {
  return weights.map((_, i) =>
    weights.reduce<Scalar>((sum, weight, j) => add(sum, mul(columns[j][i], weight)), 0),
  );
}
