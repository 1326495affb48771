import { withAlias } from '../../core/aliases.js';
import type { SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import type { OptionSchema } from '../../core/options.js';
import type { PreconditionerInput } from '../../core/preconditioner.js';
import { type SplitOption, splitRule } from '../blocks.js';

export type SaddleDriver = 'h-cg' | 'h-minres' | 'sqmr';

export interface DriverOptions extends SplitOption {
  /** Default: 'h-cg' where the method can make it safe, and else 'h-minres' or 'sqmr'. */
  outerMethod?: SaddleDriver;
  /** @deprecated Use `outerMethod`. */
  driver?: SaddleDriver;
  /**
   * What 'h-cg' does when its inner product proves indefinite. 'rescale' widens the scales' margin
   * and goes on from the iterate. Default: 'rescale' for automatic scales, and otherwise 'stop'.
   */
  onIndefinite?: 'rescale' | 'stop' | 'continue';
}

export interface PrimalOptions {
  /** A0, for the first block. Default: 'ic0', or 'modified-ldlt' if A is plainly not definite. */
  primalPreconditioner?: PreconditionerInput;
  /** Multiplies A0. Default: estimated, where the method needs a scale. */
  primalScale?: number;
}

export interface SchurOptions {
  /** Stands for C + B·A⁻¹·B*, as the pressure mass matrix does. Default: C + B·diag(A)⁻¹·B*. */
  schurMatrix?: Operator;
  /** S0 or C0, for the second block. One given by id is built on `schurMatrix`. */
  schurPreconditioner?: PreconditionerInput;
  /** Multiplies S0. Default: estimated, where the method needs a scale. */
  schurScale?: number;
}

export interface SaddlePointOptions
  extends SolverOptions, DriverOptions, PrimalOptions, SchurOptions {}

export const driverSchema: OptionSchema<DriverOptions> = {
  split: splitRule,
  ...withAlias('driver', {
    type: 'choice',
    choices: ['h-cg', 'h-minres', 'sqmr'],
    about: 'the Krylov method (h-cg where it is safe)',
  }),
  onIndefinite: {
    type: 'choice',
    choices: ['rescale', 'stop', 'continue'],
    about: 'when the inner product of h-cg proves indefinite (rescale automatic scales, else stop)',
  },
};

export const primalSchema: OptionSchema<PrimalOptions> = {
  primalPreconditioner: { type: 'preconditioner', about: 'A0, for the first block (ic0)' },
  primalScale: { type: 'number', above: 0, about: 'factor on A0 (estimated)' },
};

export const saddlePointSchema: OptionSchema<DriverOptions & PrimalOptions & SchurOptions> = {
  ...driverSchema,
  ...primalSchema,
  schurMatrix: { type: 'operator', about: 'stands for the Schur complement (C + B diag(A)⁻¹ Bᵀ)' },
  schurPreconditioner: { type: 'preconditioner', about: 'S0, for the second block (automatic)' },
  schurScale: { type: 'number', above: 0, about: 'factor on S0 (estimated)' },
};

/** What the definitions of the saddle-point methods share. */
export const saddlePointTraits = {
  structures: ['hermitian'],
  assumes: 'blocks',
  complex: true,
  preconditioner: 'none',
  options: saddlePointSchema,
} as const;
