import { BoundOperator } from '../../core/bound-operator.js';
import { countInnerSteps } from '../../core/counters.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { LinearOperator, Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { breakdown, type Outcome } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { abs, neg, type Scalar } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { type Columns, multiplyDense } from '../../dense/lu.js';
import { woodburyMiddle } from '../../dense/woodbury.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import {
  schurSchema,
  type SchurSettings,
  shiftedFactor,
  singularHermitianPart,
  singularSchurComplement,
} from '../../preconditioners/splitting/schur-complement.js';
import { ResumableMinres } from '../../processes/resumable-minres.js';
import { withOperator } from '../../processes/setting.js';
import {
  columnsIn,
  exactSkewFactor,
  hermitianRest,
  type LowRankSkew,
} from '../../processes/skew-factor.js';
import { adjointOnDemand } from './dissipative-solver.js';

export interface SchurComplementOptions extends SolverOptions, SchurSettings {}

/**
 * Solves (H + F·C·F*)x = b by s + 1 MINRES runs, H·u = b and H·W = F, and one s×s system (Embree et
 * al. 2012, Algorithm 4.1). A step is one of any run.
 */
export class SchurComplement extends IterativeSolver {
  static {
    portable(this, 'SchurComplement');
  }

  static readonly definition = {
    id: 'schur-complement',
    summary: 'a few Hermitian solves, for a skew part of low rank',
    assumes: 'low-rank-skew-part',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'none',
    options: schurSchema,
  } as const satisfies MethodDefinition<SchurComplementOptions>;

  /** The MINRES steps for b and for each column of F, in the latest cycle on this thread. */
  innerIterations: number[] = [];
  protected override readonly isNested = true;
  private readonly factor: LowRankSkew;
  private readonly H: LinearOperator;

  constructor(A: Operator, options: SchurComplementOptions = {}) {
    super(adjointOnDemand(SchurComplement.definition), A, options);
    this.factor = this.setUp(() => shiftedFactor(exactSkewFactor(this.A, options), options.shift));
    this.H = this.setUp(() => this.own(hermitianRest(this.A, this.factor, true)));
  }

  protected *steps(run: Run): Steps {
    // An operator's H is made of products with A, which count by themselves.
    const H =
      this.A instanceof SparseMatrix ? run.A.standIn(this.H) : new BoundOperator(this.H, run.space);
    const system = new BorderedSystem(run, H, this.factor);
    const { runs } = system;
    const half = Math.max(run.target / run.residualNorm, Number.EPSILON) / 2;
    run.formIterate = system.addSolution.bind(system);
    this.innerIterations = runs.map(() => 0);
    let failure = yield* this.advance(run, system, 0, half);

    for (let share = Math.sqrt(2 * half); !failure;) {
      for (let j = 1; j < runs.length && !failure; j++) {
        failure = yield* this.advance(run, system, j, share);
      }
      if (failure) break;
      const canImprove = runs.slice(1).some((column) => column.isAbove(0));
      if (system.isSingular && !canImprove) return breakdown(singularSchurComplement);
      const allowed = half * run.residualNorm;
      if (!system.isSingular && (!canImprove || system.weigh('residual') <= allowed)) break;
      share = system.isSingular ? 0 : allowed / 2 / system.weigh('bNorm');
    }
    return failure;
  }

  /** Takes run number j down to this relative residual. */
  private *advance(
    run: Run,
    system: BorderedSystem,
    j: number,
    share: number,
  ): Generator<number, Outcome | undefined> {
    const minres = system.runs[j];
    while (minres.isAbove(share)) {
      countInnerSteps(1);
      if (!minres.step()) return breakdown(singularHermitianPart);
      this.innerIterations[j] = minres.steps;
      system.follow(j);
      // While W is crude the bound can be huge without meaning that anything has diverged.
      yield Math.min(system.runs[0].residual + system.weigh('residual'), 1e6 * run.residualNorm);
    }
    return undefined;
  }
}

/** x = u − W·y, with (I + C·F*W)y = C·F*u. For any u and W, b − Ax = (b − Hu) − (F − HW)y. */
class BorderedSystem {
  /** For u, and then for each column of W. */
  readonly runs: ResumableMinres[];
  isSingular = false;
  private readonly F: Vector[];
  private readonly C: Columns;
  /** F*u, and then the columns of F*W. */
  private readonly products: Scalar[][];
  private K: Columns;
  private y: Scalar[];

  constructor(
    private readonly run: Run,
    H: BoundOperator,
    { F, C }: LowRankSkew,
  ) {
    const setting = withOperator(run, H);
    this.F = columnsIn(run.space, F, () => run.zeros());
    this.runs = [run.r, ...this.F].map((b) => new ResumableMinres(setting, b));
    [this.C, this.K, this.y] = [C, C, F.map(() => 0)];
    this.products = this.runs.map(() => this.y);
  }

  /** Takes in a step of run number j. */
  follow(j: number): void {
    [this.products[j]] = this.run.space.innerProducts(this.F, [this.runs[j].x]);
    if (j > 0) {
      const K = woodburyMiddle(this.C, this.products.slice(1));
      this.isSingular = K === undefined;
      this.K = K ?? this.K;
    }
    this.y = multiplyDense(this.K, this.products[0]);
  }

  /** Σ|y_j|·‖r_j‖, which bounds the part of the residual due to W, or Σ|y_j|·‖f_j‖. */
  weigh(what: 'residual' | 'bNorm'): number {
    return this.y.reduce<number>((sum, entry, j) => sum + abs(entry) * this.runs[j + 1][what], 0);
  }

  addSolution(into: Vector): void {
    const vectors = this.runs.map((minres) => minres.x);
    this.run.space.accumulate([into], vectors, [[1, ...this.y.map(neg)]]);
  }
}
