// What the compositions share: checking their parts, and deriving their traits from them.
import { invalidArgument, SkewsolveError } from '../../core/errors.js';
import { checkOptions, type OptionSchema } from '../../core/options.js';
import {
  Preconditioner,
  type PreconditionerDescription,
  type PreconditionerTraits,
} from '../../core/preconditioner.js';
import { commonField } from '../../core/scalar.js';

/** Overrides for the traits that a composition derives, where the caller knows better. */
export type TraitOptions = Partial<PreconditionerTraits>;

export const traitSchema: OptionSchema<PreconditionerTraits> = {
  fixed: { type: 'boolean', about: 'it is one linear map' },
  symmetric: { type: 'boolean', about: 'it equals its adjoint' },
  definite: { type: 'boolean', about: 'it is positive definite' },
};

export function checkPart(
  name: string,
  part: unknown,
  size?: number,
): asserts part is Preconditioner {
  if (!(part instanceof Preconditioner)) {
    throw invalidArgument(
      name,
      part,
      'a built preconditioner (customPreconditioner wraps a function)',
    );
  }
  part.assertLive();
  if (size === undefined || part.rows === size) return;
  throw new SkewsolveError('ERR_SIZE_MISMATCH', `${name} has size ${part.rows}; expected ${size}.`);
}

export function checkParts(parts: readonly Preconditioner[], sameSize: boolean): void {
  const given: unknown = parts;
  if (!Array.isArray(given) || given.length === 0) {
    throw invalidArgument('parts', parts, 'an array of preconditioners');
  }
  for (const [k, part] of parts.entries()) {
    checkPart(`parts[${k}]`, part, sameSize && k > 0 ? parts[0].rows : undefined);
  }
}

/** `keepsSymmetry`: symmetric parts make a symmetric whole, and definite parts a definite one. */
export function describeComposition(
  id: string,
  parts: readonly Preconditioner[],
  keepsSymmetry: boolean,
  traits: TraitOptions,
): PreconditionerDescription {
  checkOptions(traits, `'${id}'`, traitSchema);
  const fills = parts.flatMap((part) => part.fill ?? []);
  return {
    id,
    size: parts[0].rows,
    field: commonField(...parts.map((part) => part.field)),
    fixed: traits.fixed ?? parts.every((part) => part.fixed),
    symmetric: traits.symmetric ?? (keepsSymmetry && parts.every((part) => part.symmetric)),
    definite: traits.definite ?? (keepsSymmetry && parts.every((part) => part.definite)),
    fill: fills.length > 0 ? fills.reduce((sum, fill) => sum + fill) : undefined,
    warning: parts.find((part) => part.warning !== undefined)?.warning,
  };
}
