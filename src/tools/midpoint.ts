import { checkedVector, type VectorInput } from '../core/input.js';
import type { LinearOperator, Operator } from '../core/operator.js';
import { checkOption, checkOptions } from '../core/options.js';
import { Resource } from '../core/resource.js';
import type { SolveResult } from '../core/result.js';
import { re } from '../core/scalar.js';
import type { Solver } from '../core/solver.js';
import type { VectorSpace } from '../core/vector-space.js';
import { sumOf } from '../matrix/operators.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { createSolver, type MethodOptions } from '../registry/solve.js';
import { dissipativeNeeds } from '../solvers/symmetric-plus-skew/dissipative-solver.js';
import { hamiltonianParts } from './arguments.js';

export interface MidpointOptions {
  /** The length τ of a time step. */
  step: number;
  /**
   * For E + τ(R − J)/2, to a tolerance of 1e-12. Default: 'auto', prepared for many steps. For
   * operators it is 'rapoport', which needs E + τR/2 to be positive definite.
   */
  solver?: MethodOptions;
}

/** How many steps the choice of a method reckons with. */
const usualSteps = 200;
/** Options that ask for 'rapoport' without naming it. */
const ownOptions = Object.keys(dissipativeNeeds.options);

/** The implicit midpoint rule for E·ẋ = (J − R)·x + f. One set-up serves every step. */
export class MidpointStepper extends Resource {
  /** The length τ of a time step. */
  readonly timeStep: number;
  private readonly E: LinearOperator;
  private readonly explicit: LinearOperator;
  private readonly solver: Solver;
  private readonly space: VectorSpace;

  /** @internal */
  constructor([E, J, R]: LinearOperator[], { step, solver: options }: MidpointOptions) {
    super();
    using dynamics = sumOf(J, R, 1, -1);
    using implicit = sumOf(E, dynamics, 1, -step / 2);
    using explicit = sumOf(E, dynamics, 1, step / 2);
    const isSplit =
      !(implicit instanceof SparseMatrix) || ownOptions.some((name) => name in (options ?? {}));
    const method = options?.method ?? (isSplit ? 'rapoport' : 'auto');
    // A matrix-free step has no adjoint from which to find H, so pass H = E + τR/2 directly.
    using H = !implicit.hasAdjoint && !options?.method ? sumOf(E, R, 1, step / 2) : undefined;
    const defaults = method === 'auto' ? { expectedSolves: usualSteps } : { hermitianPart: H };
    const settings = { tolerance: 1e-12, ...defaults, ...options, method };
    this.solver = this.own(createSolver(implicit, settings as MethodOptions));
    [this.timeStep, this.E, this.explicit] = [step, this.hold(E), this.hold(explicit)];
    this.space = implicit.space(options?.field === 'complex' ? 'complex' : implicit.field);
  }

  /** The state after one step from x, as the result's `x`. `force` is f at the middle of the step. */
  step(x: VectorInput, force?: VectorInput): SolveResult {
    this.assertLive();
    const { space } = this;
    const x0 = checkedVector(x, 'x', space.length);
    const f = force && checkedVector(force, 'force', space.length);
    return this.workspace.lend(space.length, (b) => {
      this.explicit.applyInto(x0, b, false);
      if (f) space.combine(b, 1, b, this.timeStep, f);
      return this.solver.solve(b, { x0 });
    });
  }

  /** The Hamiltonian ½·x*Ex. */
  energy(x: VectorInput): number {
    this.assertLive();
    const state = checkedVector(x, 'x', this.space.length);
    return this.workspace.lend(state.length, (image) => {
      this.E.applyInto(state, image, false);
      return re(this.space.dot(state, image)) / 2;
    });
  }

  /** @internal */
  override get typeName(): string {
    return 'MidpointStepper';
  }
}

/** A time stepper for a dissipative Hamiltonian system: E and R semidefinite, J skew-Hermitian. */
export function dhMidpoint(
  E: Operator,
  J: Operator,
  R: Operator,
  options: MidpointOptions,
): MidpointStepper {
  const step = { type: 'number', above: 0, about: 'the time step' } as const;
  checkOptions(options, 'dhMidpoint', { step, solver: { type: 'object', about: 'its options' } });
  checkOption('step', options.step, step);
  return new MidpointStepper(hamiltonianParts('dhMidpoint', { E, J, R }), options);
}
