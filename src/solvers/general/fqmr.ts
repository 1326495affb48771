import { resolveAliases, withAlias } from '../../core/aliases.js';
import { SkewsolveError } from '../../core/errors.js';
import type { Scalable } from '../../core/judging/scaled-run.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { PreconditionerInput } from '../../core/preconditioner.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver, type Solver } from '../../core/solver.js';
import { adjointOf } from '../../matrix/operators.js';
import { AdjointPreconditioner } from '../../preconditioners/composition/adjoint.js';
import { InnerSolver } from '../../preconditioners/composition/inner-solver.js';
import { dqgmresSteps } from './dqgmres.js';
import { fqmrSteps } from './fqmr-steps.js';
import { innerPreconditionerRule, usesInnerSolver } from './inner-options.js';

/** A `preconditioner`, which may vary, takes the place of the inner solver. */
export interface FqmrOptions extends SolverOptions {
  /** The id of the inner iterative method. Default: 'qmr', or 'gmres' if A has no adjoint. */
  innerMethod?: string;
  /** @deprecated Use `innerMethod`. */
  inner?: string;
  /** The relative residual of each inner solve. Default: 1e-4. */
  innerTolerance?: number;
  /** Default: the smaller of 3000 and 5n. */
  innerMaxIterations?: number;
  /** A fixed preconditioner for the inner solver. Default: none. */
  innerPreconditioner?: PreconditionerInput;
  /** Steps between restarts. Use 2 if inner solves stop at 1e-3 or looser. Default: Infinity. */
  restart?: number;
  /**
   * 'one-sided' is not the paper's method, but flexible quasi-GMRES on two vectors. It bears loose
   * inner solves, takes half as many, and needs no adjoint. Default: 'two-sided'.
   */
  variant?: 'two-sided' | 'one-sided';
}

/** Flexible QMR (Szyld and Vogel 2001). */
export class Fqmr extends IterativeSolver {
  static {
    portable(this, 'Fqmr');
  }

  static readonly definition = {
    id: 'fqmr',
    summary: 'QMR around an inner solver, or any preconditioner that varies, in fixed storage',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'any',
    options: {
      ...withAlias('inner', { type: 'string', about: 'id of the inner method (qmr)' }),
      innerTolerance: {
        type: 'number',
        above: 0,
        max: 0.99,
        about: 'relative residual of each inner solve (1e-4)',
      },
      innerMaxIterations: {
        type: 'integer',
        min: 1,
        about: 'most steps of an inner solve (the smaller of 3000 and 5n)',
      },
      innerPreconditioner: innerPreconditionerRule,
      restart: {
        type: 'integer',
        min: 1,
        max: Infinity,
        about: 'steps between restarts; 2 suits loose inner solves (none)',
      },
      variant: {
        type: 'choice',
        choices: ['two-sided', 'one-sided'],
        about: "the paper's recurrence, or one without adjoints (two-sided)",
      },
    },
  } as const satisfies MethodDefinition<FqmrOptions>;

  protected override readonly scalable: Scalable | undefined;
  protected override readonly isNested: boolean;
  private readonly restart: number;
  private readonly twoSided: boolean;
  private readonly inner: InnerSolver | undefined;
  private readonly innerFactors: { fill?: number; warning?: string } = {};

  constructor(A: Operator, options: FqmrOptions = {}) {
    const twoSided = (options as FqmrOptions | null)?.variant !== 'one-sided';
    super({ ...Fqmr.definition, needsAdjoint: twoSided }, A, options);
    this.restart = options.restart ?? Infinity;
    this.twoSided = twoSided;
    this.inner = this.setUp(() =>
      usesInnerSolver('fqmr', options) ? this.buildInner(options) : undefined,
    );
    this.isNested = this.inner !== undefined;
    this.scalable = this.inner ? undefined : 'both';
  }

  protected steps(run: Run): Steps {
    const M = this.inner ?? run.M;
    return this.twoSided ? fqmrSteps(run, M, this.restart) : dqgmresSteps(run, M, 2, this.restart);
  }

  protected override describeSetUp(): { preconditioner?: string; fill?: number; warning?: string } {
    if (!this.inner) return super.describeSetUp();
    return { preconditioner: this.inner.id, ...this.innerFactors };
  }

  /** The adjoint of the inner solver is the same method on A*, with M⁻* inside. */
  private buildInner(options: FqmrOptions): InnerSolver {
    const { A } = this;
    const {
      innerMethod: method = A.hasAdjoint ? 'qmr' : 'gmres',
      innerTolerance: tolerance = 1e-4,
      innerMaxIterations: maxIterations = Math.min(3000, 5 * A.rows),
      allowUnsafePreconditioner,
    } = resolveAliases(options);
    const M = this.keepPreconditioner(options.innerPreconditioner, A, 'innerPreconditioner');
    Object.assign(this.innerFactors, { fill: M?.fill, warning: M?.warning });
    const common = { method, allowUnsafePreconditioner };
    const solver = this.own(this.builder.createSolver(A, { ...common, preconditioner: M }));
    let adjoint: Solver | undefined;
    if (this.twoSided) {
      if (M && !M.hasAdjoint) {
        const message =
          "innerPreconditioner has no adjoint. Give it one, or use variant 'one-sided'.";
        throw new SkewsolveError('ERR_UNFIT_PRECONDITIONER', message);
      }
      using operator = adjointOf(A);
      using preconditioner = M && new AdjointPreconditioner(M);
      adjoint = this.own(this.builder.createSolver(operator, { ...common, preconditioner }));
    }
    return this.own(new InnerSolver(solver, { tolerance, maxIterations, adjoint }));
  }
}
