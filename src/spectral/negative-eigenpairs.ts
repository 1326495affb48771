// All the negative eigenpairs of a Hermitian matrix, by thick-restart Lanczos (Wu and Simon 2000).
import { EigenvalueDecomposition } from 'ml-matrix';
import { SkewsolveError } from '../core/errors.js';
import { checkInterrupt } from '../core/interrupt.js';
import type { LinearOperator } from '../core/operator.js';
import { re, unitScale } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { Workspace } from '../core/workspace.js';
import { orthonormalize } from '../processes/gram-schmidt.js';

export interface Eigenpairs {
  /** Rising. */
  values: Float64Array;
  /** Orthonormal, in A's field. */
  vectors: Float64Array[];
}

export interface EigenpairLimits {
  /** A pair has converged when ‖Av − θv‖ ≤ eigenpairTolerance·|θ|. Default: 1e-4. */
  eigenpairTolerance?: number;
  /** A matrix with more negative eigenvalues is refused. Default: 100. */
  maxEigenpairs?: number;
  /** The products with A that the search may take. Default: 100,000. */
  maxEigenpairProducts?: number;
}

const basisSize = 60;
/** An eigenvalue below this share of ‖A‖ cannot be told from zero. */
const rounding = 100 * Number.EPSILON;

/**
 * One starting vector reaches only one copy of a repeated eigenvalue, so the sweeps go on from new
 * ones until a sweep finds nothing. That is strong evidence that none is missing, but no proof.
 */
export function findNegativeEigenpairs(
  A: LinearOperator,
  limits: EigenpairLimits,
): Eigenpairs & { products: number } {
  const search = new Search(A, limits);
  while (search.sweep() > 0);
  const found = search.locked.toSorted((p, q) => p.value - q.value);
  return {
    values: Float64Array.from(found, ({ value }) => value),
    vectors: found.map(({ vector }) => vector.slice()),
    products: search.products,
  };
}

interface RitzPair {
  value: number;
  /** In the basis. */
  coordinates: number[];
}

class Search {
  readonly locked: { value: number; vector: Vector }[] = [];
  products = 0;
  private readonly space: VectorSpace;
  private readonly workspace = new Workspace();
  /** The largest entry of any projection so far. */
  private largest = 0;
  private seeds = 0;

  constructor(
    private readonly A: LinearOperator,
    private readonly limits: EigenpairLimits,
  ) {
    this.space = A.space(A.field);
  }

  /** Locks negative pairs from the bottom until a positive one converges. Returns how many. */
  sweep(): number {
    const { eigenpairTolerance = 1e-4 } = this.limits;
    const before = this.locked.length;
    let basis: Vector[] = [];
    /** Row j holds the entries 0 … j of the projection of A. */
    let rows: number[][] = [];
    let next: Vector | undefined;
    while (this.locked.length < this.space.size) {
      let beta = 0;
      while (basis.length < Math.min(basisSize, this.space.size - this.locked.length)) {
        basis.push(next ?? this.newDirection(basis));
        ({ next, beta } = this.step(basis, rows));
      }
      const pairs = ritzPairs(rows, unitScale(this.largest));
      const floor = rounding * this.largest;
      const converged = ({ value, coordinates }: RitzPair): boolean =>
        beta * Math.abs(coordinates[basis.length - 1]) <=
        Math.max(eigenpairTolerance * Math.abs(value), floor);
      const stop = pairs.findIndex((pair) => !(pair.value < -floor && converged(pair)));
      const found = stop < 0 ? pairs.length : stop;
      const finished = stop >= 0 && converged(pairs[stop]);

      const kept = pairs.slice(0, finished ? found : found + basisSize / 2);
      const vectors = this.combinations(basis, kept);
      for (const [k, vector] of vectors.slice(0, found).entries()) this.lock(kept[k].value, vector);
      if (finished) break;
      basis = vectors.slice(found);
      rows = kept.slice(found).map(({ value }, j) => [...new Array<number>(j).fill(0), value]);
    }
    return this.locked.length - before;
  }

  /** Adds the newest basis vector's row to the projection, and finds the vector after it. */
  private step(basis: Vector[], rows: number[][]): { next: Vector | undefined; beta: number } {
    const { maxEigenpairProducts = 100_000 } = this.limits;
    if (++this.products > maxEigenpairProducts) {
      throw limitError(
        `The negative eigenpairs were not found in ${maxEigenpairProducts} products`,
      );
    }
    checkInterrupt();
    const w = this.workspace.borrow(this.space.length);
    this.A.applyInto(basis[basis.length - 1], w, false);
    const { coefficients, remainder } = orthonormalize(this.space, this.spanned(basis), w);
    const row = coefficients.slice(this.locked.length).map(re);
    rows.push(row);
    this.largest = Math.max(this.largest, remainder, ...row.map(Math.abs));
    if (!Number.isFinite(this.largest)) {
      throw new SkewsolveError('ERR_NOT_FINITE', 'A product with A was not finite.');
    }
    if (remainder === 0) this.workspace.giveBack(w);
    return { next: remainder > 0 ? w : undefined, beta: remainder };
  }

  private newDirection(basis: Vector[]): Vector {
    const w = this.workspace.borrow(this.space.length);
    do this.space.noise(w, 12345 * ++this.seeds);
    while (orthonormalize(this.space, this.spanned(basis), w).remainder === 0);
    return w;
  }

  private spanned(basis: Vector[]): Vector[] {
    return [...this.locked.map(({ vector }) => vector), ...basis];
  }

  /** The Ritz vectors. It gives up the basis. */
  private combinations(basis: Vector[], pairs: RitzPair[]): Vector[] {
    const vectors = pairs.map(() => this.space.zero(this.workspace.borrow(this.space.length)));
    const columns = pairs.map(({ coordinates }) => coordinates);
    if (pairs.length > 0) this.space.accumulate(vectors, basis, columns);
    for (const vector of basis) this.workspace.giveBack(vector);
    return vectors;
  }

  private lock(value: number, vector: Vector): void {
    const { maxEigenpairs = 100 } = this.limits;
    if (this.locked.push({ value, vector }) <= maxEigenpairs) return;
    throw limitError(`A has more than ${maxEigenpairs} negative eigenvalues`);
  }
}

/** In rising order. `scale` brings the entries near 1. */
function ritzPairs(rows: number[][], scale: number): RitzPair[] {
  const full = rows.map((_, i) => rows.map((_, j) => scale * (j <= i ? rows[i][j] : rows[j][i])));
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(full, {
    assumeSymmetric: true,
  });
  return realEigenvalues
    .map((value, j) => ({ value: value / scale, coordinates: eigenvectorMatrix.getColumn(j) }))
    .sort((p, q) => p.value - q.value);
}

function limitError(what: string): SkewsolveError {
  const advice = "Raise maxEigenpairs or maxEigenpairProducts, or solve by 'minres' or 'ldl'.";
  return new SkewsolveError('ERR_SIZE_LIMIT', `${what}. ${advice}`);
}
