import { abs, add, conj, mul, neg, type Scalar, sub } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';

/** A remainder below this share of a vector has lost enough digits to need a second pass. */
const severeCancellation = 1e-3;

/**
 * A growing orthonormal basis, at two passes over it for each new vector. Classical Gram-Schmidt
 * lets errors compound; here the first pass also measures E = V*V − I and the coefficients become
 * (I − E)V*w, so they do not (after Świrydowicz, Langou, Ananthan, Yang and Thomas 2021).
 */
export class OrthonormalBasis {
  readonly vectors: Vector[] = [];
  /** Column j holds v_i*v_j for i < j. */
  private readonly errors: Scalar[][] = [];

  constructor(private readonly space: VectorSpace) {}

  /** Adds w/norm, scaling w in place. Call orthogonalize(w) first, unless the basis is empty. */
  append(w: Vector, norm: number): void {
    this.vectors.push(this.space.combine(w, 1 / norm, w));
  }

  /** Removes and returns the vectors from position `count` on. */
  truncate(count: number): Vector[] {
    this.errors.splice(count);
    return this.vectors.splice(count);
  }

  /** Removes from w its part in the basis. Returns that part's coefficients and the norm left. */
  orthogonalize(w: Vector): { coefficients: Scalar[]; remainder: number } {
    const first = this.project(w);
    const removed = first.coefficients.reduce<number>((most, h) => Math.max(most, abs(h)), 0);
    if (!(first.remainder < severeCancellation * removed)) return first;
    const { coefficients, remainder } = this.project(w);
    return {
      coefficients: coefficients.map((h, i) => add(h, first.coefficients[i])),
      // If the second pass also cancels nearly all, what was left was rounding: w lay in the span.
      remainder: remainder < severeCancellation * first.remainder ? 0 : remainder,
    };
  }

  private project(w: Vector): { coefficients: Scalar[]; remainder: number } {
    const { vectors, errors, space } = this;
    const unmeasured = vectors.slice(errors.length);
    const [products, ...gram] = space.innerProducts(vectors, [w, ...unmeasured]);
    for (const column of gram) errors.push(column.slice(0, errors.length));

    const h = [...products];
    for (let j = 1; j < errors.length; j++) {
      const column = errors[j];
      let sum: Scalar = 0;
      for (let i = 0; i < j; i++) {
        h[i] = sub(h[i], mul(column[i], products[j]));
        sum = add(sum, mul(conj(column[i]), products[i]));
      }
      h[j] = sub(h[j], sum);
    }
    return { coefficients: h, remainder: space.accumulateNorm(w, vectors, h.map(neg)) };
  }
}
