import { abs, conj, div, isZero, mul, neg, type Scalar } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { noRotation, rotate, type Rotation, rotationOf } from './givens.js';
import type { Setting } from './setting.js';

/**
 * Minimizes ‖φe₁ − Ty‖ as the tridiagonal T grows by a column, and keeps x = x₀ + Zy up to date
 * with two direction vectors (Paige and Saunders 1975).
 */
export class TridiagonalLeastSquares {
  /** The last entry of the rotated right-hand side; its modulus is the least-squares residual. */
  phi: Scalar;
  rotation = noRotation;
  /** The newest direction; the last push added `step` times it to x. */
  direction: Vector;
  step: Scalar = 0;
  private olderRotation: Rotation = noRotation;
  private olderDirection: Vector;

  constructor(
    setting: Setting,
    private readonly x: Vector,
    phi: Scalar,
    private readonly space: VectorSpace = setting.A.space,
  ) {
    this.phi = phi;
    // The first two pushes give these zero coefficients, so they are never read.
    this.direction = setting.vector(space);
    this.olderDirection = setting.vector(space);
  }

  get residual(): number {
    return abs(this.phi);
  }

  /** For a Hermitian T, ‖Tr‖/‖r‖ of the present iterate, from the column that comes next. */
  normalResidual(above: Scalar, diagonal: Scalar, below: Scalar): number {
    const [, unreduced] = rotate(this.rotation, mul(this.olderRotation.c, above), diagonal);
    return Math.hypot(abs(unreduced), this.rotation.c * abs(below));
  }

  /**
   * Takes the next column of T, whose `above` is 0 the first time, and its basis vector scale·z.
   * Returns false, leaving x as it is, if that makes T rank deficient.
   */
  push(above: Scalar, diagonal: Scalar, below: Scalar, z: Vector, scale: Scalar = 1): boolean {
    const [far, middle] = rotate(this.olderRotation, 0, above);
    const [near, unreduced] = rotate(this.rotation, middle, diagonal);
    const rotation = rotationOf(unreduced, below);
    if (isZero(rotation.r)) return false;

    const { direction, olderDirection: next } = this;
    const over = (value: Scalar): Scalar => div(value, rotation.r);
    this.step = mul(rotation.c, this.phi);
    const move = { iterate: this.x, step: this.step, direction: next };
    this.space.turnAndStep(move, over(scale), z, over(neg(near)), direction, over(neg(far)), next);
    this.phi = neg(mul(conj(rotation.s), this.phi));
    [this.direction, this.olderDirection] = [next, direction];
    [this.rotation, this.olderRotation] = [rotation, this.rotation];
    return true;
  }

  /** The residual of the Galerkin iterate, which solves the square system; Infinity if none does. */
  get galerkinResidual(): number {
    return this.residual / this.rotation.c;
  }

  /** Turns a copy of x into the Galerkin iterate, if there is one. */
  addGalerkinCorrection(into: Vector): void {
    const { c, s } = this.rotation;
    if (c === 0) return;
    this.space.combine(into, 1, into, mul(this.step, (abs(s) / c) ** 2), this.direction);
  }
}
