import { checkInterrupt } from '../core/interrupt.js';
import type { LinearMap } from '../core/linear-map.js';
import { abs, add, conj, mul, re, type Scalar } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { projectedEigenpairs } from '../dense/hermitian-eigenpairs.js';
import { identityColumns, shiftedQrStep } from '../dense/tridiagonal-eigenvalues.js';
import type { Block, BlockSpace } from './block-space.js';

export interface RitzPair {
  value: number;
  /** Of its vector y, in the basis. */
  coordinates: Scalar[];
  /** ‖K·y − value·y‖ by the recurrence, which does not see rounding. */
  residual: number;
}

export interface LanczosSettings {
  /** K is the map times this. Default: 1. */
  sign?: 1 | -1;
  /** How many vectors a step multiplies, and so the most copies of an eigenvalue in reach. Default: 1. */
  blockSize?: number;
  /** Orthonormal vectors to stay clear of. They remain the caller's. */
  locked?: readonly Vector[];
  /** Random vectors are first multiplied by K, which rids them of what a singular B cannot see. */
  startsInRange?: boolean;
}

/**
 * The block Lanczos process for a K that is self-adjoint in the inner product of `blocks`, with
 * every vector orthogonalized in full, so that it can be restarted. It keeps K·V = V·T + Q·C in the
 * complement of the locked vectors, where [V Q] is orthonormal.
 */
export class RestartedLanczos implements Disposable {
  products = 0;
  /** The least and the greatest Ritz value so far. */
  bottom = Infinity;
  top = -Infinity;
  /** V spans all that is left of the space, so every Ritz pair is an eigenpair. */
  isExhausted = false;
  private readonly locked: Vector[];
  private V: Vector[] = [];
  private Q: Block = { vectors: [], images: [] };
  /** Column j of T, down to the diagonal. */
  private columns: Scalar[][] = [];
  /** The rows of C, which is zero before column `firstCoupled`. */
  private couplings: Scalar[][] = [];
  private firstCoupled = 0;

  constructor(
    private readonly map: LinearMap,
    private readonly blocks: BlockSpace,
    private readonly settings: LanczosSettings = {},
  ) {
    this.locked = [...(settings.locked ?? [])];
  }

  /** ‖K‖, from below. */
  get norm(): number {
    return Math.max(0, -this.bottom, this.top);
  }

  /** The columns of V. */
  get size(): number {
    return this.V.length;
  }

  /** Moves Q into V. Where the Krylov space is invariant, it goes on from new random vectors. */
  step(): void {
    checkInterrupt();
    this.replenish();
    const { blocks, V, firstCoupled } = this;
    const { vectors: Q, images } = this.Q;
    if (Q.length === 0) {
      this.isExhausted = true;
      return;
    }
    const W = this.multiply(Q);
    const diagonal = blocks.space.innerProducts(images, W);
    const columns = this.couplings.map((row, j) => [...row.map(conj), ...diagonal[j]]);
    this.firstCoupled = V.length;
    V.push(...blocks.withoutImages(this.Q));
    this.columns.push(...columns);
    // The recurrence removes nearly everything, so that one pass over all of V is mostly enough.
    const recent = columns.map((column) => column.slice(firstCoupled));
    blocks.subtract(W, V.slice(firstCoupled), recent);
    const { factor, ...next } = blocks.orthonormalize([...this.locked, ...V], W);
    this.Q = next;
    this.couplings = next.vectors.map((_, i) => [
      ...zeros(this.firstCoupled),
      ...factor.map((column) => column[i]),
    ]);
  }

  /** In rising order. */
  ritzPairs(): RitzPair[] {
    return projectedEigenpairs(this.blocks.space.field, this.columns).map((pair) => {
      [this.bottom, this.top] = [Math.min(this.bottom, pair.value), Math.max(this.top, pair.value)];
      const parts = this.couplings.map((row) => abs(sumOfProducts(row, pair.coordinates)));
      return { ...pair, residual: Math.hypot(...parts) };
    });
  }

  /** Grows V to `size` columns, or to all that the space has left, and returns the Ritz pairs. */
  extend(size: number): RitzPair[] {
    while (this.size < size && !this.isExhausted) this.step();
    return this.ritzPairs();
  }

  /** New copies of these pairs' vectors. */
  vectorsOf(pairs: readonly RitzPair[]): Vector[] {
    const columns = pairs.map(({ coordinates }) => coordinates);
    return this.blocks.combinations(this.V, columns);
  }

  /** Makes V the vectors of these pairs (Wu and Simon 2000), as `filter` would with the other values. */
  keep(pairs: readonly RitzPair[]): void {
    this.couplings = this.couplings.map((row) =>
      pairs.map(({ coordinates }) => sumOfProducts(row, coordinates)),
    );
    this.columns = pairs.map(({ value }, j) => [...zeros(j), value]);
    this.replaceBasis(this.vectorsOf(pairs));
  }

  /**
   * Multiplies the starting vector by the polynomial with these roots, which costs V a column for
   * each (Sorensen 1992). T must be tridiagonal, as it is with blocks of one until `keep` is called.
   */
  filter(roots: readonly number[]): void {
    const { columns, blocks } = this;
    const k = columns.length - roots.length;
    const T = {
      diagonal: columns.map((column, j) => re(column[j])),
      beside: columns.slice(1).map((column, j) => re(column[j])),
    };
    const Z = identityColumns(columns.length);
    for (const root of roots) shiftedQrStep(T, root, Z);
    const V = blocks.combinations(this.V, Z.slice(0, k + 1));
    const [w] = V.splice(k);
    const [q = w] = this.Q.vectors;
    const coupling = sumOfProducts(this.couplings.at(0) ?? [], Z[k - 1]);
    blocks.space.combine(w, T.beside[k - 1], w, coupling, q);
    this.dropNext();
    this.replaceBasis(V);
    const { factor, ...next } = blocks.orthonormalize([...this.locked, ...V], [w]);
    this.Q = next;
    this.couplings = factor[0].map((length) => [...zeros(k - 1), length]);
    this.columns = V.map((_, j) => [...zeros(j - 1), T.beside[j - 1], T.diagonal[j]].slice(-j - 1));
  }

  /** Sets these pairs' vectors aside for good and returns them. V starts again from random vectors. */
  lock(pairs: readonly RitzPair[]): Vector[] {
    const vectors = this.vectorsOf(pairs);
    this.locked.push(...vectors);
    this[Symbol.dispose]();
    return vectors;
  }

  /** The Rayleigh quotient of a unit vector and the 2-norm of its residual, from a product. */
  measure(v: Vector): { value: number; residual: number } {
    const { space } = this.blocks;
    const [w] = this.multiply([v]);
    const value = re(space.dot(v, w));
    const residual = space.combineNorm(w, 1, w, -value, v);
    this.blocks.giveBack([w]);
    return { value, residual };
  }

  /** Gives back V and Q. */
  [Symbol.dispose](): void {
    this.replaceBasis([]);
    this.dropNext();
    this.columns = [];
  }

  private replenish(): void {
    const { blocks, Q, settings } = this;
    const lacking = (settings.blockSize ?? 1) - Q.vectors.length;
    if (lacking === 0) return;
    const known = [...this.locked, ...this.V, ...Q.vectors];
    let fresh = blocks.orthonormalize(known, blocks.noise(lacking));
    if (settings.startsInRange) {
      const noise = blocks.withoutImages(fresh);
      fresh = blocks.orthonormalize(known, this.multiply(noise));
      blocks.giveBack(noise);
    }
    this.Q = { vectors: [...Q.vectors, ...fresh.vectors], images: [...Q.images, ...fresh.images] };
    this.couplings.push(...fresh.vectors.map(() => zeros(this.size)));
  }

  private multiply(X: readonly Vector[]): Vector[] {
    const { blocks } = this;
    this.products += X.length;
    const Y = blocks.times(this.map, X);
    if (this.settings.sign === -1) for (const y of Y) blocks.space.combine(y, -1, y);
    return Y;
  }

  private dropNext(): void {
    this.blocks.giveBack(this.Q.vectors, this.Q.images);
    [this.Q, this.couplings] = [{ vectors: [], images: [] }, []];
  }

  private replaceBasis(vectors: Vector[]): void {
    this.blocks.giveBack(this.V);
    [this.V, this.firstCoupled, this.isExhausted] = [vectors, 0, false];
  }
}

function zeros(length: number): Scalar[] {
  return new Array<Scalar>(Math.max(length, 0)).fill(0);
}

function sumOfProducts(row: readonly Scalar[], column: readonly Scalar[]): Scalar {
  return row.reduce<Scalar>((sum, entry, i) => add(sum, mul(entry, column[i])), 0);
}
