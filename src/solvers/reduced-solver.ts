import type { Session } from '../core/driver.js';
import { SkewsolveError } from '../core/errors.js';
import {
  checkEquationsFit,
  type FixedUnknowns,
  type Prescription,
  prescriptionOf,
} from '../core/fixed.js';
import { isScalar, toFloat64 } from '../core/input.js';
import type { SolverOptions } from '../core/method.js';
import { asOperator, type LinearOperator, type Operator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import { Reduction } from '../core/reduction.js';
import { controlSchema, type Request, splitOptions } from '../core/request.js';
import { restricted } from '../core/restriction.js';
import type { SolveResult } from '../core/result.js';
import { commonField, type Field } from '../core/scalar.js';
import { type Builder, Solver } from '../core/solver.js';
import { Loan } from '../core/workspace.js';
import type { PartOptions } from '../matrix/parts.js';
import { requireEntries } from '../matrix/sparse-matrix.js';
import { restrictedPreconditioner } from '../preconditioners/composition/restricted.js';
import { coordinatesOfUnknowns } from '../preconditioners/multigrid/coordinates.js';
import type { SplitOption } from './blocks.js';

/** Those of the method for the free unknowns, with the ones that speak of the whole system. */
type Options = SolverOptions &
  PartOptions &
  SplitOption & { method?: string; coordinates?: unknown };

/** Any method, on the unknowns that are not prescribed. Its verdict is that on their equations. */
export class ReducedSolver extends Solver {
  static {
    portable(this, 'ReducedSolver');
  }

  protected readonly reduction: Reduction;
  protected readonly inner: Solver;

  constructor(A: Operator, fixed: FixedUnknowns, options: Options, builder: Builder) {
    const { method: id = 'auto' } = options;
    const definition = { id, summary: '', complex: true, rectangular: true, options: {} };
    super({ ...definition, preconditioner: 'any' }, A, splitOptions(options, controlSchema)[0]);
    this.reduction = this.setUp(() => {
      checkEquationsFit(this.A);
      const { indices } = prescriptionOf(this.A, this.fieldOf(options), fixed);
      // The values are kept in the field that they were given in.
      const given = fixed.values ?? 0;
      this.defaults.fixed = {
        indices,
        values: isScalar(given) ? structuredClone(given) : toFloat64(given, 'values').slice(),
      };
      return this.own(new Reduction(this.A, indices));
    });
    this.inner = this.setUp(() =>
      this.own(builder.createSolver(this.reduction.A, this.reducedOptions(options, builder))),
    );
  }

  /** @internal */
  override answer(request: Request): Session<SolveResult> {
    return this.one(request, (reduced) => this.inner.answer(reduced));
  }

  /** @internal */
  override answerMany(requests: readonly Request[]): Session<SolveResult[]> {
    return this.several(requests, (reduced) => this.inner.answerMany(reduced));
  }

  /** @internal */
  session(request: Request): Session<SolveResult> {
    return this.one(request, (reduced) => this.inner.session(reduced));
  }

  /** @internal */
  override sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    return this.several(requests, (reduced) => this.inner.sessionMany(reduced));
  }

  /** The values of the unknowns that the reduction removes. Undefined stands for zeros. */
  protected prescribed({ fixed }: Request): Prescription | undefined {
    if (!fixed || this.reduction.removes(fixed.indices)) return fixed;
    const message =
      'fixed.indices differ from those that this solver was set up with. Only the values may ' +
      'change from solve to solve; create another solver for other indices.';
    throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
  }

  private *one(
    request: Request,
    solve: (reduced: Request) => Session<SolveResult>,
  ): Session<SolveResult> {
    const [result] = yield* this.several([request], function* ([reduced]) {
      return [yield* solve(reduced)];
    });
    return result;
  }

  private *several(
    requests: readonly Request[],
    solve: (reduced: Request[]) => Session<SolveResult[]>,
  ): Session<SolveResult[]> {
    const { reduction, inner } = this;
    const fixed = requests.map((request) => this.prescribed(request));
    const loan = new Loan(this.workspace);
    try {
      const ownSetupMs = this.setupMs - inner.setupMs;
      const results = yield* solve(requests.map((one, k) => reduction.reduce(one, fixed[k], loan)));
      const setupMs = (this.setupMs = ownSetupMs + inner.setupMs);
      return results.map((result, k) =>
        Object.assign(reduction.conclude(requests[k], fixed[k], result), { setupMs }),
      );
    } finally {
      loan.end();
    }
  }

  private fieldOf({ field = 'real' }: Options): Field {
    return commonField(this.A.field, field);
  }

  /** Restates for the free unknowns what the caller has stated for all. */
  private reducedOptions(options: Options, builder: Builder): Options {
    const { reduction } = this;
    const { free } = reduction;
    const reduced = { ...options };
    const M = restrictedPreconditioner(builder, options.preconditioner, reduction);
    if (M) reduced.preconditioner = this.own(M);
    for (const name of ['hermitianPart', 'skewPart'] as const) {
      const part: LinearOperator | undefined = options[name] && asOperator(options[name], name);
      if (part?.rows !== this.A.rows || part.cols !== this.A.cols) continue;
      reduced[name] = this.own(restricted(part, { rows: free, columns: free }));
    }
    const { split, coordinates } = options;
    if (coordinates !== undefined) {
      const whole = requireEntries(this.A, 'coordinates');
      reduced.coordinates = coordinatesOfUnknowns(whole, coordinates, free);
    }
    if (split !== undefined && Number.isInteger(split) && split <= this.A.cols) {
      reduced.split = free.findLastIndex((i) => i < split) + 1;
    }
    return reduced;
  }
}
