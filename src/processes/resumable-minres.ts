import type { Vector } from '../core/vector-space.js';
import { Lanczos } from './lanczos.js';
import type { Setting } from './setting.js';
import { TridiagonalLeastSquares } from './tridiagonal-least-squares.js';

/** ‖Hr‖/(‖H‖‖r‖) below which H counts as singular. Rounding keeps it from falling far below √ε. */
const singularLevel = 1e-7;

/** MINRES on H·x = b from zero, which its owner advances a step at a time and may come back to. */
export class ResumableMinres {
  readonly x: Vector;
  readonly bNorm: number;
  steps = 0;
  private readonly lanczos: Lanczos;
  private readonly update: TridiagonalLeastSquares;

  constructor(setting: Setting, b: Vector) {
    const { space } = setting.A;
    this.x = space.zero(setting.vector());
    this.lanczos = new Lanczos(setting, space.copy(setting.vector(), b), 'hermitian');
    this.bNorm = this.lanczos.beta;
    this.update = new TridiagonalLeastSquares(setting, this.x, this.bNorm);
  }

  get residual(): number {
    return this.update.residual;
  }

  /** Whether the residual is above this share of ‖b‖, and above rounding level. */
  isAbove(share: number): boolean {
    return this.residual > Math.max(share, Number.EPSILON / 4) * this.bNorm;
  }

  /** Returns false if H has proved singular. The residual must be positive. */
  step(): boolean {
    this.steps++;
    this.lanczos.step();
    const { above, alpha, beta, u, scale, largest } = this.lanczos;
    return (
      Number.isFinite(beta) &&
      this.update.normalResidual(above, alpha, beta) >= singularLevel * largest &&
      this.update.push(above, alpha, beta, u, scale)
    );
  }
}
