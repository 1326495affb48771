import { countInnerSteps } from '../../core/counters.js';
import { complete, drive, type Session } from '../../core/driver.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { checkOption } from '../../core/options.js';
import { portable } from '../../core/portable.js';
import { CallbackPreconditioner } from '../../core/preconditioner.js';
import type { Request } from '../../core/request.js';
import { breakdown, indefinite, type Outcome, type SolveResult } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import { ProductPreconditioner } from '../../preconditioners/composition/product.js';
import { Lanczos } from '../../processes/lanczos.js';
import { ResidualTracker } from '../../processes/residual-tracker.js';
import { withOperator } from '../../processes/setting.js';
import { TridiagonalLeastSquares } from '../../processes/tridiagonal-least-squares.js';
import {
  copyEigenpairs,
  type EigenpairInput,
  eigenpairSchema,
} from '../../spectral/eigenpair-options.js';
import {
  type EigenpairLimits,
  type Eigenpairs,
  findNegativeEigenpairs,
} from '../../spectral/negative-eigenpairs.js';
import { inconsistent } from '../inconsistent.js';
import { Cg } from './cg.js';
import { SpectralUpdate } from './spectral-update.js';

export interface MinresCgOptions extends SolverOptions, EigenpairLimits {
  /** All the negative eigenvalues, with orthogonal vectors. Default: found during set-up. */
  eigenpairs?: EigenpairInput;
  /** Of each solve with |A|. Default: 1e-3. */
  innerTolerance?: number;
  /** Add 2V|Λ|⁻¹V* to the preconditioner, so that it stands for |A|⁻¹. Default: true. */
  corrected?: boolean;
  /** 'single' solves |A|·x = b − 2VV*b by one CG, and again while the residual needs it. */
  scheme?: 'nested' | 'single';
  /** Default: 50. */
  maxOuterIterations?: number;
  /** Over the whole solve. Default: 20,000. */
  maxInnerIterations?: number;
}

/** The inner solves of one outer solve. */
interface Tally {
  steps: number;
  failure?: Outcome | undefined;
}

/**
 * MINRES preconditioned by |A| = A + 2V|Λ|V*, where Λ and V are the negative eigenpairs, with CG
 * for each solve with |A| (Manguoglu and Mehrmann 2019). `preconditioner` is that of the inner CG,
 * and may be indefinite. For a sparse matrix its default is 'ildl', with the fixed strategy.
 */
export class MinresCg extends IterativeSolver {
  static {
    portable(this, 'MinresCg');
  }

  static readonly definition = {
    id: 'minres-cg',
    summary: 'MINRES around CG on |A|, for symmetric matrices with few negative eigenvalues',
    structures: ['hermitian'],
    complex: true,
    preconditioner: 'symmetric',
    options: {
      eigenpairs: { type: 'object', about: '{ values, vectors }, all negative ones (computed)' },
      ...eigenpairSchema,
      innerTolerance: { type: 'number', above: 0, max: 1, about: 'of each inner CG (1e-3)' },
      corrected: { type: 'boolean', about: 'correct the preconditioner by the eigenpairs (true)' },
      scheme: {
        type: 'choice',
        choices: ['nested', 'single'],
        about: 'MINRES around CG, or CG alone (nested)',
      },
      maxOuterIterations: { type: 'integer', min: 1, about: 'most outer steps (50)' },
      maxInnerIterations: { type: 'integer', min: 1, about: 'most inner steps in all (20000)' },
    },
  } as const satisfies MethodDefinition<MinresCgOptions>;

  private readonly pairs: Eigenpairs;
  private readonly cg: Cg;
  /** I − 2VV*, for the single scheme. */
  private readonly reflection: SpectralUpdate | undefined;
  protected override readonly isNested = true;
  private readonly limits: { innerTolerance: number; outer: number; inner: number };

  constructor(A: Operator, options: MinresCgOptions = {}) {
    checkOption('options', options, { type: 'object' });
    const usual =
      A instanceof SparseMatrix ? ({ kind: 'ildl', strategy: 'fixed' } as const) : 'none';
    const { preconditioner = usual } = options;
    super(MinresCg.definition, A, { ...options, preconditioner });
    const { eigenpairs, corrected = true, innerTolerance = 1e-3 } = options;
    const { maxOuterIterations: outer = 50, maxInnerIterations: inner = 20_000 } = options;
    this.limits = { innerTolerance, outer, inner };
    this.pairs = this.setUp(() =>
      eigenpairs ? copyEigenpairs(this.A, eigenpairs) : findNegativeEigenpairs(this.A, options),
    );

    const { M } = this;
    const update = (
      base: typeof M | typeof this.A,
      weight: (value: number) => number,
    ): SpectralUpdate =>
      this.own(
        new SpectralUpdate(this.A, base, this.pairs.vectors, [...this.pairs.values].map(weight)),
      );
    const absolute = update(this.A, (value) => -2 * value);
    const traits = {
      size: this.A.rows,
      field: this.A.field,
      fixed: true,
      symmetric: true,
      definite: false,
    };
    const inverse = M && corrected ? update(M, (value) => -2 / value) : undefined;
    const innerM = inverse
      ? this.own(new ProductPreconditioner([inverse], { id: 'corrected', ...traits }))
      : M;
    this.cg = this.own(
      new Cg(absolute, { preconditioner: innerM, allowUnsafePreconditioner: true }),
    );
    this.reflection = options.scheme === 'single' ? update(undefined, () => -2) : undefined;
  }

  /** A copy of the eigenpairs, for another solver with the same matrix. */
  get eigenpairs(): Eigenpairs {
    const { values, vectors } = this.pairs;
    return { values: values.slice(), vectors: vectors.map((vector) => vector.slice()) };
  }

  /** @internal */
  override *session(request: Request): Session<SolveResult> {
    const { M, workspace, patience } = this;
    const tally: Tally = { steps: 0 };
    const steps = (run: Run): Steps => this.steps(run, tally);
    const A = this.bind(request.field);
    return this.resultOf(yield* drive({ A, M, workspace, patience, steps }, request));
  }

  protected steps(run: Run, tally: Tally = { steps: 0 }): Steps {
    return this.reflection
      ? this.singleStep(run, tally, this.reflection)
      : this.nestedSteps(run, tally);
  }

  private *nestedSteps(run: Run, tally: Tally): Steps {
    const { A, space } = run;
    const solve = (r: Vector, z: Vector): void => {
      this.solveAbsolute(run, tally, z, r, this.limits.innerTolerance);
    };
    const M = new CallbackPreconditioner(solve, space.size, space.field);
    const tracker = new ResidualTracker(space, run.copyOf(run.r));
    const lanczos = new Lanczos(withOperator(run, A, M), run.r, 'hermitian');
    const update = new TridiagonalLeastSquares(run, run.x, lanczos.beta);
    const norms = [run.residualNorm];

    while (lanczos.beta > 0 && !tally.failure) {
      if (run.iterations + norms.length > this.limits.outer) return outerLimit;
      lanczos.step();
      const { above, alpha, beta, u, scale, next } = lanczos;
      if (Number.isNaN(beta) || (tally.failure as Outcome | undefined)) break;
      if (!update.push(above, alpha, beta, u, scale)) return inconsistent(run, true);
      const norm = beta > 0 ? tracker.follow(update, next, 1 / beta) : 0;
      yield norm;
      // With the eigenvalues ±1, MINRES should gain in every two steps. If it does not, the inner
      // solves have varied too much for the short recurrence, so restart.
      if (norms.push(norm) > 4 && norm > norms[norms.length - 3] / 2) return undefined;
    }
    return tally.failure ?? (lanczos.beta === 0 ? undefined : incomplete);
  }

  /** A⁻¹ = |A|⁻¹·(I − 2VV*), as nearly as V is exact. */
  private *singleStep(run: Run, tally: Tally, reflection: SpectralUpdate): Steps {
    if (run.iterations >= this.limits.outer) return outerLimit;
    const { A, space, x, r } = run;
    const [rhs, z] = run.vectors(2);
    reflection.applyInto(r, rhs);
    this.solveAbsolute(run, tally, z, rhs, Math.max(run.target / run.residualNorm, 1e-12));
    if (tally.failure) return tally.failure;
    space.combine(x, 1, x, 1, z);
    yield A.residual(r, z, r);
    return undefined;
  }

  /** z ≈ |A|⁻¹r. */
  private solveAbsolute(run: Run, tally: Tally, z: Vector, r: Vector, tolerance: number): void {
    const limits = {
      tolerance,
      absoluteTolerance: 0,
      maxIterations: this.limits.inner - tally.steps,
    };
    const request = { b: r, x: z, field: run.space.field, unverified: true, ...limits };
    const result = complete(this.cg.session(request));
    tally.steps += result.iterations;
    countInnerSteps(result.iterations);
    tally.failure = innerFailure(result);
  }
}

function innerFailure({ status, message }: SolveResult): Outcome | undefined {
  switch (status) {
    case 'converged':
    case 'stagnated':
      return undefined;
    case 'indefinite':
      return incomplete;
    case 'max-iterations':
      return {
        status,
        message:
          'The inner steps ran out. Raise maxInnerIterations, or use a stronger preconditioner.',
      };
    case 'stopped':
    case 'time-limit':
      return { status, message };
    default:
      return breakdown(
        'The inner CG broke down. Leave `corrected` on, or use another preconditioner.',
      );
  }
}

const incomplete = indefinite(
  'A + 2V|Λ|V* is not positive definite: A is singular, or a negative eigenpair is missing or too ' +
    'rough. Give all of them, or lower eigenpairTolerance.',
);
const outerLimit: Outcome = {
  status: 'max-iterations',
  message: 'The outer steps ran out. Lower innerTolerance, or raise maxOuterIterations.',
};
