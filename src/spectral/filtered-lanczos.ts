import { invalidArgument } from '../core/errors.js';
import { checkInterrupt } from '../core/interrupt.js';
import type { LinearOperator } from '../core/operator.js';
import type { OptionSchema } from '../core/options.js';
import { re } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { Workspace } from '../core/workspace.js';
import {
  identityColumns,
  shiftedQrStep,
  type SymmetricTridiagonal,
  tridiagonalEigenpairs,
} from '../dense/tridiagonal-eigenvalues.js';
import { OrthonormalBasis } from '../processes/orthonormal-basis.js';

export interface FilterSettings {
  /** k, the number of eigenpairs. Default: 3. */
  count?: number;
  /** m, the size that the basis reaches in each cycle. Default: 20, or 2k if that is more. */
  basisSize?: number;
  /** The roots of the filter polynomial. Default: 'exact', the unwanted Ritz values. */
  shifts?: 'exact' | 'chebyshev';
  /** Stop once ‖AV − VΛ‖ is below this share of ‖A‖. Default: 1e-6. */
  tolerance?: number;
  /** Default: 5000. */
  maxCycles?: number;
}

export const filterSchema: OptionSchema<FilterSettings> = {
  count: { type: 'integer', min: 1, max: 500, about: 'number of eigenpairs (3)' },
  basisSize: { type: 'integer', min: 2, max: 1000, about: 'basis size in each cycle (20)' },
  shifts: { type: 'choice', choices: ['exact', 'chebyshev'], about: 'filter roots (exact)' },
  tolerance: { type: 'number', min: 0, about: 'eigenvector residual relative to ‖A‖ (1e-6)' },
  maxCycles: { type: 'integer', min: 1, about: 'most restarts (5000)' },
};

export interface ExtremeEigenpairs {
  /** The most extreme first. */
  values: number[];
  /** Orthonormal. */
  vectors: Float64Array[];
  /** The furthest Ritz value seen at the other end of the spectrum. */
  opposite: number;
  /** ‖AV − VΛ‖₂. */
  residual: number;
  converged: boolean;
  cycles: number;
  products: number;
}

/**
 * The smallest eigenpairs of a Hermitian A, or with `sign` −1 the largest, by the implicitly
 * restarted Lanczos process (Sorensen 1992; Šípek and Zítko 2004, Algorithm 2).
 */
export function filteredEigenpairs(
  A: LinearOperator,
  settings: FilterSettings,
  sign: 1 | -1 = 1,
): ExtremeEigenpairs {
  const { count = 3, shifts = 'exact', tolerance = 1e-6, maxCycles = 5000 } = settings;
  const { basisSize: m = Math.max(20, 2 * count) } = settings;
  if (m <= count) throw invalidArgument('basisSize', m, `more than count, which is ${count}`);
  const k = Math.min(count, A.rows);
  const process = new LanczosFactorization(A, sign);
  let top = -Infinity;

  for (let cycles = 1; ; cycles++) {
    const invariant = process.extend(m, k);
    const { values: ritz } = tridiagonalEigenpairs(process.T);
    top = Math.max(top, ritz.at(-1) ?? 0);
    const size = Math.max(Math.abs(top), Math.abs(ritz.at(0) ?? 0));
    if (!invariant) {
      const [middle, radius] = [(top + ritz[k]) / 2, (top - ritz[k]) / 2];
      const node = (j: number): number => Math.cos(((2 * j + 1) * Math.PI) / (2 * (m - k)));
      const unwanted = ritz.slice(k).reverse();
      const roots =
        shifts === 'exact' ? unwanted : unwanted.map((_, j) => middle + radius * node(j));
      process.filter(roots, k);
    }
    const { residual, products } = process;
    const converged = invariant || residual <= tolerance * size;
    if (!converged && cycles < maxCycles && Number.isFinite(residual)) continue;

    const small = tridiagonalEigenpairs(process.T);
    const values = small.values.slice(0, k).map((value) => sign * value);
    const vectors = process.combinations(small.vectors.slice(0, k)).map((v) => v.slice());
    return { values, vectors, opposite: sign * top, residual, converged, cycles, products };
  }
}

/** sign·A·V = V·T + f·e_lastᵀ, with V orthonormal. */
class LanczosFactorization {
  readonly T: SymmetricTridiagonal = { diagonal: [], beside: [] };
  products = 0;
  /** ‖f‖. */
  residual: number;
  private readonly space: VectorSpace;
  private readonly workspace = new Workspace();
  private basis: OrthonormalBasis;
  private f: Vector;

  constructor(
    private readonly A: LinearOperator,
    private readonly sign: number,
  ) {
    const space = (this.space = A.space(A.field));
    this.basis = new OrthonormalBasis(space);
    this.f = space.noise(this.workspace.borrow(space.length));
    this.residual = space.norm(this.f);
  }

  /** Grows V to m columns. Returns true if it stopped at an invariant subspace of at least k. */
  extend(m: number, k: number): boolean {
    const { space, basis, T } = this;
    for (let j = basis.vectors.length; j < space.size; j++) {
      checkInterrupt();
      if (this.residual === 0 && j >= k) break;
      if (j === m) return false;
      if (j > 0) T.beside[j - 1] = this.residual;
      for (let seed = j + 2; this.residual === 0; seed += m) {
        this.residual = basis.orthogonalize(space.noise(this.f, seed, 48271)).remainder;
      }
      basis.append(this.f, this.residual);
      this.f = this.workspace.borrow(space.length);
      this.A.applyInto(basis.vectors[j], this.f, false);
      this.products++;
      if (this.sign < 0) space.combine(this.f, -1, this.f);
      const { coefficients, remainder } = basis.orthogonalize(this.f);
      T.diagonal[j] = re(coefficients[j]);
      this.residual = remainder;
    }
    return true;
  }

  /** Multiplies the starting vector by the polynomial with these roots, and keeps k columns. */
  filter(roots: readonly number[], k: number): void {
    const { space, T, f } = this;
    const Q = identityColumns(T.diagonal.length);
    for (const root of roots) shiftedQrStep(T, root, Q);
    const V = this.combinations(Q.slice(0, k + 1));
    this.residual = space.combineNorm(f, T.beside[k - 1], V[k], Q[k - 1][Q.length - 1], f);
    [T.diagonal.length, T.beside.length] = [k, k - 1];
    for (const spent of [...this.basis.vectors, V[k]]) this.workspace.giveBack(spent);
    this.basis = new OrthonormalBasis(space);
    for (const v of V.slice(0, k)) this.basis.append(v, 1);
  }

  /** V times each of these columns. */
  combinations(columns: number[][]): Vector[] {
    const W = columns.map(() => this.space.zero(this.workspace.borrow(this.space.length)));
    if (W.length > 0) this.space.accumulate(W, this.basis.vectors, columns);
    return W;
  }
}
