import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import { BidiagonalSolver, bidiagonalTraits, type LsqrOptions } from './bidiagonal-solver.js';

/**
 * LSMR (Fong and Saunders 2011): MINRES on the normal equations, so that ‖A*r‖ falls at every step.
 * The bidiagonal B is reduced to R, with ρ on its diagonal and θ above, and Rᵀ in turn to R̄.
 */
export class Lsmr extends BidiagonalSolver {
  static {
    portable(this, 'Lsmr');
  }

  static readonly definition = {
    id: 'lsmr',
    summary: 'least squares with a falling ‖A*r‖, so that it is safer than LSQR to stop early',
    ...bidiagonalTraits,
  } as const satisfies MethodDefinition<LsqrOptions>;

  constructor(A: Operator, options: LsqrOptions = {}) {
    super(Lsmr.definition, A, options);
  }

  protected *steps(run: Run): Steps {
    const { domain } = run.A;
    const process = this.begin(run);
    // The newest columns of V·R⁻¹, and of V·R⁻¹·R̄⁻¹ times the first α, which keeps them in range.
    const [w, direction] = run.vectors(2, domain);
    const residual = new ResidualNorm(process.beta);
    let [norm, zetaBar] = [process.beta, process.beta];
    process.stepAdjoint();
    const unit = process.alpha;
    let [alphaBar, theta, cBar, sBar] = [unit, 0, 1, 0];

    for (;;) {
      const outcome = this.ending(run, (Math.abs(zetaBar) / norm) * unit, process.largest);
      if (outcome) return outcome;
      process.stepForward();
      const { alpha, beta } = process;
      const rho = Math.hypot(alphaBar, beta);
      const [c, s] = [alphaBar / rho, beta / rho];
      domain.combine(w, 1 / alpha / rho, process.z, -theta / rho, w);

      if (beta > 0) process.stepAdjoint();
      [theta, alphaBar] = [s * process.alpha, c * process.alpha];
      const [thetaBar, unreduced] = [sBar * rho, cBar * rho];
      const rhoBar = Math.hypot(unreduced, theta);
      [cBar, sBar] = [unreduced / rhoBar, theta / rhoBar];
      const zeta = cBar * zetaBar;
      zetaBar *= -sBar;
      const move = { iterate: run.x, step: zeta, direction };
      domain.turnAndStep(move, unit / rhoBar, w, -thetaBar / rhoBar, direction);
      norm = residual.next(c, s, thetaBar / unit, rhoBar / unit, zeta);
      yield this.undamped(run, norm);
      if (beta === 0 || norm === 0) return undefined;
    }
  }
}

/**
 * ‖r‖² is LSQR's plus ‖f − t‖², where f is LSQR's rotated right-hand side and R̄·t = z. Once a third
 * set of rotations has made R̄ lower triangular, f and t differ only in their last entries.
 */
class ResidualNorm {
  private diagonal = 1;
  private below = 0;
  private lastOfF = 0;
  private settledOfT = 0;
  private zeta = 0;

  /** `phi` is the norm of LSQR's residual. */
  constructor(private phi: number) {}

  /** Takes the rotation that reduced B, the new column of R̄ and the new entry of z. */
  next(c: number, s: number, thetaBar: number, rhoBar: number, zeta: number): number {
    const pivot = Math.hypot(this.diagonal, thetaBar);
    const [cTilde, sTilde] = [this.diagonal / pivot, thetaBar / pivot];
    this.settledOfT = (this.zeta - this.below * this.settledOfT) / pivot;
    this.lastOfF = cTilde * c * this.phi - sTilde * this.lastOfF;
    [this.below, this.diagonal, this.zeta] = [sTilde * rhoBar, cTilde * rhoBar, zeta];
    this.phi *= -s;
    const lastOfT = (zeta - this.below * this.settledOfT) / this.diagonal;
    return Math.hypot(this.lastOfF - lastOfT, this.phi);
  }
}
