import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { indefinitePreconditioner, notFinite } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { re } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { Lanczos } from '../../processes/lanczos.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { TridiagonalQlp } from '../../processes/tridiagonal-qlp.js';
import { inconsistent, isNullResidual } from '../inconsistent.js';

export interface MinresQlpOptions extends SolverOptions {
  /** A unit vector w is a null vector if ‖A·w‖ ≤ rankTolerance·‖A‖. Default: 1e-12. */
  rankTolerance?: number;
}

/** From this value of ‖A·w‖/‖A‖ on, w may turn out to be a null vector. */
const suspectLevel = 1e-5;

/**
 * MINRES-QLP (Choi, Paige and Saunders 2011). It takes the steps of MINRES, and on an inconsistent
 * system ends with the shortest least-squares solution.
 */
export class MinresQlp extends IterativeSolver {
  static {
    portable(this, 'MinresQlp');
  }

  static readonly definition = {
    id: 'minres-qlp',
    summary: 'MINRES for singular symmetric matrices, with the shortest least-squares solution',
    structures: ['hermitian'],
    complex: true,
    preconditioner: 'definite',
    options: {
      rankTolerance: {
        type: 'number',
        min: 0,
        max: 1,
        about: 'relative size of an eigenvalue that counts as zero (1e-12)',
      },
    },
  } as const satisfies MethodDefinition<MinresQlpOptions>;

  protected override readonly scalable = 'symmetric';
  private readonly rankTolerance: number;

  constructor(A: Operator, options: MinresQlpOptions = {}) {
    super(MinresQlp.definition, A, options);
    this.rankTolerance = options.rankTolerance ?? 1e-12;
  }

  protected *steps(run: Run): Steps {
    const { space } = run;
    const tracker = run.M && new ResidualTracker(space, run.copyOf(run.r));
    const lanczos = new Lanczos(run, run.r, 'hermitian');
    const update = new TridiagonalQlp(run, run.x, lanczos.beta);
    run.formIterate = (into) => update.complete(into);
    // Rounding spoils the truncated iterate once ‖A·w‖/‖A‖ is below √ε, long before w is known to
    // be a null vector. So the one with the least ‖A·r‖ is kept.
    let kept: Vector | undefined;
    let keptError = Infinity;

    while (lanczos.beta > 0) {
      lanczos.step();
      const { above, alpha, beta, u, scale, largest, next } = lanczos;
      if (Number.isNaN(beta)) break;
      const before = Math.abs(update.phi);
      update.push(above, re(alpha), beta, u, scale);
      const image = Math.abs(update.last);
      const error = Math.max(image * before, update.costOfTruncating);
      const isNull = image <= this.rankTolerance * largest && isNullResidual(run, image);
      if ((isNull || image <= suspectLevel * largest) && error < keptError / 2) {
        kept = update.complete(space.copy(kept ?? run.vector(), run.x), true);
        keptError = error;
      }
      if (isNull && kept) {
        space.copy(run.x, kept);
        run.formIterate = undefined;
        return inconsistent(run);
      }
      // A kept iterate is out of date once its w has proved to be of use.
      if (image > suspectLevel * largest) keptError = Infinity;
      yield tracker && beta > 0 ? tracker.follow(update, next, 1 / beta) : Math.abs(update.phi);
    }
    if (lanczos.beta === 0) return undefined;
    return run.M ? indefinitePreconditioner : notFinite;
  }
}
