import { SkewsolveError } from '../core/errors.js';
import { checkInterrupt } from '../core/interrupt.js';
import type { LinearOperator } from '../core/operator.js';
import { re } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { Workspace } from '../core/workspace.js';
import { symmetricEigenpairs } from '../dense/symmetric-eigenpairs.js';
import { identityColumns, shiftedQrStep } from '../dense/tridiagonal-eigenvalues.js';
import { Arnoldi } from './arnoldi.js';
import { type Setting, standAlone } from './setting.js';

export interface RitzPair {
  value: number;
  /** Of its vector y, in the basis. */
  coordinates: number[];
  /** ‖K·y − value·y‖ by the recurrence, which does not see rounding. */
  residual: number;
}

/** The seed of the next random vector. Its multiplier differs from that of the vectors' entries. */
const nextSeed = (seed: number): number => (48271 * seed) % (2 ** 31 - 1);

/**
 * The Lanczos process for a Hermitian K = sign·A, with every vector orthogonalized in full, so that
 * it can be restarted. It keeps K·V = V·T + v·cᵀ in the complement of the locked vectors, where V and
 * v are orthonormal, and T and the couplings c are real.
 */
export class RestartedLanczos {
  products = 0;
  /** The least and the greatest Ritz value so far. */
  bottom = Infinity;
  top = -Infinity;
  private readonly workspace = new Workspace();
  private readonly setting: Setting;
  private readonly space: VectorSpace;
  /** Its basis is the locked vectors followed by V. */
  private readonly arnoldi: Arnoldi;
  private lockedCount = 0;
  /** Row j of T, up to the diagonal. */
  private rows: number[][] = [];
  private couplings: number[] = [];
  private seed = 1;

  constructor(
    A: LinearOperator,
    private readonly sign: 1 | -1 = 1,
  ) {
    this.setting = standAlone(A, undefined, this.workspace);
    this.space = this.setting.A.space;
    this.arnoldi = new Arnoldi(this.setting, this.setting.vector(), 0);
  }

  /** ‖K‖, from below. */
  get norm(): number {
    return Math.max(0, -this.bottom, this.top);
  }

  /**
   * Grows V to `size` columns, or to all that the space has left, and returns the Ritz pairs in
   * rising order. At an invariant subspace it goes on from a new random vector.
   */
  extend(size: number): RitzPair[] {
    while (this.rows.length < Math.min(size, this.space.size - this.lockedCount)) this.step();
    const pairs = symmetricEigenpairs(this.rows).map(({ value, vector }) => {
      return { value, coordinates: vector, residual: Math.abs(this.couplingOf(vector)) };
    });
    for (const { value } of pairs) {
      [this.bottom, this.top] = [Math.min(this.bottom, value), Math.max(this.top, value)];
    }
    return pairs;
  }

  /** Makes V the vectors of these pairs (Wu and Simon 2000), as `filter` would with the other values. */
  keep(pairs: readonly RitzPair[]): void {
    this.couplings = pairs.map(({ coordinates }) => this.couplingOf(coordinates));
    this.rows = pairs.map(({ value }, j) => [...new Array<number>(j).fill(0), value]);
    this.replaceBasis(this.combinations(pairs.map(({ coordinates }) => coordinates)));
  }

  /**
   * Multiplies the starting vector by the polynomial with these roots, which costs V a column for
   * each (Sorensen 1992). T must be tridiagonal, as it is until `keep` is called.
   */
  filter(roots: readonly number[]): void {
    const { rows, arnoldi } = this;
    const k = rows.length - roots.length;
    const T = {
      diagonal: rows.map((row, j) => row[j]),
      beside: rows.slice(1).map((row, j) => row[j]),
    };
    const Q = identityColumns(rows.length);
    for (const root of roots) shiftedQrStep(T, root, Q);
    const V = this.combinations(Q.slice(0, k + 1));
    this.space.combine(arnoldi.next, T.beside[k - 1], V[k], Q[k - 1][Q.length - 1], arnoldi.next);
    this.workspace.giveBack(V[k]);
    this.replaceBasis(V.slice(0, k));
    arnoldi.redirect();
    this.rows = rows.slice(0, k).map((_, j) => [...endingIn(T.beside[j - 1], j), T.diagonal[j]]);
    this.couplings = endingIn(arnoldi.nextNorm, k);
  }

  /** Sets these pairs' vectors aside for good and returns them. V starts again from a random vector. */
  lock(pairs: readonly RitzPair[]): Vector[] {
    const vectors = this.combinations(pairs.map(({ coordinates }) => coordinates));
    this.replaceBasis(vectors);
    this.lockedCount += vectors.length;
    [this.rows, this.couplings, this.arnoldi.nextNorm] = [[], [], 0];
    return vectors;
  }

  /** The Rayleigh quotient of a unit vector and the norm of its residual, from a product. */
  measure(v: Vector): { value: number; residual: number } {
    return this.workspace.lend(v.length, (w) => {
      this.multiply(w, v);
      const value = re(this.space.dot(v, w));
      return { value, residual: this.space.combineNorm(w, 1, w, -value, v) };
    });
  }

  private step(): void {
    checkInterrupt();
    const { arnoldi, space } = this;
    for (; arnoldi.exhausted; this.seed = nextSeed(this.seed)) {
      space.noise(arnoldi.next, this.seed);
      arnoldi.redirect();
    }
    const column = arnoldi.step((w, v) => {
      this.multiply(w, v);
    });
    if (!Number.isFinite(arnoldi.nextNorm)) {
      throw new SkewsolveError('ERR_NOT_FINITE', 'A product with A was not finite.');
    }
    this.rows.push([...this.couplings, re(column[column.length - 2])]);
    const isWhole = arnoldi.vectors.length === space.size;
    this.couplings = endingIn(isWhole ? 0 : arnoldi.nextNorm, this.rows.length);
  }

  private multiply(w: Vector, v: Vector): void {
    this.products++;
    this.setting.A.update(w, this.sign, v, 0, w);
  }

  private couplingOf(coordinates: readonly number[]): number {
    return this.couplings.reduce((sum, coupling, i) => sum + coupling * coordinates[i], 0);
  }

  /** V times each of these columns. */
  private combinations(columns: number[][]): Vector[] {
    const W = columns.map(() => this.space.zero(this.setting.vector()));
    const V = this.arnoldi.vectors.slice(this.lockedCount);
    if (W.length > 0) this.space.accumulate(W, V, columns);
    return W;
  }

  private replaceBasis(vectors: readonly Vector[]): void {
    for (const old of this.arnoldi.replace(this.lockedCount, vectors)) this.workspace.giveBack(old);
  }
}

/** `length` numbers, all zero but the last. */
function endingIn(last: number, length: number): number[] {
  return Array.from({ length }, (_, i) => (i === length - 1 ? last : 0));
}
