import { invalidArgument, SkewsolveError } from './errors.js';
import { LinearMap, type VectorFunction } from './linear-map.js';
import type { LinearOperator } from './operator.js';
import {
  CallbackPreconditioner,
  type CustomPreconditioner,
  Preconditioner,
} from './preconditioner.js';

export interface PreconditionerBuilder {
  buildPreconditioner(id: string, A: LinearOperator, settings: object): Preconditioner;
}

/**
 * The preconditioner for A that an option stands for; none for undefined and 'none'. The result is
 * the caller's if it is `given` itself, and otherwise new. Only an id needs the builder.
 */
export function resolvePreconditioner(
  builder: PreconditionerBuilder | undefined,
  given: unknown,
  A: LinearOperator,
  name = 'preconditioner',
): Preconditioner | undefined {
  if (given === undefined || given === 'none') return undefined;
  if (given instanceof Preconditioner || isInverse(given)) {
    given.assertLive();
    if (given.rows === A.cols && given.cols === A.cols) {
      return given instanceof Preconditioner ? given : given.asPreconditioner();
    }
    const size = given.rows === given.cols ? given.rows : `${given.rows}×${given.cols}`;
    const message = `${name} has size ${size}; expected ${A.cols}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  const { kind, ...settings }: { kind?: unknown } =
    typeof given === 'string' ? { kind: given } : (given ?? {});
  if (kind === 'none') return undefined;
  if (typeof kind === 'string') {
    if (!builder) throw new Error(`There is no builder for '${kind}'.`);
    return builder.buildPreconditioner(kind, A, settings);
  }
  if (typeof given === 'function' && 'definition' in given) {
    throw invalidArgument(name, given, 'what that builds when called with A, or its id');
  }
  // A function has an `apply` of its own, so this admits both forms.
  if (given && typeof Reflect.get(Object(given), 'apply') === 'function') {
    const custom = given as CustomPreconditioner | VectorFunction;
    return new CallbackPreconditioner(custom, A.cols, A.field);
  }
  throw invalidArgument(
    name,
    given,
    'an id, { kind, ...settings }, a function or an object with apply ' +
      '(factorize makes one of a matrix, and innerSolver of a solver)',
  );
}

/** What inverseOf returns. Any other operator is more likely meant as M than as M⁻¹. */
function isInverse(given: unknown): given is LinearMap & { asPreconditioner(): Preconditioner } {
  return given instanceof LinearMap && 'asPreconditioner' in given;
}
