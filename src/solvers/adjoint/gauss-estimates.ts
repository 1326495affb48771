// The route to s*A⁻¹r by Gauss and Gauss-Radau quadrature (Stoll 2008, §5.3.2).
import { BoundOperator } from '../../core/bound-operator.js';
import { LinearOperator } from '../../core/operator.js';
import { Run } from '../../core/run.js';
import { complex, type Scalar } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import type { Workspace } from '../../core/workspace.js';
import { GolubKahan } from '../../processes/golub-kahan.js';
import type { Split } from '../../processes/split-norm.js';
import type { Estimates } from './amplitude-routes.js';
import { rankLost } from './glsqr.js';

/** Â*, where Â = M₁⁻¹A·M₂⁻¹. */
class SplitAdjoint extends LinearOperator {
  private readonly spare: Vector;

  constructor(
    private readonly run: Run,
    private readonly split: Split,
  ) {
    super(run.space.size, run.space.size, run.space.field, undefined);
    this.spare = run.vector();
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    const { A } = this.run;
    const { left, right } = this.split;
    const [first, last] = adjoint ? [right, left] : [left, right];
    const [image, solved] = last ? [this.spare, y] : [y, this.spare];
    first?.applyInto(x, solved, !adjoint);
    if (adjoint) A.apply(image, first ? solved : x);
    else A.applyAdjoint(image, first ? solved : x);
    last?.applyInto(image, y, !adjoint);
  }
}

/** Bounds on F(c) = c*(Â*Â)⁻¹c, from the bidiagonalization that starts at c = run.r. */
class QuadraticForm {
  /** The Gauss rule. */
  lower = 0;
  /** The squared residual of CG on Â*Â·z = c. */
  squaredResidual: number;
  /** The Gauss-Radau rule adds squaredResidual times this. NaN without a valid floor. */
  private radau: number;
  private readonly process: GolubKahan;

  constructor(
    run: Run,
    private readonly floor: number,
  ) {
    this.process = new GolubKahan(run, run.r, run.residualNorm);
    this.squaredResidual = run.residualNorm ** 2;
    this.radau = 1 / floor;
  }

  get upper(): number {
    return this.lower + (this.squaredResidual === 0 ? 0 : this.squaredResidual * this.radau);
  }

  /** Returns false if Â has proved singular. */
  step(): boolean {
    const { process } = this;
    if (this.squaredResidual === 0) return true;
    process.stepAdjoint();
    if (!(process.alpha > Number.EPSILON * process.largest)) return false;
    process.stepForward();
    const [weight, decay] = [process.alpha ** -2, (process.beta / process.alpha) ** 2];
    this.lower += this.squaredResidual * weight;
    this.squaredResidual *= decay;
    const gap = this.radau - weight;
    this.radau = gap > 0 ? gap / (this.floor * gap + decay) : NaN;
    return true;
  }
}

/**
 * With p = Â*M₁⁻¹r and ŝ = M₂⁻*s scaled to unit length, so that neither swamps the other, the real
 * part is (F(p + ŝ) − F(p − ŝ))/4, and the imaginary part the same with iŝ. There are bounds only
 * given a `singularValueFloor` that is at most the least singular value of Â.
 */
export function* gaussEstimates(
  run: Run,
  s: Vector,
  split: Split,
  workspace: Workspace,
  singularValueFloor = NaN,
): Estimates {
  const { space, r } = run;
  const A = new BoundOperator(new SplitAdjoint(run, split), space);
  const [p, spare] = run.vectors(2);
  split.left?.applyInto(r, spare, false);
  const pNorm = A.applyNorm(p, split.left ? spare : r);
  split.right?.applyInto(s, spare, true);
  const g = split.right ? spare : s;
  const gNorm = space.norm(g);
  if (!(pNorm > 0 && gNorm > 0)) return rankLost;

  const signs: Scalar[] = space.field === 'real' ? [1, -1] : [1, -1, complex(0, 1), complex(0, -1)];
  const runs = signs.map((sign) => {
    const c = space.combine(run.vector(), 1 / gNorm, g);
    const residualNorm = space.combineNorm(c, 1 / pNorm, p, sign, c);
    const { b, x, target, stepsLeft, iterations } = run;
    const unused = { b, x, target, stepsLeft, iterations };
    return new Run({ ...unused, A, M: undefined, r: c, residualNorm }, workspace);
  });
  try {
    const forms = runs.map((part) => new QuadraticForm(part, singularValueFloor ** 2));
    const polarized = (plus: 'lower' | 'upper', minus: 'lower' | 'upper'): Scalar => {
      const part = (k: number): number =>
        ((forms[k][plus] - forms[k + 1][minus]) / 4) * pNorm * gNorm;
      return space.field === 'real' ? part(0) : complex(part(0), part(2));
    };
    while (forms.every((form) => form.step())) {
      const isBounded = forms.every((form) => Number.isFinite(form.upper));
      const bounds = { lower: polarized('lower', 'upper'), upper: polarized('upper', 'lower') };
      yield {
        value: polarized('lower', 'lower'),
        remaining: Math.max(...forms.map((form) => form.squaredResidual)) / 4,
        bounds: isBounded && singularValueFloor > 0 ? bounds : undefined,
      };
    }
    return rankLost;
  } finally {
    for (const part of runs) part.end();
  }
}
