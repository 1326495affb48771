import { countInnerSteps } from '../../core/counters.js';
import { complete } from '../../core/driver.js';
import { invalidArgument } from '../../core/errors.js';
import { checkSquare } from '../../core/method.js';
import { checkOptions, type OptionSchema } from '../../core/options.js';
import { portable } from '../../core/portable.js';
import { Preconditioner, type PreconditionerTraits } from '../../core/preconditioner.js';
import type { SolveResult } from '../../core/result.js';
import { Solver } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { traitSchema } from './parts.js';

export interface InnerSolverOptions extends Partial<PreconditionerTraits> {
  /** Default: the solver's own, or else 1e-2. */
  tolerance?: number;
  /** Default: the solver's own, or else 100. */
  maxIterations?: number;
  /** A solver for A*. Without it there is an adjoint only if A is symmetric. */
  adjoint?: Solver;
}

const schema: OptionSchema<InnerSolverOptions> = {
  ...traitSchema,
  tolerance: { type: 'number', min: 0, about: 'relative residual of each inner solve' },
  maxIterations: { type: 'integer', min: 1, max: Infinity, about: 'most steps of each' },
  adjoint: { type: 'object', about: 'a solver for the adjoint' },
};

/** Applies M⁻¹ by solving from zero, until the method's own estimate meets the tolerance. */
export class InnerSolver extends Preconditioner {
  static {
    portable(this, 'InnerSolver');
  }

  override readonly hasAdjoint: boolean;
  /** The steps of all inner solves so far, on this thread. */
  iterations = 0;
  private readonly solver: Solver;
  private readonly adjoint: Solver;
  private readonly tolerance: number;
  private readonly maxIterations: number;

  constructor(solver: Solver, options: InnerSolverOptions) {
    const { A, method, defaults } = solver;
    const { fixed = false, symmetric = A.has('hermitian'), definite = method === 'cg' } = options;
    super({ id: method, size: A.rows, field: A.field, fixed, symmetric, definite });
    this.solver = this.hold(solver);
    this.adjoint = options.adjoint ? this.hold(options.adjoint) : solver;
    this.hasAdjoint = options.adjoint !== undefined || symmetric;
    this.tolerance = options.tolerance ?? defaults.tolerance ?? 1e-2;
    this.maxIterations = options.maxIterations ?? defaults.maxIterations ?? 100;
  }

  /** @internal */
  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    this.solveInto(r, z, adjoint);
  }

  /** @internal The same, for a caller that wants the outcome or sets the tolerance as it goes. */
  solveInto(r: Vector, z: Vector, adjoint = false, tolerance = this.tolerance): SolveResult {
    const solver = adjoint ? this.adjoint : this.solver;
    const field = solver.A.space(this.field).holds(r) ? this.field : 'complex';
    const { maxIterations } = this;
    const request = { b: r, x: z, field, tolerance, absoluteTolerance: 0, maxIterations };
    const result = complete(solver.session({ ...request, unverified: true }));
    this.iterations += result.iterations;
    countInnerSteps(result.iterations);
    return result;
  }
}

/** Any solver as a preconditioner. It is not fixed unless declared so, and so suits `fgmres`. */
export function innerSolver(solver: Solver, options: InnerSolverOptions = {}): InnerSolver {
  checkOptions(options, 'innerSolver', schema);
  for (const [name, given] of Object.entries({ solver, adjoint: options.adjoint ?? solver })) {
    if (!((given as unknown) instanceof Solver)) throw invalidArgument(name, given, 'a solver');
    given.assertLive();
    checkSquare('An inner solver', given.A);
  }
  return new InnerSolver(solver, options);
}
