import { abs, type Field, readScalar, type Scalar, widthOf, writeScalar } from '../core/scalar.js';
import { vectorKernels } from '../native/vectors.js';

/** Minimizes ‖βe₁ − Hy‖ as the Hessenberg matrix H grows by a column; see kernels/givens.hpp. */
export class HessenbergQr {
  columns = 0;
  /** The largest entry of H. */
  largest = 0;
  /** The least-squares residual over the first 0, 1, 2, … columns. */
  private readonly residuals: number[];
  private R: Float64Array = new Float64Array(0);
  private rotations: Float64Array = new Float64Array(0);
  private rhs: Float64Array;

  constructor(
    private readonly field: Field,
    beta: Scalar,
  ) {
    this.rhs = new Float64Array(widthOf(field));
    writeScalar(this.rhs, 0, field, beta);
    this.residuals = [abs(beta)];
  }

  /** Takes column k of H, with its k + 2 entries, and returns the least-squares residual. */
  push(column: readonly Scalar[]): number {
    const { field } = this;
    const k = this.columns++;
    if (this.rhs.length < (k + 2) * widthOf(field)) this.makeRoom(Math.max(32, 2 * k));
    for (let i = 0; i < k + 2; i++) writeScalar(this.R, (k * (k + 1)) / 2 + i, field, column[i]);
    vectorKernels.appendHessenbergColumn(field === 'complex', k, this.R, this.rotations, this.rhs);
    for (const entry of column) this.largest = Math.max(this.largest, abs(entry));
    return (this.residuals[k + 1] = abs(readScalar(this.rhs, k + 1, field)));
  }

  /** The modulus of R's newest diagonal entry, which vanishes when H loses rank. */
  get lastPivot(): number {
    return abs(readScalar(this.R, (this.columns * (this.columns + 1)) / 2 - 1, this.field));
  }

  /** c of the newest rotation. The Galerkin residual is the least-squares one divided by it. */
  get lastCosine(): number {
    return abs(readScalar(this.rotations, 2 * (this.columns - 1), this.field));
  }

  /** The minimizer over the first `order` columns. */
  solve(order = this.columns): Scalar[] {
    return this.backSubstitute(this.rhs.slice(0, order * widthOf(this.field)), order);
  }

  /**
   * The same, but over fewer columns where the last ones gain less than they lose to rounding, of
   * about ε·‖H‖·‖y‖. That happens as H nears rank deficiency (Brown and Walker 1997).
   */
  solveStably(order = this.columns): Scalar[] {
    const rounding = (y: Scalar[]): number =>
      100 * Number.EPSILON * y.reduce<number>((sum, entry) => sum + this.largest * abs(entry), 0);
    const bound = (y: Scalar[]): number => this.residuals[y.length] + rounding(y);
    let best = this.solve(order);
    if (rounding(best) < 1e-9 * this.residuals[0]) return best;
    for (let k = order - 1; k > 0 && this.residuals[k] < bound(best); k--) {
      const y = this.solve(k);
      if (bound(y) < bound(best)) best = y;
    }
    return best;
  }

  /** The solution of the square system Hy = βe₁; lastCosine must not be 0. */
  solveGalerkin(): Scalar[] {
    const width = widthOf(this.field);
    const y = this.rhs.slice(0, this.columns * width);
    // Undoing the last rotation divides R's last pivot by 1/c and multiplies this entry by 1/c.
    for (let i = y.length - width; i < y.length; i++) y[i] /= this.lastCosine ** 2;
    return this.backSubstitute(y, this.columns);
  }

  private backSubstitute(y: Float64Array, order: number): Scalar[] {
    vectorKernels.solvePackedUpper(this.field === 'complex', order, this.R, y);
    return Array.from({ length: order }, (_, i) => readScalar(y, i, this.field));
  }

  private makeRoom(columns: number): void {
    const grown = (old: Float64Array, scalars: number): Float64Array => {
      const array = new Float64Array(scalars * widthOf(this.field));
      array.set(old);
      return array;
    };
    this.R = grown(this.R, (columns * (columns + 1)) / 2 + 1);
    this.rotations = grown(this.rotations, 2 * columns);
    this.rhs = grown(this.rhs, columns + 1);
  }
}
