import { drive, type Session } from '../../../core/driver.js';
import type { MethodDefinition, SolverOptions } from '../../../core/method.js';
import type { Operator } from '../../../core/operator.js';
import type { Request } from '../../../core/request.js';
import { breakdown, singular, type SolveResult } from '../../../core/result.js';
import type { Run, Steps } from '../../../core/run.js';
import { isFiniteScalar } from '../../../core/scalar.js';
import { IterativeSolver } from '../../../core/solver.js';
import type { Vector } from '../../../core/vector-space.js';
import { HessenbergQr } from '../../../processes/hessenberg-qr.js';
import { TwoLevelArnoldi } from '../../../processes/two-level-arnoldi.js';
import { Blocks, type SplitOption, splitRule } from '../../blocks.js';
import { restartRule } from '../gmres-cycle.js';
import { blockColumns } from './block-columns.js';
import { type Correction, Model, type Variant } from './models.js';

export interface QuadraticOptions extends SolverOptions, SplitOption {
  /** Steps between restarts; Infinity for none. Default: 50. */
  restart?: number;
}

/** What the definitions of the three methods share. */
export const quadraticTraits = {
  assumes: 'blocks',
  complex: true,
  preconditioner: 'fixed',
  options: { split: splitRule, restart: { ...restartRule, about: 'steps between restarts (50)' } },
} as const;

/**
 * A restarted method whose search space is the product of the two halves of the Krylov space
 * (Frommer, Jacob, Kahl, Wyss and Zwaan 2019). A preconditioner acts on the right.
 */
export abstract class QuadraticSolver extends IterativeSolver {
  protected override readonly patience: number;
  private readonly blocks: Blocks;
  private readonly restart: number;

  constructor(
    definition: MethodDefinition,
    A: Operator,
    options: QuadraticOptions,
    private readonly variant: Variant,
  ) {
    super(definition, A, options);
    this.restart = options.restart ?? 50;
    // The residuals of these two rise and fall from one cycle to the next.
    this.patience = variant === 'galerkin' || variant === 'projected' ? 20 : 3;
    this.blocks = this.setUp(() => this.own(new Blocks(this.A, options.split, this.method)));
  }

  /** @internal */
  override *session(request: Request): Session<SolveResult> {
    const { M, workspace, patience } = this;
    const notes = { substituted: false };
    const steps = (run: Run): Steps => this.steps(run, notes);
    const A = this.bind(request.field);
    const result = this.resultOf(yield* drive({ A, M, workspace, patience, steps }, request));
    if (notes.substituted) {
      result.message += " A Galerkin system was singular, and the iterate of 'qqgmres' stood in.";
    }
    return result;
  }

  protected *steps(run: Run, notes = { substituted: false }): Steps {
    const { space, M } = run;
    const multiply = blockColumns(this.A, this.blocks, M, () => run.vector());
    const setting = { space, split: this.blocks.sizes[0], vector: run.vector.bind(run), multiply };
    const process = new TwoLevelArnoldi(setting, run.r);
    const hessenberg = new HessenbergQr(space.field, run.residualNorm);
    const model = new Model(run, process, hessenberg, this.variant);

    let latest: Correction | undefined;
    const spare: Vector[] = M ? run.vectors(2) : [];
    run.formIterate = (into) => {
      if (!latest) return;
      notes.substituted ||= latest.substituted === true;
      process.addTo(M ? space.zero(spare[0]) : into, latest.c);
      if (M) space.combine(into, 1, into, 1, run.precondition(spare[1], spare[0]));
    };

    while (hessenberg.columns < this.restart && !process.exhausted) {
      const column = process.step();
      if (!column.every(isFiniteScalar)) return notFinite;
      hessenberg.push(column);
      if (hessenberg.lastPivot <= 16 * Number.EPSILON * hessenberg.largest) {
        return latest ? undefined : singular("A is singular. For least squares use 'lsqr'.");
      }
      latest = model.next();
      yield latest.residual;
    }
    return undefined;
  }
}

const notFinite = breakdown('A or the preconditioner gave a vector that is not finite.');
