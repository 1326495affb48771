import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { indefinitePreconditioner, notFinite } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { Lanczos } from '../../processes/lanczos.js';
import { inconsistent, isNullResidual } from '../inconsistent.js';

/** ‖Ar‖/(‖A‖‖r‖) below which r counts as a null vector, and x as the least-squares solution. */
const nullVectorLevel = 1e-10;

/**
 * MINRES for a real skew matrix, with the closed-form QR of Lau (2009, §3.2 to §3.4). Only even
 * steps move x. On a singular system it gives the least-squares solution of least norm.
 */
export class SkewMinres extends IterativeSolver {
  static {
    portable(this, 'SkewMinres');
  }

  static readonly definition = {
    id: 'skew-minres',
    summary: 'least residual for skew matrices, singular ones included',
    structures: ['skew'],
    complex: false,
    preconditioner: 'definite',
    options: {},
  } as const satisfies MethodDefinition;

  protected override readonly scalable = 'symmetric';

  constructor(A: Operator, options: SolverOptions = {}) {
    super(SkewMinres.definition, A, options);
  }

  protected *steps(run: Run): Steps {
    const { M, space, x } = run;
    // With M, p below is √(r*M⁻¹r), so the residual itself is carried along.
    const r = M && run.copyOf(run.r);
    const lanczos = new Lanczos(run, run.r, 'skew');
    const w = run.vector();
    let norm = run.residualNorm;
    let p = lanczos.beta;
    let [c, s] = [1, 0];

    while (lanczos.beta > 0) {
      lanczos.step();
      const odd = lanczos.beta;
      if (Number.isNaN(odd)) break;
      // c·β is ‖Ar‖/‖r‖.
      if (c * odd <= nullVectorLevel * lanczos.largest && isNullResidual(run, c * odd)) {
        return inconsistent(run);
      }
      yield norm;

      lanczos.step();
      const even = lanczos.beta;
      if (Number.isNaN(even)) break;
      const pivot = Math.hypot(c * odd, even);
      const carried = (odd * s) / pivot;
      [c, s] = [(c * odd) / pivot, even / pivot];
      const move = { iterate: x, step: c * p, direction: w };
      space.turnAndStep(move, -lanczos.scale / pivot, lanczos.u, carried, w);
      p *= s;
      norm = r && even > 0 ? space.combineNorm(r, s * s, r, (c * p) / even, lanczos.next) : p;
      yield norm;
    }
    return lanczos.beta === 0 ? undefined : M ? indefinitePreconditioner : notFinite;
  }
}
