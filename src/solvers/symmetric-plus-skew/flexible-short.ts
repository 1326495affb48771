import { invalidArgument } from '../../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { checkOption } from '../../core/options.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import { breakdown, indefinite, type Outcome } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { type PartOptions, Parts, partSchema } from '../../matrix/parts.js';
import {
  exactTolerance,
  InnerIteration,
  innerIteration,
} from '../../preconditioners/splitting/inverses.js';
import { FlexibleLanczos, type Recurrence, recurrences } from '../../processes/flexible-lanczos.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';
import { adjointOnDemand } from './dissipative-solver.js';

/** Here `preconditioner` is built on H, and stands for H⁻¹ unless innerTolerance is given too. */
export interface FlexibleShortOptions extends SolverOptions, PartOptions {
  /** Solve with H by CG to this relative residual. Default: 1e-2 if there is no preconditioner. */
  innerTolerance?: number;
  /**
   * 'modified' subtracts v_{k−1} before it forms α_k. 'frozen' sets γ_k = −β_{k−1} as if the solves
   * were exact, for comparison only. Default: 'classical'.
   */
  recurrence?: Recurrence;
}

export const flexibleShortNeeds = {
  assumes: 'definite-symmetric-part',
  complex: true,
  needsAdjoint: true,
  preconditioner: 'any',
  options: {
    ...partSchema,
    innerTolerance: {
      type: 'number',
      above: 0,
      max: 0.9,
      about: 'solve with H by CG to this relative residual (1e-2 without a preconditioner)',
    },
    recurrence: { type: 'choice', choices: recurrences, about: 'how γ is found (classical)' },
  },
} as const satisfies Partial<MethodDefinition<FlexibleShortOptions>>;

/** Progress is judged over this many steps. */
const window = 200;

/** FMR and FGAL (Diab, Frommer and Kahl 2022). Both carry the FMR iterate. */
export abstract class FlexibleShortSolver extends IterativeSolver {
  protected override readonly isNested: boolean;
  private readonly inner: Preconditioner;
  private readonly innerTolerance: number | undefined;
  private readonly given: Preconditioner | undefined;
  private readonly recurrence: Recurrence;

  constructor(
    definition: MethodDefinition,
    A: Operator,
    options: FlexibleShortOptions,
    private readonly iterate: 'minimal' | 'galerkin',
  ) {
    checkOption('options', options, { type: 'object' });
    super(adjointOnDemand(definition), A, { ...options, preconditioner: undefined });
    const { preconditioner = 'none', recurrence = 'classical' } = options;
    const tolerance = options.innerTolerance ?? (preconditioner === 'none' ? 1e-2 : undefined);
    [this.recurrence, this.innerTolerance] = [recurrence, tolerance];
    [this.given, this.inner] = this.setUp(() => {
      using parts = new Parts(this.A, options);
      const isBuilt = typeof preconditioner !== 'string' && !('kind' in Object(preconditioner));
      const H = isBuilt && tolerance === undefined ? this.A : parts.hermitian();
      const M = this.keepPreconditioner(preconditioner, H);
      if (M?.field === 'complex' && this.A.field === 'real') {
        throw invalidArgument('preconditioner', M.id, 'a real one, as A is real');
      }
      if (M && tolerance === undefined) return [M, M];
      const { allowUnsafePreconditioner } = options;
      const cg = { method: 'cg', preconditioner: M, allowUnsafePreconditioner };
      return [M, this.own(innerIteration(this.builder, H, cg, tolerance ?? 1e-2))];
    });
    this.isNested = this.inner instanceof InnerIteration;
  }

  /** The CG steps of all inner solves so far, on this thread. */
  get innerIterations(): number {
    return this.inner instanceof InnerIteration ? this.inner.iterations : 0;
  }

  protected override describeSetUp(): { preconditioner?: string; fill?: number; warning?: string } {
    const { id, fill, warning } = this.given ?? this.inner;
    return { preconditioner: id, fill, warning };
  }

  protected *steps(run: Run): Steps {
    const { inner } = this;
    let tolerance = this.innerTolerance ?? 0;
    const applyInto = (w: Vector, z: Vector): void => {
      if (inner instanceof InnerIteration && tolerance > 0) inner.applyInto(w, z, false, tolerance);
      else inner.applyInto(w, z, false);
    };
    const lanczos = new FlexibleLanczos(run, run.r, { applyInto }, this.recurrence);
    const update = new TridiagonalLeastSquares(run, run.x, lanczos.beta);
    const unit = run.residualNorm / lanczos.beta;
    const galerkin = this.iterate === 'galerkin';
    if (galerkin) run.formIterate = update.addGalerkinCorrection.bind(update);
    let earlier = update.residual;

    for (let k = 1; lanczos.beta > 0; k++) {
      lanczos.step();
      const { gamma, alpha, beta, z, scale } = lanczos;
      if (Number.isNaN(beta)) break;
      if (!update.push(gamma, alpha, beta, z, scale)) return rankLost;
      // A step with c = 0 has no Galerkin iterate, and leaves the FMR one in its place.
      yield unit * (galerkin && update.rotation.c > 0 ? update.galerkinResidual : update.residual);

      if (k % window !== 0) continue;
      const fall = update.residual / earlier;
      earlier = update.residual;
      if (fall > 0.9 && tolerance > exactTolerance) tolerance /= 10;
      else if (fall > 0.999) return stalled;
    }
    return lanczos.beta === 0 ? undefined : notPositive;
  }
}

const rankLost = breakdown(
  "The projected matrix is singular. Use a better inner solve or 'gmres'.",
);
const notPositive = indefinite(
  'The Hermitian part of A, or the solver given for it, is not positive definite. Use a definite ' +
    "preconditioner, or the method 'gmres'.",
);
const stalled: Outcome = {
  status: 'stagnated',
  message: "The residual has stopped falling. Set innerTolerance, or use 'rapoport'.",
};
