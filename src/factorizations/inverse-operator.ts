// A⁻¹ as an operator, whose products are solves.
import { countInnerSteps } from '../core/counters.js';
import { complete } from '../core/driver.js';
import { invalidArgument, SkewsolveError } from '../core/errors.js';
import type { LinearMap } from '../core/linear-map.js';
import { LinearOperator } from '../core/operator.js';
import { checkOptions, type OptionSchema } from '../core/options.js';
import { portable } from '../core/portable.js';
import { Preconditioner, type PreconditionerDescription } from '../core/preconditioner.js';
import { controlSchema, defaultTolerance, makeRequests } from '../core/request.js';
import type { SolveResult } from '../core/result.js';
import type { Field } from '../core/scalar.js';
import { Solver } from '../core/solver.js';
import { structureSet } from '../core/structure.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { Factorization } from './factorization.js';

export interface InverseOptions {
  /** The relative residual of each solve. Default: the solver's own, or else 1e-12. */
  tolerance?: number;
  /** A solver for A*. Without it a solver's inverse has an adjoint only if A has a symmetry. */
  adjoint?: Solver;
}

const schema: OptionSchema<InverseOptions> = {
  tolerance: controlSchema.tolerance,
  adjoint: { type: 'object', about: 'a solver for the adjoint' },
};

/** What is computed from the products, such as an eigenvalue, is no more accurate than they are. */
const solverTolerance = 1e-12;
/** With no larger a backward error, a solve that has stagnated is as good as a direct one. */
const stableError = 1e-12;

const symmetries = ['hermitian', 'skew-hermitian', 'symmetric', 'skew'] as const;

/** A⁻¹, or the pseudo-inverse if that is what the solves give. */
export class InverseOperator extends LinearOperator {
  static {
    portable(this, 'InverseOperator');
  }

  override readonly hasAdjoint: boolean;
  private readonly solver: Solver;
  private readonly factors: Factorization | undefined;
  private readonly tolerance: number;
  /** For factors it is made when it is first needed. */
  private adjointSolver: Solver | undefined;

  /** @internal */
  constructor(source: Factorization | Solver, { tolerance, adjoint }: InverseOptions) {
    const solver = source instanceof Solver ? source : source.keptSolver();
    const { A, defaults } = solver;
    const kept = symmetries.filter((name) => A.has(name));
    const structures = A.structures === undefined ? undefined : structureSet(A.field, ...kept);
    super(A.cols, A.rows, A.field, structures);
    this.solver = this.hold(solver);
    this.factors = source instanceof Solver ? undefined : this.hold(source);
    this.adjointSolver = adjoint && this.hold(adjoint);
    this.hasAdjoint = Boolean(this.factors ?? adjoint) || kept.length > 0;
    // One pass through stable factors is as accurate as a solve can be, whatever its residual.
    this.tolerance =
      tolerance ?? defaults.tolerance ?? (this.factors ? defaultTolerance : solverTolerance);
  }

  /** The same map for where a built preconditioner is needed. Factors are then applied only once. */
  asPreconditioner(): Preconditioner {
    this.assertLive();
    const { factors, rows: size, cols: inputSize, field } = this;
    // Nothing tells whether a solver's matrix is definite, so that is taken on trust.
    const symmetric = this.has('hermitian');
    const assumed = { fixed: this.tolerance <= defaultTolerance, symmetric, definite: symmetric };
    const { fixed, definite } = factors ?? assumed;
    const traits = { fixed, symmetric, definite, fill: factors?.fill, warning: factors?.warning };
    const description = { id: this.solver.method, size, inputSize, field, ...traits };
    return new InversePreconditioner(factors ?? this, description);
  }

  /** @internal */
  override space(field: Field, side: 'rows' | 'cols' = 'rows'): VectorSpace {
    return this.solver.A.space(field, side === 'rows' ? 'cols' : 'rows');
  }

  /** @internal */
  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    this.applyManyInto([x], [y], adjoint);
  }

  /** @internal */
  override applyManyInto(x: readonly Vector[], y: readonly Vector[], adjoint: boolean): void {
    if (x.length === 0) return;
    if (adjoint && !this.adjointSolver && symmetries.some((name) => this.has(name))) {
      for (const [k, input] of x.entries()) this.applyAdjointByStructure(input, y[k]);
      return;
    }
    const solver = adjoint ? this.solverOfAdjoint() : this.solver;
    const field = this.fieldOfCall(x[0], y[0]);
    if (!x.every((b) => solver.A.space(field).isFinite(b))) {
      for (const output of y) output.fill(NaN);
      return;
    }
    const { maxIterations, criterion, nullSpace, fixed } = solver.defaults;
    const options = { maxIterations, criterion, nullSpace, field, tolerance: this.tolerance };
    // Only with zeros for the prescribed values is the map linear.
    const held = fixed && { indices: fixed.indices };
    const requests = makeRequests(solver.A, x, { ...options, out: y, fixed: held });
    const results =
      requests.length === 1
        ? [complete(solver.answer(requests[0]))]
        : complete(solver.answerMany(requests));
    for (const result of results) {
      countInnerSteps(result.iterations);
      if (!isUsable(result)) throw failureOf(result);
    }
  }

  private solverOfAdjoint(): Solver {
    const { factors, adjointSolver } = this;
    if (adjointSolver) return adjointSolver;
    if (factors) return (this.adjointSolver = this.own(factors.newSolver(true)));
    throw new SkewsolveError('ERR_UNSUPPORTED', 'Give inverseOf a solver for the adjoint.');
  }

  /** @internal */
  override get typeName(): string {
    return 'InverseOperator';
  }
}

export class InversePreconditioner extends Preconditioner {
  static {
    portable(this, 'InversePreconditioner');
  }

  override readonly hasAdjoint: boolean;

  constructor(
    private readonly inverse: LinearMap,
    description: PreconditionerDescription,
  ) {
    super(description);
    this.hasAdjoint = this.hold(inverse).hasAdjoint;
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    this.inverse.applyInto(r, z, adjoint);
  }

  override applyManyInto(r: readonly Vector[], z: readonly Vector[], adjoint: boolean): void {
    this.inverse.applyManyInto(r, z, adjoint);
  }
}

/** An interrupt also ends the call that asked for the product, which reports it. */
function isUsable({ status, backwardError }: SolveResult): boolean {
  if (status === 'stagnated') return backwardError <= stableError;
  return ['converged', 'least-squares', 'time-limit', 'stopped'].includes(status);
}

function failureOf({ method, status, message }: SolveResult): SkewsolveError {
  const cause = `A product with an inverse failed, since '${method}' ended as '${status}'.`;
  return new SkewsolveError('ERR_NOT_CONVERGED', `${cause} ${message}`);
}

/** A⁻¹ as an operator, from a factorization of A or a solver for it. Each product is a solve. */
export function inverseOf(
  source: Factorization | Solver,
  options: InverseOptions = {},
): InverseOperator {
  const given: unknown = source;
  if (!(given instanceof Factorization || given instanceof Solver)) {
    throw invalidArgument('F', given, 'what factorize or createSolver returned');
  }
  source.assertLive();
  checkOptions(options, 'inverseOf', schema);
  const adjoint: unknown = options.adjoint;
  if (adjoint !== undefined) {
    if (!(adjoint instanceof Solver)) throw invalidArgument('adjoint', adjoint, 'a solver');
    adjoint.assertLive();
    const { A } = source instanceof Solver ? source : source.keptSolver();
    if (adjoint.A.rows !== A.cols || adjoint.A.cols !== A.rows || adjoint.A.field !== A.field) {
      const message = `adjoint solves with another size or field; expected a ${A.field} ${A.cols}×${A.rows} matrix.`;
      throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
    }
  }
  return new InverseOperator(source, options);
}
