import { Flag, registers, Slot, vectorKernels } from '../native/vectors.js';
import { withSharing } from './interrupt.js';
import { portable } from './portable.js';
import {
  complex,
  type Field,
  im,
  isZero,
  re,
  readScalar,
  type Scalar,
  unitScale,
  widthOf,
  writeScalar,
} from './scalar.js';

/** Methods never index a vector; they hand it to its space. */
export type Vector = Float64Array;

/** Up to four terms, a·x + b·y + …. A vector whose coefficient is zero is not read. */
export type Terms =
  | [a: Scalar, x: Vector]
  | [a: Scalar, x: Vector, b: Scalar, y: Vector]
  | [a: Scalar, x: Vector, b: Scalar, y: Vector, c: Scalar, z: Vector]
  | [a: Scalar, x: Vector, b: Scalar, y: Vector, c: Scalar, z: Vector, d: Scalar, w: Vector];

/** iterate += step·direction. */
export interface Move {
  iterate: Vector;
  step: Scalar;
  direction: Vector;
}

const stepCoefficient = 4;

export function setCoefficient(k: number, value: Scalar): void {
  registers[Slot.coefficients + 2 * k] = re(value);
  registers[Slot.coefficients + 2 * k + 1] = im(value);
}

/**
 * Everything that a method does to vectors. Each operation is one pass over memory. The output
 * comes first, and may also be one of the terms.
 */
export class VectorSpace {
  static {
    portable(this, 'VectorSpace');
  }

  /** How many numbers a vector holds in this process. */
  readonly length: number;
  private readonly fieldFlag: number;

  /** `size` is the dimension, of which this process holds `localSize` entries from `offset` on. */
  constructor(
    readonly size: number,
    readonly field: Field,
    localSize = size,
    readonly offset = 0,
  ) {
    this.length = localSize * widthOf(field);
    this.fieldFlag = field === 'complex' ? Flag.complex : 0;
  }

  /** The same vectors under the inner product Re(x*y), with real scalars only. */
  asReal(): VectorSpace {
    return this.field === 'real' ? this : new VectorSpace(2 * this.size, 'real');
  }

  /** A new zero vector. Inside a solve, take vectors from the Run instead. */
  allocate(): Vector {
    return new Float64Array(this.length);
  }

  zero(y: Vector): Vector {
    return y.fill(0);
  }

  copy(y: Vector, x: Vector): Vector {
    if (y !== x) y.set(x);
    return y;
  }

  /** y = conj(x). */
  conjugate(y: Vector, x: Vector): Vector {
    if (this.field === 'real') return this.copy(y, x);
    vectorKernels.conjugate(x, y);
    return y;
  }

  /** Fills y with reproducible numbers in (−½, ½), from Lehmer's generator. */
  noise(y: Vector, seed = 1, multiplier = 16807): Vector {
    vectorKernels.fillNoise(y, seed, multiplier, this.offset * widthOf(this.field));
    return y;
  }

  /** y = a·x + b·y + … */
  combine(y: Vector, ...terms: Terms): Vector {
    this.fuse(0, y, undefined, undefined, terms);
    return y;
  }

  /** y = a·x + …, and returns ‖y‖. */
  combineNorm(y: Vector, ...terms: Terms): number {
    this.fuse(Flag.reduce, y, undefined, undefined, terms);
    this.collect();
    return this.measuredNorm(y);
  }

  /** y = a·x + …, and returns w*y. measuredNorm(y) then costs nothing. */
  combineDot(w: Vector, y: Vector, ...terms: Terms): Scalar {
    this.fuse(Flag.reduce, y, w, undefined, terms);
    return this.collect();
  }

  /** direction = a·x + …, then iterate += step·direction. */
  turnAndStep({ iterate, step, direction }: Move, ...terms: Terms): void {
    setCoefficient(stepCoefficient, step);
    this.fuse(0, direction, undefined, iterate, terms);
  }

  /** iterate += step·direction, then direction = a·x + … */
  stepAndTurn({ iterate, step, direction }: Move, ...terms: Terms): void {
    setCoefficient(stepCoefficient, step);
    this.fuse(Flag.stepFirst, direction, undefined, iterate, terms);
  }

  /** x*y, conjugating x. measuredNorm(y) then costs nothing. */
  dot(x: Vector, y: Vector): Scalar {
    return this.measure(0, y, x);
  }

  /** xᵀy, with no conjugate. */
  dotBilinear(x: Vector, y: Vector): Scalar {
    return this.measure(Flag.bilinear, y, x);
  }

  norm(y: Vector): number {
    this.measure(0, y, undefined);
    return this.measuredNorm(y);
  }

  /**
   * ‖y‖, from the sum of squares that the last kernel left in the registers. Call it straight after
   * an operation that measures y. If that sum overflowed or underflowed, y is read again.
   */
  measuredNorm(y: Vector): number {
    const square = registers[Slot.squaredNorm];
    if ((square > 1e-270 && square < Infinity) || Number.isNaN(square)) return Math.sqrt(square);
    const largest = this.largestAcross(vectorKernels.largestAbsolute(y));
    if (largest === 0 || largest === Infinity) return largest;
    const scale = unitScale(largest);
    const sum = Float64Array.of(vectorKernels.scaledSquaredNorm(y, scale));
    this.sumAcross(sum, 1);
    return Math.sqrt(sum[0]) / scale;
  }

  isFinite(y: Vector): boolean {
    return this.largestAcross(vectorKernels.firstNonFinite(y)) < 0;
  }

  /** V*W, or VᵀW if `bilinear`, as one column of V.length scalars for each vector of W. */
  innerProducts(V: readonly Vector[], W: readonly Vector[], bilinear = false): Scalar[][] {
    const C = smallArray(V.length * W.length * widthOf(this.field));
    registers[Slot.flags] = this.fieldFlag | (bilinear ? Flag.bilinear : 0);
    vectorKernels.innerProducts(registers, this.length, V, W, C);
    this.sumAcross(C, C.length);
    return W.map((_w, j) => V.map((_v, i) => readScalar(C, i + j * V.length, this.field)));
  }

  /** W[j] += Σ columns[j][i]·V[i], where no vector is in both lists. */
  accumulate(W: readonly Vector[], V: readonly Vector[], columns: readonly Scalar[][]): void {
    const C = smallArray(V.length * W.length * widthOf(this.field));
    for (let j = 0; j < W.length; j++) {
      for (let i = 0; i < V.length; i++)
        writeScalar(C, i + j * V.length, this.field, columns[j][i]);
    }
    registers[Slot.flags] = this.fieldFlag;
    vectorKernels.accumulate(registers, this.length, V, W, C);
  }

  /** w += Σ coefficients[i]·V[i], and returns ‖w‖. */
  accumulateNorm(w: Vector, V: readonly Vector[], coefficients: Scalar[]): number {
    if (V.length === 0) return this.norm(w);
    this.accumulate([w], V, [coefficients]);
    this.collect();
    return this.measuredNorm(w);
  }

  /** Completes the sums that a kernel left in the registers, and returns the inner product. */
  collect(): Scalar {
    this.sumAcross(registers, 3);
    const real = registers[Slot.dotRe];
    return this.field === 'real' ? real : complex(real, registers[Slot.dotIm]);
  }

  /** Whether its vectors are spread over the ranks of an MPI job. */
  isDistributed(): boolean {
    return false;
  }

  /**
   * Runs one call of the public interface. The processes that share this space must pass the same
   * `settings`, and if the work fails in one of them it throws in all.
   */
  together<T>(_settings: unknown, work: () => T): T {
    return withSharing(false, work);
  }

  /** False for a complex vector and a real space, even in a process that holds no entries. */
  holds(x: Vector): boolean {
    return x.length <= this.length;
  }

  isTrueAnywhere(condition: boolean): boolean {
    return this.largestAcross(condition ? 1 : 0) > 0;
  }

  /** The largest value that any of the processes sharing this space passes. */
  largestAcross(value: number): number {
    return value;
  }

  /** Adds up the first `count` values over the processes sharing this space, in place. */
  protected sumAcross(_values: Float64Array, _count: number): void {
    // One process holds every entry.
  }

  private measure(flags: number, y: Vector, w: Vector | undefined): Scalar {
    registers[Slot.flags] = this.fieldFlag | flags;
    vectorKernels.measure(registers, y, w);
    return this.collect();
  }

  private fuse(
    flags: number,
    y: Vector,
    w: Vector | undefined,
    iterate: Vector | undefined,
    terms: Terms,
  ): void {
    const x: Vector[] = [];
    for (let k = 0; k < terms.length; k += 2) {
      const coefficient = terms[k] as Scalar;
      if (isZero(coefficient)) continue;
      setCoefficient(x.length, coefficient);
      x.push(terms[k + 1] as Vector);
    }
    if (x.length === 0) {
      setCoefficient(0, 0);
      x.push(flags & Flag.stepFirst ? y : this.zero(y));
    }
    registers[Slot.flags] = this.fieldFlag | flags;
    vectorKernels.combine(registers, y, w, iterate, x[0], x.at(1), x.at(2), x.at(3));
  }
}

let smallStore = new Float64Array(256);

/** A view of shared scratch, since a new typed array costs more than a small kernel call. */
function smallArray(length: number): Float64Array {
  if (smallStore.length < length) smallStore = new Float64Array(2 * length);
  return smallStore.subarray(0, length);
}
