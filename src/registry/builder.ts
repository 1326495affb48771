// The one Builder, which every public entry point passes down.
import { SkewsolveError } from '../core/errors.js';
import type { FixedUnknowns } from '../core/fixed.js';
import { solverSchema } from '../core/method.js';
import { type LinearOperator, type Operator, together } from '../core/operator.js';
import { checkOption } from '../core/options.js';
import { portable } from '../core/portable.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { type Builder, Solver, withBuilder } from '../core/solver.js';
import { ReducedSolver } from '../solvers/reduced-solver.js';
import { Auto } from './auto.js';
import {
  preconditionerFactory,
  type SolverClass,
  solverClass,
  solverClasses,
} from './catalogue.js';
import { checkRenumber, type RenumberOption, renumberedSolver } from './renumber.js';

/** It is a class so that it can go to a worker with the solvers that keep it. */
export class CatalogueBuilder implements Builder {
  static {
    portable(this, 'CatalogueBuilder');
  }

  createSolver(
    A: Operator,
    options: { method?: string; fixed?: FixedUnknowns } & RenumberOption,
  ): Solver {
    return together(A, options, () => {
      checkOption('options', options, { type: 'object' });
      const { method = 'auto', fixed, ...rest } = options;
      if (fixed !== undefined) return new ReducedSolver(A, fixed, { ...rest, method }, this);
      const { renumber, ...own } = rest;
      checkRenumber(renumber);
      if (method === 'auto') {
        refuseMethodOptions(own);
        return new Auto(A, withBuilder(own, this), { renumber });
      }
      const Method = solverClass(method);
      const renumbered = renumber ? renumberedSolver(this, A, Method.definition, rest) : undefined;
      return renumbered ?? new Method(A, withBuilder(own, this));
    });
  }

  buildPreconditioner(id: string, A: LinearOperator, settings: object): Preconditioner {
    const factory = preconditionerFactory(id);
    return A.buildPreconditioner((part) => factory(part, withBuilder({ ...settings }, this)));
  }
}

export const builder = new CatalogueBuilder();

/** A method's class or a preconditioner's function as users get it: it supplies the builder. */
export function supplied<Maker extends SolverClass | ((A: Operator) => Preconditioner)>(
  maker: Maker,
): Maker {
  // Options that are no object go through as they are, for the maker to refuse.
  const complete = ([A, options = {}, ...rest]: unknown[]): unknown[] =>
    typeof options === 'object' && options !== null && !Array.isArray(options)
      ? [A, withBuilder(options, builder), ...rest]
      : [A, options];
  const result: Maker = new Proxy(maker, {
    apply: (target, self, given) => Reflect.apply(target, self, complete(given)) as unknown,
    // With a proxy as new.target, V8 gives each instance a hidden class of its own, which is slow.
    construct(target, given: [unknown, object?], derived) {
      const made = Reflect.construct(
        target,
        complete(given),
        derived === result ? target : derived,
      ) as object;
      return made instanceof Solver ? made.remember(builder, given[1] ?? {}) : made;
    },
  });
  // So that `solver.constructor` is the class that users know.
  if ('prototype' in maker) Object.assign(maker.prototype as object, { constructor: result });
  return result;
}

/** Refuses an option that belongs to a named method, and says which methods have it. */
function refuseMethodOptions(options: object): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || Object.hasOwn(solverSchema, name)) continue;
    const owners = [...solverClasses].filter(([, { definition }]) =>
      Object.hasOwn(definition.options, name),
    );
    if (owners.length === 0 || Object.hasOwn(Auto.definition.options, name)) continue;
    const ids = owners.map(([id]) => `'${id}'`).join(', ');
    const message = `Unknown 'auto' option '${name}'. Set method to one that has it: ${ids}.`;
    throw new SkewsolveError('ERR_UNKNOWN_OPTION', message);
  }
}
