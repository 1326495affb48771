import type { LinearOperator } from '../../core/operator.js';
import { abs, type Field, neg, type Scalar } from '../../core/scalar.js';
import type { Vector, VectorSpace } from '../../core/vector-space.js';
import { vectorKernels } from '../../native/vectors.js';

export interface Residual {
  /** ‖A·x − λ·M·x‖. */
  norm: number;
  /** |λ|·‖M·x‖, to which the tolerance refers. */
  scale: number;
  /** The norm that rounding errors alone may leave. */
  rounding: number;
}

const roundingUnits = 100 * Number.EPSILON;
/** Rows that x hardly touches, such as those of a penalty, count as at most this much larger. */
const mostUntouched = 1e4;
const powerSteps = 4;

/** Measures pairs against A and M as the caller gave them. */
export class ResidualGauge {
  private readonly space: VectorSpace;
  private readonly Ax: Vector;
  private readonly Mx: Vector;
  private readonly norms = new Map<LinearOperator, number>();

  /** `field` is that of the vectors. */
  constructor(
    private readonly A: LinearOperator,
    private readonly M: LinearOperator | undefined,
    field: Field,
  ) {
    this.space = A.space(field);
    [this.Ax, this.Mx] = [this.space.allocate(), this.space.allocate()];
  }

  measure(value: Scalar, x: Vector): Residual {
    const { A, M, space, Ax } = this;
    const Mx = M ? this.Mx : x;
    A.applyInto(x, Ax, false);
    M?.applyInto(x, Mx, false);
    const scale = abs(value) * space.norm(Mx);
    const norm = space.combineNorm(Ax, 1, Ax, neg(value), Mx);
    return { norm, scale, rounding: this.rounding(value, x) };
  }

  rounding(value: Scalar, x: Vector): number {
    const { A, M, space } = this;
    const massTerms = M ? this.sizeOfTerms(M, x) : space.norm(x);
    return roundingUnits * (this.sizeOfTerms(A, x) + abs(value) * massTerms);
  }

  /** About ‖B‖·‖x‖. */
  private sizeOfTerms(B: LinearOperator, x: Vector): number {
    const { space } = this;
    const length = space.norm(x);
    if (!B.rowSummary) return this.normOf(B) * length;
    const { least, largest } = B.rowSummary;
    if (largest <= mostUntouched * least) return largest * length;
    const real = B.space('real');
    const [moduli, terms] = [this.Ax, this.Mx].map((v) => v.subarray(0, real.length));
    vectorKernels.magnitudePower(space.field, x, this.Mx, 1);
    if (space.field === 'real') real.copy(moduli, this.Mx);
    else vectorKernels.copyPart(this.Mx, 0, moduli, false);
    const touched = Math.max(real.norm(B.applyModuli(moduli, terms, false)), least * length);
    return Math.min(largest * length, mostUntouched * touched);
  }

  /** ‖B‖ from below, by the power method. */
  private normOf(B: LinearOperator): number {
    let norm = this.norms.get(B);
    if (norm !== undefined) return norm;
    const { space, Ax: v, Mx: image } = this;
    let length = space.norm(space.noise(image));
    norm = 0;
    for (let step = 0; step < powerSteps && length > 0; step++) {
      B.applyInto(space.combine(v, 1 / length, image), image, false);
      length = space.norm(image);
      norm = Math.max(norm, length);
    }
    this.norms.set(B, norm);
    return norm;
  }
}

export function isAccurate({ norm, scale, rounding }: Residual, tolerance: number): boolean {
  return norm <= Math.max(tolerance * scale, rounding) && norm < Infinity;
}
