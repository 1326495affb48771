import { type BuildOptions, withinLimits } from './limits.js';
import { checkNotOneTriangle, checkSquare } from './method.js';
import { asOperator, type LinearOperator, type Operator } from './operator.js';
import type { OptionSchema } from './options.js';
import type { Preconditioner } from './preconditioner.js';
import { type Builder, builderIn } from './solver.js';
import type { Structure } from './structure.js';

export { type BuildOptions, withinLimits };

export interface PreconditionerDefinition<Settings = Record<string, unknown>> {
  readonly id: string;
  readonly summary: string;
  /** A must have one of these. Absent: any matrix. */
  readonly structures?: readonly Structure[];
  /** A may have any shape, and the preconditioner has its column count. */
  readonly rectangular?: boolean;
  readonly options: OptionSchema<Settings>;
}

export interface PreconditionerFactory<Settings, Built extends Preconditioner = Preconditioner> {
  (A: Operator, settings?: Settings & BuildOptions): Built;
  /** @internal */
  readonly definition: PreconditionerDefinition<Settings>;
}

/**
 * The function that checks its arguments and builds a preconditioner. One that has other methods or
 * preconditioners inside asks `getBuilder` for the means to make them.
 */
export function definePreconditioner<Settings extends object, Built extends Preconditioner>(
  definition: PreconditionerDefinition<Settings>,
  build: (A: LinearOperator, settings: Settings, getBuilder: () => Builder) => Built,
): PreconditionerFactory<Settings, Built> {
  const factory = (A: Operator, options: object = {}): Built =>
    withinLimits(`'${definition.id}'`, options, definition.options, (settings: Settings) => {
      const operator = asOperator(A);
      if (!definition.rectangular) checkSquare(`'${definition.id}'`, operator);
      const { id, structures } = definition;
      if (structures) checkNotOneTriangle(`The matrix of '${id}'`, operator, structures);
      return build(operator, settings, () => builderIn(options));
    });
  return Object.assign(factory, { definition });
}
