import { SkewsolveError } from '../../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import type { Preconditioner, PreconditionerInput } from '../../core/preconditioner.js';
import { type PartOptions, Parts, partSchema } from '../../matrix/parts.js';
import { definiteInverse } from '../../preconditioners/splitting/inverses.js';
import type { DissipativeSystem } from './dissipative-steps.js';
import { SplittingSolver } from './splitting-solver.js';

export interface DissipativeOptions extends SolverOptions, PartOptions {
  /** An exact H⁻¹. Default: a Cholesky factor, or for an operator CG to rounding level. */
  hermitianSolver?: PreconditionerInput;
}

/** What the definitions of `widlund` and `rapoport` share. */
export const dissipativeNeeds = {
  assumes: 'definite-symmetric-part',
  complex: true,
  needsAdjoint: true,
  preconditioner: 'none',
  options: {
    ...partSchema,
    hermitianSolver: { type: 'preconditioner', about: 'an exact H⁻¹ (a Cholesky factor)' },
  },
} as const satisfies Partial<MethodDefinition<DissipativeOptions>>;

/** The definition without `needsAdjoint`, since A* is needed only if neither H nor S is given. */
export function adjointOnDemand(definition: MethodDefinition): MethodDefinition {
  return { ...definition, needsAdjoint: false };
}

/** A method for H + S that solves with H exactly. */
export abstract class DissipativeSolver extends SplittingSolver<DissipativeSystem> {
  constructor(definition: MethodDefinition, A: Operator, options: DissipativeOptions) {
    super(adjointOnDemand(definition), A, options);
    this.prepare('indefinite', () => {
      const parts = this.own(new Parts(this.A, options));
      const H = parts.hermitian();
      const given = this.keepPreconditioner(options.hermitianSolver, H, 'hermitianSolver');
      if (given && options.allowUnsafePreconditioner !== true) checkExact(definition.id, given);
      const inverse = given ?? this.own(definiteInverse(this.builder, H));
      return { S: parts.skew(), inverse, usesA: parts.skewUsesA };
    });
  }

  protected override describeSetUp(): { fill?: number } {
    return { fill: this.prepared?.inverse.fill };
  }
}

function checkExact(method: string, M: Preconditioner): void {
  if (M.fixed && M.symmetric && M.definite) return;
  throw new SkewsolveError(
    'ERR_UNFIT_PRECONDITIONER',
    `'${method}' needs a fixed, positive definite hermitianSolver, unlike '${M.id}'. Use 'fmr'.`,
  );
}
