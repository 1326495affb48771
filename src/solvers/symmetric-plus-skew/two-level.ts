import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import type { Run, Steps } from '../../core/run.js';
import { hermitianPartOf, skewPartOf } from '../../matrix/algebra.js';
import { requireEntries, SparseMatrix } from '../../matrix/sparse-matrix.js';
import { ProductPreconditioner } from '../../preconditioners/composition/product.js';
import {
  Equivalent,
  fitSymmetrizer,
  matchAndScale,
  symmetrizerSchema,
  type SymmetrizerSettings,
} from '../../preconditioners/splitting/skew-symmetrizer.js';
import {
  Deflation,
  type DeflationOption,
  deflationRule,
  type MrsInverse,
} from '../skew/mrs-deflation.js';
import { between, transformedSteps } from '../transformed.js';
import { Congruence, signedFactor } from './congruence.js';
import {
  type OuterOptions,
  outerSchema,
  type OuterSettings,
  outerSettings,
  outerSteps,
} from './outer-method.js';
import { SplittingSolver } from './splitting-solver.js';

export interface TwoLevelOptions
  extends SolverOptions, SymmetrizerSettings, DeflationOption, OuterOptions {
  /** Of the incomplete LDLᵀ of the symmetric part. Default: 1e-2. */
  dropTolerance?: number;
  /** The relative residual of each MRS solve. Default: 1e-2, or 1e-10 under 'tfqmr'. */
  innerTolerance?: number;
  /** The most negative pivots to correct for. Each costs a solve and two vectors. Default: 300. */
  maxRank?: number;
}

/** What set-up found, and the work so far on this thread, set-up included. */
export interface TwoLevelStatistics {
  /** r, the number of negative eigenvalues of the factored symmetric part. */
  negativePivots: number;
  innerSolves: number;
  innerIterations: number;
}

interface Levels {
  system: Equivalent;
  M: Preconditioner;
  mrs: MrsInverse;
  negativePivots: number;
}

/**
 * The two-level solver of Manguoglu and Mehrmann (2021), for any real nonsingular A. It reshapes A
 * until it is near "identity plus skew", and preconditions with deflated MRS on that form.
 */
export class TwoLevel extends SplittingSolver<Levels> {
  static {
    portable(this, 'TwoLevel');
  }

  static readonly definition = {
    id: 'two-level',
    summary: 'skew-symmetrizer and inner mrs; a robust fallback for hard real matrices',
    complex: false,
    needsEntries: true,
    preconditioner: 'none',
    options: {
      ...symmetrizerSchema,
      ...outerSchema,
      deflation: deflationRule(20),
      dropTolerance: { type: 'number', min: 0, about: 'of the incomplete LDLᵀ (1e-2)' },
      innerTolerance: {
        type: 'number',
        above: 0,
        max: 0.9,
        about: 'relative residual of each MRS solve (1e-2; 1e-10 under tfqmr)',
      },
      maxRank: {
        type: 'integer',
        min: 0,
        max: 2000,
        about: 'most negative pivots to correct (300)',
      },
    },
  } as const satisfies MethodDefinition<TwoLevelOptions>;

  protected override readonly isNested = true;
  private readonly outer: OuterSettings;

  constructor(A: Operator, options: TwoLevelOptions = {}) {
    super(TwoLevel.definition, A, options);
    this.outer = outerSettings(options);
    this.prepare('singular', () => this.build(requireEntries(this.A, this.method), options));
  }

  get statistics(): TwoLevelStatistics {
    const { negativePivots = 0, mrs } = this.prepared ?? {};
    return { negativePivots, innerSolves: mrs?.solves ?? 0, innerIterations: mrs?.iterations ?? 0 };
  }

  protected stepsWith({ system, M }: Levels, run: Run): Steps {
    const { matrix: operator, left, right } = system;
    // Scaling can change the residual by orders of magnitude, so recompute A's at each step.
    const scaled = { operator, M, ...between(left, right), residual: 'recomputed' } as const;
    return transformedSteps(run, scaled, (inner) => outerSteps(inner, this.outer));
  }

  protected override describeSetUp(): { preconditioner?: string; fill?: number; warning?: string } {
    const M = this.prepared?.M;
    return { preconditioner: M?.id, fill: M?.fill, warning: M?.warning };
  }

  private build(A: SparseMatrix, options: TwoLevelOptions): Levels {
    const { dropTolerance = 1e-2, deflation: count = 20, maxRank = 300 } = options;
    const { innerTolerance = this.outer.outerMethod === 'tfqmr' ? 1e-10 : 1e-2 } = options;
    using matched = matchAndScale(A);
    const fitted = fitSymmetrizer(this.builder, matched.matrix, options);
    using S = fitted.S;
    const right = matched.right.times(S);
    const system = this.own(new Equivalent(SparseMatrix.from(matched.left), A, right));

    using symmetric = hermitianPartOf(system.matrix);
    using skew = skewPartOf(system.matrix);
    using factor = signedFactor(symmetric, dropTolerance);
    using congruence = new Congruence(factor, skew);
    const negatives = factor.negativePivots();
    const corrected = negatives.subarray(0, maxRank);
    using deflation = new Deflation(congruence, 1, count, innerTolerance, corrected);

    const warnings = [
      fitted.replaced && 'The skew-symmetrizer was singular, so the identity took its place.',
      negatives.length > maxRank &&
        `Only ${maxRank} of ${negatives.length} negative pivots were corrected; raise maxRank.`,
      factor.substitutedPivots > 0 && `${factor.substitutedPivots} vanished pivots were replaced.`,
    ];
    const M = new ProductPreconditioner(
      [congruence.right, deflation.correction, deflation.inverse, congruence.left],
      {
        ...{ id: 'mrs', size: A.rows, field: 'real', fill: factor.fill },
        ...{ fixed: false, symmetric: false, definite: false },
        warning: warnings.filter((warning) => warning !== false).join(' ') || undefined,
      },
    );
    return { system, M: this.own(M), mrs: deflation.inverse, negativePivots: negatives.length };
  }
}
