import { re } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { noRotation, rotate, rotationOf } from './givens.js';
import type { Setting } from './setting.js';

/**
 * Minimizes ‖φe₁ − Ty‖ for a growing real tridiagonal T through Q·T·P = L (Stewart 1999; Choi, Paige
 * and Saunders 2011). Then x = x₀ + W·u with L·u = t, where W = Z·P is as well conditioned as Z, and
 * a null vector shows as the last column of W. The last two terms of x are not final, and are kept
 * out of it.
 */
export class TridiagonalQlp {
  /** The last entry of the rotated right-hand side; its modulus is the least-squares residual. */
  phi: number;
  rotation = noRotation;
  /** The last diagonal entry of L. Its modulus is ‖A·w‖ for the last column w of W. */
  last = 1;
  /** What leaving out the last term of x adds to ‖A·r‖. */
  costOfTruncating = 0;
  private olderRotation = noRotation;
  /** The rest of the last 2×2 block of L, and its right-hand side less the terms that are final. */
  private previous = 1;
  private coupling = 0;
  private sides = [0, 0];
  /** The last two columns of W, and a spare. */
  private columns: Vector[];
  private readonly space: VectorSpace;

  constructor(
    setting: Setting,
    private readonly x: Vector,
    phi: number,
  ) {
    this.phi = phi;
    this.space = setting.A.space;
    this.columns = [0, 1, 2].map(() => this.space.zero(setting.vector()));
  }

  /** Takes the next column of T, whose `above` is 0 the first time, and its basis vector scale·z. */
  push(above: number, diagonal: number, below: number, z: Vector, scale: number): void {
    const [far, middle] = rotate(this.olderRotation, 0, above).map(re);
    const [near, unreduced] = rotate(this.rotation, middle, diagonal).map(re);
    const rotation = rotationOf(unreduced, below);
    const [pivot, side] = [re(rotation.r), rotation.c * this.phi];
    this.phi *= -re(rotation.s);
    [this.rotation, this.olderRotation] = [rotation, this.rotation];

    // Two rotations from the right clear the new column above its diagonal.
    const settled = Math.hypot(this.previous, far);
    const [c1, s1] = [this.previous / settled, far / settled];
    const left = c1 * near - s1 * this.coupling;
    const step = this.sides[0] / settled;
    this.sides = [
      this.sides[1] - (c1 * this.coupling + s1 * near) * step,
      side - s1 * pivot * step,
    ];
    this.previous = Math.hypot(this.last, left);
    const [c2, s2] = [this.last / this.previous, left / this.previous];
    [this.coupling, this.last] = [s2 * c1 * pivot, c2 * c1 * pivot];
    this.costOfTruncating = Math.abs(pivot * this.lastSide);

    const { space, x } = this;
    const [older, old, spare] = this.columns;
    space.combine(x, 1, x, step * c1, older, step * s1 * scale, z);
    space.combine(spare, c2, old, s2 * c1 * scale, z, -s2 * s1, older);
    space.combine(older, -s2, old, c2 * c1 * scale, z, -c2 * s1, older);
    this.columns = [spare, older, old];
  }

  /** Adds to a copy of x its last two terms, or if `truncated` only the first of them. */
  complete(into: Vector, truncated = false): Vector {
    const [old, newest] = this.columns;
    const lastStep = truncated || this.last === 0 ? 0 : this.lastSide / this.last;
    return this.space.combine(into, 1, into, this.sides[0] / this.previous, old, lastStep, newest);
  }

  private get lastSide(): number {
    return this.sides[1] - this.coupling * (this.sides[0] / this.previous);
  }
}
