// A Hermitian problem A·x = λ·M·x: its matrices, its factorizations and what their inertia counts.
import { Resource } from '../../core/resource.js';
import { widthOf } from '../../core/scalar.js';
import { runtimeInfo } from '../../core/settings.js';
import { type Analysis, analyze } from '../../factorizations/analysis.js';
import { guessedFlops, negligibleFlops } from '../../factorizations/costs.js';
import { Factorization } from '../../factorizations/factorization.js';
import { addMatrices, shiftMatrix } from '../../matrix/algebra.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { orderingKernels, type Survey } from '../../native/ordering.js';

/** −1 is the low end of the spectrum, and 1 the high end. */
export type Side = 1 | -1;

export type MassKind = 'definite' | 'semidefinite' | 'indefinite';

/** A − shift·M, with its factors. */
export class Shift extends Resource {
  readonly factors: Factorization;

  constructor(
    readonly point: number,
    readonly matrix: SparseMatrix,
    analysis: Analysis,
  ) {
    super();
    this.factors = this.own(new Factorization(matrix, analysis));
  }

  get isRegular(): boolean {
    return this.factors.rank === this.factors.rows;
  }

  get negative(): number {
    return this.factors.inertia?.negative ?? 0;
  }
}

/** Rows larger than this beside the least, such as those of a penalty, say nothing of the scale. */
const widestRows = 1e4;
/** Relative to the scale: the least shift that makes a singular A − shift·M safely regular. */
const leastNudge = 1e-12;
const [nudgeGrowth, mostNudges] = [100, 6];
/** Eigenvalues this far beyond ‖A‖ over the least row of M count as infinite. */
const farBeyond = 1e8;
/** A guess must exceed the allowance by this factor before it is believed without an analysis. */
const guessMargin = 100;

/** Both matrices have entries and are exactly Hermitian. They stay the caller's. */
export class Pencil extends Resource {
  /** The size of a typical eigenvalue. */
  readonly scale: number;
  readonly far: number;
  private analysis: Analysis | undefined;
  /** The matrix that `canFactor` has analysed. */
  private analysed: { point: number; matrix: SparseMatrix | undefined } | undefined;
  private surveyed: Survey | undefined;
  private readonly farCounts = new Map<Side, number>();

  constructor(
    readonly A: SparseMatrix,
    readonly M: SparseMatrix | undefined,
    readonly massKind: MassKind,
  ) {
    super();
    this.scale = typicalRow(A) / (M ? typicalRow(M) : 1);
    const leastMass = M && M.nnz > 0 ? M.rowSummary.least : 1;
    this.far = (farBeyond * (A.rowSummary.largest || 1)) / leastMass;
  }

  get nudge(): number {
    return leastNudge * this.scale;
  }

  get survey(): Survey {
    return (this.surveyed ??= orderingKernels.survey(this.A.handle));
  }

  /**
   * Where to factor for the end of the spectrum towards zero. A nudge makes a free structure
   * regular, and brings the pattern of M into the analysis.
   */
  origin(side: Side): number {
    return this.M || this.A.evidentSingularity() ? side * this.nudge : 0;
  }

  /** How near a point an eigenvalue may be, and still fall to either side of it by rounding. */
  marginAt(point: number): number {
    return 16 * Number.EPSILON * (Math.abs(point) + this.scale);
  }

  /** Whether a factorization takes at most so many flops, and two fit in the memory budget. */
  canFactor(flops: number, point: number): boolean {
    const flopLimit = Math.max(flops, negligibleFlops) * widthOf(this.A.field) ** 2;
    if (guessedFlops(this.survey) > guessMargin * flopLimit) return false;
    using matrix = this.shifted(point);
    using analysis = analyze(matrix ?? this.A, 'ldl', { flopLimit });
    const { memoryBudget, memoryInUse } = runtimeInfo();
    if (analysis.flops > flopLimit || 2 * analysis.peakBytes > memoryBudget - memoryInUse) {
      return false;
    }
    this.analysis = this.hold(analysis);
    this.analysed = { point, matrix: matrix && this.hold(matrix) };
    return true;
  }

  /** Regular factors at the point or, if it is an eigenvalue, a little to one side of it. */
  factorNear(point: number, side: Side): Shift | undefined {
    const step = side * Math.max(this.nudge, leastNudge * Math.abs(point));
    for (let tries = 0; tries <= mostNudges; tries++) {
      const shift = this.factor(tries === 0 ? point : point + step * nudgeGrowth ** (tries - 1));
      if (shift.isRegular) return shift;
      shift.dispose();
    }
    return undefined;
  }

  /**
   * The number of eigenvalues below the shift, up to a constant (Sylvester's law of inertia). With
   * an indefinite M, A is definite, and the negative pivots count those between zero and the shift.
   */
  countAt(shift: Shift): number {
    return this.massKind === 'indefinite' && shift.point < 0 ? -shift.negative : shift.negative;
  }

  /** The same from a factorization of its own. An eigenvalue at the point falls to `side` of it. */
  countBelow(point: number, side: Side): number {
    using shift = this.factorNear(point, side === 1 ? -1 : 1);
    return shift ? this.countAt(shift) : NaN;
  }

  /** How many finite eigenvalues lie to one side of a point with this count. */
  beyond(count: number, side: Side): number {
    if (this.massKind !== 'indefinite' && side === -1 && count === 0) return 0;
    if (this.massKind === 'definite') return side === 1 ? this.A.rows - count : count;
    let atEnd = this.farCounts.get(side);
    if (atEnd === undefined) {
      using shift = this.factor(side * this.far);
      this.farCounts.set(side, (atEnd = this.countAt(shift)));
    }
    return side * (atEnd - count);
  }

  private factor(point: number): Shift {
    using made = point === this.analysed?.point ? this.analysed.matrix : this.shifted(point);
    const matrix = made ?? this.A;
    this.analysis ??= this.own(analyze(matrix, 'ldl'));
    return new Shift(point, matrix, this.analysis);
  }

  /** A new A − point·M. It is undefined where A itself will do. */
  private shifted(point: number): SparseMatrix | undefined {
    const { A, M } = this;
    if (point === 0) return undefined;
    return M ? addMatrices(1, A, -point, M) : shiftMatrix(A, -point);
  }
}

function typicalRow(B: SparseMatrix): number {
  if (B.nnz === 0) return 1;
  const { least, largest } = B.rowSummary;
  return Math.min(largest, widestRows * least);
}
