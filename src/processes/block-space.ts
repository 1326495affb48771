import { SkewsolveError } from '../core/errors.js';
import type { LinearMap } from '../core/linear-map.js';
import { add, mul, neg, re, type Scalar } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { Workspace } from '../core/workspace.js';
import { normOf } from '../dense/least-squares.js';

/** Orthonormal vectors, with their images under B. Without a B the two lists are the same. */
export interface Block {
  vectors: Vector[];
  images: Vector[];
}

/** A remainder below this share of a vector is rounding error. */
const dependent = 1e-14;
/** A pass of Gram-Schmidt that leaves less than this share of a vector is repeated. */
const leastShare = 0.1;
/** The same for one vector's squared length, where the length left is inferred and not measured. */
const keptShare = 0.5;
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

  /** A vector with unspecified contents. */
  vector(): Vector {
    return this.workspace.borrow(this.space.length);
  }

  borrow(count: number): Vector[] {
    return Array.from({ length: count }, () => this.vector());
  }

  giveBack(...lists: (readonly Vector[])[]): void {
    for (const vector of new Set(lists.flat())) this.workspace.giveBack(vector);
  }

  /** New random vectors, which are the same in every run. */
  noise(count: number): Vector[] {
    return this.borrow(count).map((vector) => this.fillNoise(vector));
  }

  fillNoise(y: Vector): Vector {
    this.space.noise(y, this.seed);
    this.seed = nextSeed(this.seed);
    return y;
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

  norm(w: Vector): number {
    return this.B ? this.products([], w).length : this.space.norm(w);
  }

  /**
   * Removes from w its part in the orthonormal V, and scales what is left to unit length. Unlike
   * `orthonormalize` it keeps any remainder that it can make orthogonal, however small.
   * `remainder` is its length before that, and 0 if w lay in the span.
   */
  normalizeBeside(V: readonly Vector[], w: Vector): { coefficients: Scalar[]; remainder: number } {
    const coefficients = V.map((): Scalar => 0);
    for (let pass = 0; pass < mostPasses; pass++) {
      const { products, length } = this.products(V, w);
      if (!(length > 0 && length < Infinity)) return { coefficients, remainder: length };
      if (V.length > 0) this.space.accumulate([w], V, [products.map(neg)]);
      for (const [i, product] of products.entries())
        coefficients[i] = add(coefficients[i], product);
      const kept = 1 - (normOf(products) / length) ** 2;
      if (kept < keptShare) continue;
      if (V.length >= this.space.size) break;
      const remainder = length * Math.sqrt(kept);
      this.space.combine(w, 1 / remainder, w);
      return { coefficients, remainder };
    }
    return { coefficients, remainder: 0 };
  }

  /** V*·B·w, and the length of w. */
  products(V: readonly Vector[], w: Vector): { products: Scalar[]; length: number } {
    const { B, space } = this;
    const measure = (image: Vector): { products: Scalar[]; length: number } => {
      const [products] = space.innerProducts([...V, w], [image]);
      const square = re(products.splice(V.length)[0]);
      const isInRange = B !== undefined || (square > 1e-270 && square < Infinity);
      return { products, length: isInRange ? Math.sqrt(Math.max(square, 0)) : space.norm(w) };
    };
    if (!B) return measure(w);
    return this.workspace.lend(space.length, (image) => {
      B.applyInto(w, image, false);
      return measure(image);
    });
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
