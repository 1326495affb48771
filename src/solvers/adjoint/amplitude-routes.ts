// Two of the routes to s*A⁻¹r that form no solution (Stoll 2008, §5.3).
import type { Outcome } from '../../core/result.js';
import type { Run } from '../../core/run.js';
import { add, mul, readScalar, type Scalar, writeScalar } from '../../core/scalar.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import { Biconjugate } from '../../processes/biconjugate.js';
import { OrthogonalTridiagonalization } from '../../processes/orthogonal-tridiagonalization.js';
import type { Split } from '../../processes/split-norm.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';
import { dualBreakdown } from './bicg-dual.js';
import { rankLost } from './glsqr.js';

export interface Estimate {
  /** Undefined at a step that has none. */
  value: Scalar | undefined;
  /** The product of the two relative residuals, to which the error is proportional. */
  remaining: number;
  /** Bounds on the real and on the imaginary part. */
  bounds?: { lower: Scalar; upper: Scalar } | undefined;
}

/** Yields an estimate after each step. It may overwrite r, which is run.r, and s. */
export type Estimates = Generator<Estimate, Outcome, undefined>;

/** The sum of α·ρ over the steps of BiCG. What it lacks is s*A⁻¹r for the residuals left in place. */
export function* bicgEstimates(run: Run, s: Vector): Estimates {
  const process = new Biconjugate(run, run.r, s);
  const start = process.rNorm * process.sNorm;
  let value: Scalar = 0;
  while (process.stepRight()) {
    process.stepLeft();
    value = add(value, process.amplitudeTerm);
    yield { value, remaining: (process.rNorm * process.sNorm) / start };
  }
  return dualBreakdown;
}

/** Block Gauss quadrature: β₁·η₁·(T⁻¹)₁₁, for the square tridiagonal matrix T of GLSQR. */
export function* glsqrEstimates(run: Run, s: Vector, split: Split): Estimates {
  const process = new OrthogonalTridiagonalization(run, split, run.r, s);
  const size = process.p.beta * process.q.beta;
  // Only the first entry of T's solution is wanted, so use the scalars 1, 0, 0, … as the basis.
  const line = new VectorSpace(1, run.space.field);
  const [forward, adjoint] = [run.zeros(line), run.zeros(line)].map((x) => ({
    x,
    update: new TridiagonalLeastSquares(run, x, 1, line),
  }));
  const [one, galerkin] = run.vectors(2, line);
  writeScalar(one, 0, line.field, 1);

  for (let basis = 1; ; basis = 0) {
    const columns = process.step();
    if (!columns.forward || !columns.adjoint) return rankLost;
    for (const [{ update }, { above, diagonal, below }] of [
      [forward, columns.forward],
      [adjoint, columns.adjoint],
    ] as const) {
      if (!update.push(above, diagonal, below, one, basis)) return rankLost;
    }
    forward.update.addGalerkinCorrection(line.copy(galerkin, forward.x));
    const exists = forward.update.rotation.c > 1e-14;
    yield {
      value: exists ? mul(size, readScalar(galerkin, 0, line.field)) : undefined,
      remaining: forward.update.residual * adjoint.update.residual,
    };
  }
}
