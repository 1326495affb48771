// Builds the inner preconditioners of a saddle-point method, from the options or by default.
import { hasCode, SkewsolveError } from '../../core/errors.js';
import { asOperator, type LinearOperator } from '../../core/operator.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import { resolvePreconditioner } from '../../core/resolve-preconditioner.js';
import { Resource } from '../../core/resource.js';
import { builderIn } from '../../core/solver.js';
import { VectorSpace } from '../../core/vector-space.js';
import { factorize } from '../../factorizations/factorize.js';
import { sumOf } from '../../matrix/operators.js';
import { saddlePointMatrix } from '../../matrix/saddle-point.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { blockKernels } from '../../native/blocks.js';
import { innerSolver } from '../../preconditioners/composition/inner-solver.js';
import { MultipleOfIdentity } from '../../preconditioners/composition/multiple-of-identity.js';
import { extremeEigenvalues, spectrumEnd } from '../../spectral/ritz-values.js';
import { assembledIfPossible, type Blocks } from '../blocks.js';
import { Cg } from '../symmetric/cg.js';
import { Complement, complementMatrix, type Terms } from './complement.js';
import { LeadingBlockOfInverse } from './leading-block.js';
import { typicalGain } from './measures.js';
import type { SaddlePointOptions } from './options.js';
import type { InnerSolve } from './pair.js';

type InnerOption = 'primalPreconditioner' | 'schurPreconditioner';

/** The Lanczos steps by which the candidates for S0 are compared. */
const trialSteps = 10;
/** A Schur matrix up to this order is factored completely. */
const smallOrder = 2000;

/** Builds A0 and S0. What it makes is freed with it, except the parts that the solver holds. */
export class SaddleSetUp extends Resource {
  readonly A: LinearOperator;
  readonly C: LinearOperator;
  private readonly primalTerms: Terms<LinearOperator>;
  private readonly schurTerms: Terms<LinearOperator>;
  private readonly matrices = new Map<LinearOperator, SparseMatrix | undefined>();
  private knownSchurMatrix: LinearOperator | undefined;

  constructor(
    private readonly method: string,
    readonly K: LinearOperator,
    { parts: [[A, Bt], [B, corner]] }: Blocks,
    private readonly options: SaddlePointOptions,
  ) {
    super();
    this.A = A;
    this.primalTerms = { sign: 1, X: A, F: Bt, adjointOfF: B };
    this.schurTerms = { sign: -1, X: corner, F: B, adjointOfF: Bt };
    this.C = new Complement(K, this.schurTerms);
  }

  /** C + B·A0⁻¹·B*. */
  schurComplement(A0: InnerSolve): LinearOperator {
    return new Complement(this.K, this.schurTerms, A0);
  }

  /** A + B*·C0⁻¹·B. */
  augmented(C0: InnerSolve): LinearOperator {
    return new Complement(this.K, this.primalTerms, C0);
  }

  /** B·B*, divided by `divisor` to keep it in range. */
  gram(divisor: number): LinearOperator {
    const identity = { M: new MultipleOfIdentity(this.A.rows, divisor), scale: 1 };
    return new Complement(this.K, { ...this.schurTerms, sign: 0 }, identity);
  }

  /** A0 ≈ A. */
  primal(): InnerSolve {
    const matrix = (): LinearOperator => this.entriesOf(this.A) ?? this.A;
    const M = this.given('primalPreconditioner', this.A, matrix) ?? this.definite(matrix(), 'ic0');
    return { M, scale: this.options.primalScale ?? 1 };
  }

  /** S0 ≈ C + B·A0⁻¹·B*. */
  schur(A0: InnerSolve): InnerSolve {
    const M = this.givenSchur() ?? this.defaultSchur(A0);
    return { M, scale: this.options.schurScale ?? 1 };
  }

  /** A C0 that is diagonal by default, so that A + B*·C0⁻¹·B is sparse. */
  diagonalSchur(): InnerSolve {
    const M = this.givenSchur() ?? this.diagonal(this.schurMatrix());
    return { M, scale: this.options.schurScale ?? 1 };
  }

  /** The complete factorization of C, if C has entries and is positive definite. */
  inverseOfC(): Preconditioner | undefined {
    const corner = this.entriesOf(this.schurTerms.X);
    if (!corner || corner.nnz < corner.rows) return undefined;
    using C = corner.whileHeld(() => corner.times(-1));
    const factors = unlessSingular(() => this.own(factorize(C, { method: 'cholesky' })));
    return factors?.definite ? factors : undefined;
  }

  /** Solves with a C that has no entries, by CG to rounding level, if C seems definite. */
  iteratedInverseOfC(): Preconditioner | undefined {
    if (this.C.rows > 0 && !spectrumEnd(this.C, undefined, 'smallest').positive) return undefined;
    using C = sumOf(this.schurTerms.X, this.schurTerms.X, -1, 0);
    using cg = new Cg(C, { tolerance: 1e-15, maxIterations: Math.max(100, 10 * C.rows) });
    return this.own(innerSolver(cg, { fixed: true }));
  }

  /** False if a few Lanczos steps show that A is not positive definite. */
  seemsDefinite(): boolean {
    const M = this.diagonal(this.entriesOf(this.A) ?? this.A);
    const trial = { maxIterations: 2 * trialSteps, variant: 'paper' } as const;
    return !(extremeEigenvalues(this.A, M, trial).smallest <= 0);
  }

  get hasEntriesOfC(): boolean {
    return this.entriesOf(this.schurTerms.X) !== undefined;
  }

  /** A0 ≈ A + B*·C0⁻¹·B, where C0 comes from the Schur matrix. */
  augmentedPrimal(C0: InnerSolve): InnerSolve {
    const matrix = (): LinearOperator => this.augmentedMatrix(this.schurMatrix(), C0);
    const M = this.given('primalPreconditioner', this.A, matrix) ?? this.definite(matrix(), 'ic0');
    return { M, scale: this.options.primalScale ?? 1 };
  }

  /** The same where C0 is a multiple of C. By default A0 = |diag(A)| + B*·C0⁻¹·B exactly. */
  constraintPrimal(C0: InnerSolve): InnerSolve {
    const matrix = (): LinearOperator => this.augmentedMatrix(this.schurTerms.X, C0);
    const M =
      this.given('primalPreconditioner', this.A, matrix) ??
      this.exactlyAugmented(C0.scale) ??
      this.definite(matrix(), 'ic0');
    return { M, scale: this.options.primalScale ?? 1 };
  }

  /** The size of X on a random vector; for a zero X that of K, and for a zero K one. */
  sizeOf(X: LinearOperator): number {
    return typicalGain(X) || typicalGain(this.K) || 1;
  }

  private givenSchur(): Preconditioner | undefined {
    return this.given('schurPreconditioner', this.C, () => this.schurMatrix());
  }

  /** The preconditioner that an option asks for. `matrix` is called only if the option is an id. */
  private given(
    name: InnerOption,
    shape: LinearOperator,
    matrix: () => LinearOperator,
  ): Preconditioner | undefined {
    const given = this.options[name];
    if (given === undefined) return undefined;
    const byId = typeof given === 'string' ? given !== 'none' : 'kind' in given;
    const X = byId ? matrix() : shape;
    const M = X.whileHeld(() => resolvePreconditioner(builderIn(this.options), given, X, name));
    if (!M) return new MultipleOfIdentity(shape.rows, 1);
    if (M !== given) this.own(M);
    const lack = this.lackOf(M);
    if (lack === undefined) return M;
    const message = `'${this.method}' needs a ${name} that is ${lack}, unlike '${M.id}'.`;
    throw new SkewsolveError('ERR_UNFIT_PRECONDITIONER', message);
  }

  private lackOf(M: Preconditioner): string | undefined {
    if (M.field === 'complex' && this.K.field === 'real') return 'real';
    if (this.options.allowUnsafePreconditioner) return undefined;
    if (!M.fixed) return 'fixed';
    if (!M.symmetric) return 'symmetric';
    return M.definite || this.options.outerMethod === 'sqmr' ? undefined : 'positive definite';
  }

  /**
   * A definite preconditioner for X: `id`, or else the first of some safer ones that is definite.
   */
  private definite(X: LinearOperator, id: 'ic0' | 'amg' | 'modified-ldlt'): Preconditioner {
    if (!(X instanceof SparseMatrix) || X.nnz === 0) return this.diagonal(X);
    const M = unlessSingular(() =>
      X.whileHeld(() => resolvePreconditioner(builderIn(this.options), id, X)),
    );
    if (M && this.own(M).definite) return M;
    if (id === 'modified-ldlt') return this.diagonal(X);
    return this.definite(X, id === 'amg' ? 'ic0' : 'modified-ldlt');
  }

  /** The positive diagonal that stands for X; without entries, a multiple of I. */
  private diagonal(X: LinearOperator): Preconditioner {
    if (!(X instanceof SparseMatrix)) return new MultipleOfIdentity(X.rows, this.sizeOf(X));
    using D = SparseMatrix.fromDiagonal(this.pivotSizes(X));
    return this.own(resolvePreconditioner(builderIn(this.options), 'jacobi', D) as Preconditioner);
  }

  /**
   * Where A is close to its diagonal, the default Schur matrix is close to the Schur complement and
   * is worth solving with. Where A is a Laplacian only its diagonal is, so both are tried.
   */
  private defaultSchur(A0: InnerSolve): Preconditioner {
    const S = this.schurMatrix();
    if (this.options.schurMatrix) return this.definite(S, 'ic0');
    if (!(S instanceof SparseMatrix) || S.nnz <= S.rows) return this.diagonal(S);
    const complement = this.schurComplement(A0);
    const spread = (M: Preconditioner): number => {
      const trial = { maxIterations: trialSteps, variant: 'paper' } as const;
      const { smallest, largest } = extremeEigenvalues(complement, M, trial);
      return smallest > 0 ? largest / smallest : Infinity;
    };
    const diagonal = this.diagonal(S);
    const whole = this.definite(S, S.rows <= smallOrder ? 'modified-ldlt' : 'amg');
    return spread(whole) < spread(diagonal) ? whole : diagonal;
  }

  private schurMatrix(): LinearOperator {
    return (this.knownSchurMatrix ??= this.givenSchurMatrix() ?? this.defaultSchurMatrix());
  }

  private givenSchurMatrix(): LinearOperator | undefined {
    if (!this.options.schurMatrix) return undefined;
    const S = asOperator(this.options.schurMatrix, 'schurMatrix');
    const m = this.C.rows;
    if (S.rows !== m || S.cols !== m) {
      const message = `schurMatrix is ${S.rows}×${S.cols}; expected ${m}×${m}.`;
      throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
    }
    if (S.has('hermitian') || S.structures === undefined) return this.entriesOf(S) ?? S;
    const message = `schurMatrix is ${S.structure}; expected a positive definite matrix.`;
    const advice = S.adviceOnTriangle(['hermitian']) ?? 'symmetricPart removes rounding.';
    throw new SkewsolveError('ERR_STRUCTURE', `${message} ${advice}`);
  }

  private defaultSchurMatrix(): LinearOperator {
    const [A, terms] = [this.entriesOf(this.A), this.entriesOfAll(this.schurTerms)];
    if (!terms) return this.schurComplement({ M: this.diagonal(A ?? this.A), scale: 1 });
    return this.own(complementMatrix(terms, this.pivotSizes(A ?? this.A)));
  }

  /** A + B*·(scale·|diag(Y)|)⁻¹·B; without entries, the operator A + B*·C0⁻¹·B. */
  private augmentedMatrix(Y: LinearOperator, C0: InnerSolve): LinearOperator {
    const terms = this.entriesOfAll(this.primalTerms);
    if (!terms) return this.augmented(C0);
    const sizes = this.pivotSizes(this.entriesOf(Y) ?? Y);
    new VectorSpace(sizes.length, 'real').combine(sizes, C0.scale, sizes);
    return this.own(complementMatrix(terms, sizes));
  }

  private exactlyAugmented(scale: number): Preconditioner | undefined {
    const terms = this.entriesOfAll(this.schurTerms);
    if (!terms) return undefined;
    using G = SparseMatrix.fromDiagonal(this.pivotSizes(this.entriesOf(this.A) ?? this.A));
    using C0 = terms.X.whileHeld(() => terms.X.times(-scale));
    using constrained = terms.F.whileHeld(() => saddlePointMatrix(G, terms.F, C0));
    using factors = factorize(constrained);
    if (factors.inertia?.positive !== G.rows || factors.rank < constrained.rows) return undefined;
    return this.own(new LeadingBlockOfInverse(factors, G.rows));
  }

  private pivotSizes(X: LinearOperator): Float64Array {
    const size = this.sizeOf(X);
    if (X instanceof SparseMatrix) return blockKernels.pivotSizes(X.handle, size);
    return new Float64Array(X.rows).fill(size);
  }

  private entriesOfAll({
    sign,
    ...blocks
  }: Terms<LinearOperator>): Terms<SparseMatrix> | undefined {
    const [X, F, adjointOfF] = [blocks.X, blocks.F, blocks.adjointOfF].map((block) =>
      this.entriesOf(block),
    );
    return X && F && adjointOfF && { sign, X, F, adjointOfF };
  }

  private entriesOf(X: LinearOperator): SparseMatrix | undefined {
    if (X instanceof SparseMatrix) return X;
    if (!this.matrices.has(X)) {
      const entries = assembledIfPossible(X);
      this.matrices.set(X, entries && this.own(entries));
    }
    return this.matrices.get(X);
  }
}

function unlessSingular<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (hasCode(error, 'ERR_FACTORIZATION')) return undefined;
    throw error;
  }
}
