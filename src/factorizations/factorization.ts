import { type BuildOptions, withinLimits } from '../core/define-preconditioner.js';
import { SkewsolveError } from '../core/errors.js';
import type { RightHandSide, VectorInput } from '../core/input.js';
import type { FileDestination } from '../core/files/destination.js';
import { checkOperatorFits, checkSquare, type MethodDefinition } from '../core/method.js';
import { portable } from '../core/portable.js';
import { NativePreconditioner, type Preconditioner } from '../core/preconditioner.js';
import type { ManyRunOptions, RunOptions } from '../core/request.js';
import type { SolveResult } from '../core/result.js';
import type { AnyFloat64Array, AnyInt32Array, FieldScalar } from '../core/returned.js';
import { complex } from '../core/scalar.js';
import type { Solver } from '../core/solver.js';
import { requireEntries, SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Handle } from '../native/addon.js';
import {
  directKernels,
  type DirectMethod,
  type FactorOrdering,
  type FactorPrecision,
  type NativeFactorization,
  type NativeSignedLog,
} from '../native/direct.js';
import { ioKernels, type LoadedFactorization } from '../native/io.js';
import { qrKernels } from '../native/qr.js';
import { runtime } from '../native/runtime.js';
import { Analysis, analyze, directMethodFor } from './analysis.js';
import { defaultThreshold, directDefinitions, type SkewLdlSettings } from './definitions.js';
import { entriesInquiry, halfSolveInquiry, type HalfSolveOptions } from './inverse.js';
import { QrRefinement } from './qr-refinement.js';
import { Refinement } from './refinement.js';
import { savedBytes, saveTo } from './saving.js';

/** sign·exp(logAbs). The sign is ±1, a complex number of modulus 1, or 0 for a singular matrix. */
export interface SignedLog {
  sign: FieldScalar;
  logAbs: number;
  /** Present if A is so badly conditioned that rounding errors may have spoiled the value. */
  warning?: string;
}

/** How many eigenvalues have each sign. */
export interface Inertia {
  positive: number;
  negative: number;
  zero: number;
}

/** Entry (i, j) of L·D·U is A[rowOrder[i]][columnOrder[j]]. */
export interface Factors {
  rowOrder: AnyInt32Array;
  columnOrder: AnyInt32Array;
  /** Unit lower triangular. */
  L: SparseMatrix;
  /** Block diagonal, with 1×1 and 2×2 blocks. */
  D: SparseMatrix;
  /** Unit upper triangular. Except for 'lu' it is Lᵀ, or L* for a Hermitian matrix. */
  U: SparseMatrix;
}

export interface FactorSettings extends SkewLdlSettings {
  /** The caller named no method, so `refactor` may choose again if the structure changes. */
  isMethodChosen?: boolean;
}

/** A determinant with a larger relative error comes with a warning. */
const doubtfulError = 1e-3;

/** A field under a symbol does not travel to a worker. */
const keptSolvers = Symbol('solvers');

/**
 * A complete factorization, whose stability was checked when it was made. As a preconditioner it
 * applies A⁻¹, or for 'qr' the pseudo-inverse, once. Only single-precision factors refine that.
 */
export class Factorization extends NativePreconditioner {
  static {
    portable(this, 'Factorization');
  }

  readonly method: DirectMethod;
  readonly ordering: FactorOrdering;
  /** That of the stored factors, which is 'double' if single precision would not have done. */
  readonly precision: FactorPrecision;
  declare readonly fill: number;
  /** How many pivots are larger than rounding errors could have made them. */
  readonly rank: number;
  /** For 'cholesky' and 'ldl' of a real symmetric or Hermitian matrix. */
  readonly inertia: Inertia | undefined;
  /** @internal */
  readonly analysis: Analysis;
  /** @internal How often a pivot had to wait for a later block. */
  readonly delays: number;
  /** @internal How many ways of pivoting were tried before one was stable. */
  readonly attempts: number;
  /** @internal It is that of A without the rounding errors that hid its symmetry. */
  readonly omitsRounding: boolean;
  private readonly A: SparseMatrix;
  private readonly settings: FactorSettings;
  private determinantError: number | undefined;
  private [keptSolvers]: { plain: Solver | undefined; adjoint: Solver | undefined } | undefined;

  /**
   * @internal An analysis stays the caller's, and may be that of another matrix. Loaded factors are
   * taken over.
   */
  constructor(
    A: SparseMatrix,
    origin: Analysis | LoadedFactorization,
    settings: FactorSettings = {},
  ) {
    const { method } = origin;
    const { ordering, pivoting, pivotThreshold, precision, isMethodChosen } = settings;
    const made =
      origin instanceof Analysis
        ? factorsOf(A, origin, settings)
        : described(method, origin.factors);
    const { handle, fill, rank, negative } = made;
    const { rows: inputSize, cols: size, field } = A;
    const hasInertia = method === 'cholesky' || (method === 'ldl' && A.has('hermitian'));
    super(handle, {
      id: method,
      size,
      inputSize,
      field,
      fill,
      fixed: true,
      symmetric: A.has('hermitian'),
      definite: hasInertia && rank === size && negative === 0,
      warning: method === 'qr' ? undefined : warningOf(made, size),
    });
    this.method = method;
    this.precision = made.precision;
    this.rank = rank;
    this.inertia = hasInertia
      ? { positive: rank - negative, negative, zero: size - rank }
      : undefined;
    this.omitsRounding = A.isRounded && method !== 'lu' && method !== 'qr';
    this.delays = made.delays;
    this.attempts = made.attempts;
    const used =
      method === 'qr'
        ? qrKernels.qrAnalysisOf(handle)
        : directKernels.analysisOf(handle, origin instanceof Analysis ? origin.handle : undefined);
    this.analysis = used ? this.own(new Analysis(used, method)) : this.hold(origin as Analysis);
    this.ordering = this.analysis.ordering;
    this.A = this.hold(A);
    this.settings = { ordering, pivoting, pivotThreshold, precision, isMethodChosen };
  }

  get logDeterminant(): SignedLog {
    this.assertNotQr('determinant');
    const determinant = directKernels.determinantOf(this.handle);
    return this.signedLog(determinant, this.field === 'real' || this.A.has('hermitian'));
  }

  /** For 'skew-ldl'. Its square is the determinant. */
  get pfaffian(): SignedLog | undefined {
    this.assertLive();
    if (this.method !== 'skew-ldl') return undefined;
    return this.signedLog(directKernels.pfaffianOf(this.handle), this.field === 'real');
  }

  /** Solves A·x = b, refining x until the true residual meets the tolerance. */
  solve(b: RightHandSide, options?: RunOptions): SolveResult {
    return this.keptSolver().solve(b, options);
  }

  /** Solves A*·x = b. */
  solveAdjoint(b: RightHandSide, options?: RunOptions): SolveResult {
    return this.keptSolver(true).solve(b, options);
  }

  /** One result for each right-hand side. They share their passes over the factors. */
  solveMany(columns: readonly RightHandSide[], options?: ManyRunOptions): SolveResult[] {
    return this.keptSolver().solveMany(columns, options);
  }

  /** Solves off the event loop. */
  async solveAsync(b: RightHandSide, options?: RunOptions): Promise<SolveResult> {
    return this.keptSolver().solveAsync(b, options);
  }

  async solveManyAsync(
    columns: readonly RightHandSide[],
    options?: ManyRunOptions,
  ): Promise<SolveResult[]> {
    return this.keptSolver().solveManyAsync(columns, options);
  }

  /** @internal One solver for all solves, which keeps its work space and its copies on workers. */
  keptSolver(adjoint = false): Solver {
    this.assertLive();
    const kept = (this[keptSolvers] ??= { plain: undefined, adjoint: undefined });
    return adjoint
      ? (kept.adjoint ??= this.newSolver(true))
      : (kept.plain ??= this.newSolver(false));
  }

  override dispose(): void {
    this[keptSolvers]?.plain?.dispose();
    this[keptSolvers]?.adjoint?.dispose();
    super.dispose();
  }

  /**
   * A new factorization of another matrix, or of this one with other values as `withValues` takes
   * them. It reuses the ordering and the analysis, unless the matrix has entries in new places.
   */
  refactor(changed: SparseMatrix | VectorInput, limits: BuildOptions = {}): Factorization {
    this.assertLive();
    if (Array.isArray(changed) || ArrayBuffer.isView(changed)) {
      using A = this.A.whileHeld(() => this.A.withValues(changed as VectorInput));
      return this.refactor(A, limits);
    }
    const A = requireEntries(changed, 'refactor');
    A.assertLive();
    const { isMethodChosen, ordering, pivotThreshold, precision } = this.settings;
    const { structures }: MethodDefinition = directDefinitions[this.method];
    const fitsShape = (A.rows !== A.cols) === (this.method === 'qr');
    const suits = fitsShape && (structures?.some((name) => A.has(name)) ?? true);
    const method = isMethodChosen && !suits ? directMethodFor(A) : this.method;
    checkOperatorFits(directDefinitions[method], A);
    return withinLimits('refactor', limits, {}, () => {
      if (method === this.method) return new Factorization(A, this.analysis, this.settings);
      const settings = { isMethodChosen, ordering, pivotThreshold, precision };
      using analysis = analyze(A, method, settings);
      return new Factorization(A, analysis, settings);
    });
  }

  /** An estimate of ‖A‖₁·‖A⁻¹‖₁ from a few solves: never above it, and seldom below a third. */
  conditionEstimate(): number {
    this.assertLive();
    checkSquare('conditionEstimate', this.A);
    if (this.rank < this.rows) return Infinity;
    return directKernels.estimateCondition(this.A.handle, this.handle);
  }

  /** L·|D|·L*, a positive definite preconditioner for 'minres' and 'skew-minres'. */
  absolute(): Preconditioner {
    this.assertNotQr('form L·|D|·L*');
    if (this.method === 'lu') {
      throw new SkewsolveError('ERR_UNSUPPORTED', "'lu' has no form L·|D|·L*. Use 'ldl'.");
    }
    const { rows: size, field, fill, warning } = this;
    const traits = { fixed: true, symmetric: true, definite: this.rank === size };
    const handle = directKernels.absoluteFactorization(this.handle);
    const id = `${this.method}-abs`;
    return new NativePreconditioner(handle, { id, size, field, fill, warning, ...traits });
  }

  /** Copies of the factors, which the caller disposes of. */
  factors(): Factors {
    this.assertNotQr('factors L, D and U');
    // Only a part of a reducible or singular matrix may have been factored.
    const mayBePart = this.method === 'lu' || this.rank < this.rows;
    using whole = mayBePart ? this.unsplit() : undefined;
    const { lower, pivots, upper, ...orders } = directKernels.explicitFactors(
      (whole ?? this).handle,
    );
    const [L, D, U] = [lower, pivots, upper].map((part) => SparseMatrix.adopt(part));
    return { ...orders, L, D, U };
  }

  /** G⁻¹·b, where a positive definite A is G·G*. */
  halfSolve(b: VectorInput, options: HalfSolveOptions = {}): AnyFloat64Array {
    return halfSolveInquiry('halfSolve', this, b, options).answer();
  }

  /** G⁻*·z. If z is white noise, this has the covariance A⁻¹. */
  halfSolveAdjoint(z: VectorInput, options: HalfSolveOptions = {}): AnyFloat64Array {
    return halfSolveInquiry('halfSolveAdjoint', this, z, options).answer();
  }

  async halfSolveAsync(b: VectorInput, options: HalfSolveOptions = {}): Promise<AnyFloat64Array> {
    return halfSolveInquiry('halfSolve', this, b, options).answerAsync();
  }

  async halfSolveAdjointAsync(
    z: VectorInput,
    options: HalfSolveOptions = {},
  ): Promise<AnyFloat64Array> {
    return halfSolveInquiry('halfSolveAdjoint', this, z, options).answerAsync();
  }

  /** The diagonal of A⁻¹, for twice the arithmetic of the factorization. */
  inverseDiagonal(options: BuildOptions = {}): AnyFloat64Array {
    return entriesInquiry<Float64Array>('inverseDiagonal', this, this.A, options).answer();
  }

  /** The entries of A⁻¹ at the positions where A has entries. */
  selectedInverse(options: BuildOptions = {}): SparseMatrix {
    return entriesInquiry<SparseMatrix>('selectedInverse', this, this.A, options).answer();
  }

  async inverseDiagonalAsync(options: BuildOptions = {}): Promise<AnyFloat64Array> {
    return entriesInquiry<Float64Array>('inverseDiagonal', this, this.A, options).answerAsync();
  }

  async selectedInverseAsync(options: BuildOptions = {}): Promise<SparseMatrix> {
    return entriesInquiry<SparseMatrix>('selectedInverse', this, this.A, options).answerAsync();
  }

  /** Writes A and its factors for `loadFactorization`. A failure leaves any old file as it was. */
  async save(destination: FileDestination, options: BuildOptions = {}): Promise<void> {
    return saveTo(destination, () => this.openWriter(), options);
  }

  /** What `save` would write. */
  async toBytes(options: BuildOptions = {}): Promise<Uint8Array> {
    return savedBytes(() => this.openWriter(), options);
  }

  /** @internal For 'qr': an orthonormal basis of the null space of A, or of A*. */
  qrNullBasis(adjoint = false): Float64Array[] {
    this.assertLive();
    const { size, length } = this.A.space(this.field, adjoint ? 'rows' : 'cols');
    const bytes = (size - this.rank) * length * Float64Array.BYTES_PER_ELEMENT;
    runtime.requireMemory(bytes, 'A basis of the null space');
    const basis = Array.from({ length: size - this.rank }, () => new Float64Array(length));
    qrKernels.qrNullBasis(this.handle, adjoint, basis);
    return basis;
  }

  private openWriter(): Promise<Handle> {
    this.assertLive();
    const { A, handle, settings } = this;
    const pivoting = [
      thresholdOf(this.analysis, settings),
      settings.pivoting === 'partial',
    ] as const;
    return ioKernels.factorWriter(A.handle, A.order, handle, JSON.stringify(settings), ...pivoting);
  }

  private assertNotQr(wanted: string): void {
    this.assertLive();
    if (this.method !== 'qr') return;
    throw new SkewsolveError('ERR_UNSUPPORTED', `'qr' gives no ${wanted}. Use 'lu' or 'ldl'.`);
  }

  private signedLog({ re, im, logAbs }: NativeSignedLog, isReal: boolean): SignedLog {
    const value = { sign: isReal ? Math.sign(re) : complex(re, im), logAbs };
    if (this.rank < this.rows) return value;
    this.determinantError ??= directKernels.determinantError(this.A.handle, this.handle);
    if (this.determinantError <= doubtfulError) return value;
    const harm =
      this.determinantError < 0.25
        ? `change this value by about ${Number((100 * this.determinantError).toPrecision(1))}%`
        : 'make this value meaningless, even in its sign';
    return { ...value, warning: `A is so badly conditioned that rounding errors may ${harm}.` };
  }

  private unsplit(): Factorization {
    using analysis = analyze(this.A, this.method, { ...this.settings, split: false });
    return new Factorization(this.A, analysis, { ...this.settings, precision: 'double' });
  }

  /** @internal */
  newSolver(adjoint: boolean): Solver {
    const definition = directDefinitions[this.method];
    return this.A.whileHeld(() => {
      using transposed = adjoint ? this.A.adjoint() : undefined;
      const Kind = this.method === 'qr' ? QrRefinement : Refinement;
      return new Kind(definition, transposed ?? this.A, {}).use(this, adjoint);
    });
  }

  /** @internal */
  override get typeName(): string {
    return 'Factorization';
  }

  /** @internal */
  protected override summary(): object {
    const { method, field, rank, ordering, fill } = this;
    const { rows, cols } = this.A;
    return { method, rows, cols: rows === cols ? undefined : cols, field, rank, ordering, fill };
  }
}

function factorsOf(
  A: SparseMatrix,
  analysis: Analysis,
  settings: FactorSettings,
): NativeFactorization {
  if (analysis.method !== 'qr') {
    const threshold = thresholdOf(analysis, settings);
    const partial = settings.pivoting === 'partial';
    return directKernels.factorize(
      A.handle,
      analysis.handle,
      threshold,
      partial,
      settings.precision ?? 'double',
    );
  }
  return described('qr', qrKernels.factorizeQr(A.handle, analysis.handle));
}

function described(method: DirectMethod, handle: Handle): NativeFactorization {
  if (method !== 'qr') return directKernels.describeFactorization(handle);
  const { rank, fill } = qrKernels.describeQr(handle);
  return {
    handle,
    rank,
    fill,
    negative: 0,
    delays: 0,
    attempts: 1,
    precision: 'double',
    instability: 0,
  };
}

/** A low threshold only serves to keep the factors sparse. */
function thresholdOf({ method, ordering }: Analysis, settings: SkewLdlSettings): number {
  const { pivoting = 'threshold', pivotThreshold } = settings;
  return (
    pivotThreshold ??
    (pivoting === 'threshold' && ordering !== 'dense' ? defaultThreshold(method) : 1)
  );
}

function warningOf({ instability, rank }: NativeFactorization, order: number): string | undefined {
  if (instability > 0) {
    return (
      'The entries grew under every way of pivoting that fits in the memory budget, which leaves a ' +
      `backward error of ${instability.toExponential(0)} in all that is read from the factors.`
    );
  }
  return rank < order ? `The factored matrix has rank ${rank} and order ${order}.` : undefined;
}
