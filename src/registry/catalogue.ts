// Ids to classes, read off what the families export.
import { unknownName } from '../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import type { Solver } from '../core/solver.js';
import type {
  PreconditionerDefinition,
  PreconditionerFactory,
} from '../core/define-preconditioner.js';
import * as preconditionerExports from '../preconditioners/index.js';
import * as solverExports from '../solvers/index.js';

export interface SolverClass {
  new (A: Operator, options?: SolverOptions): Solver;
  readonly definition: MethodDefinition;
}

type OptionsOf<Export> = Export extends { definition: { id: infer Id } } & (new (
  A: never,
  options?: infer Options,
) => Solver)
  ? Options & { method: Id }
  : never;

/** The options of each named method, told apart by `method`. */
export type NamedMethodOptions = OptionsOf<(typeof solverExports)[keyof typeof solverExports]>;

function byId<Entry extends { definition: { id: string } }>(exports: object): Map<string, Entry> {
  const entries = Object.values(exports).filter(
    (value): value is Entry => typeof value === 'function' && 'definition' in value,
  );
  entries.sort((a, b) => (a.definition.id < b.definition.id ? -1 : 1));
  return new Map(entries.map((entry) => [entry.definition.id, entry]));
}

export const solverClasses = byId<SolverClass>(solverExports);
const factories = byId<PreconditionerFactory<Record<string, unknown>>>(preconditionerExports);

/** Names from the literature, and the ids that stand for them here. */
const otherNames = new Map([
  ['cgw', 'widlund'],
  ['deflated-mrs', 'mrs'],
  ['shifted-skew-minres', 'mrs'],
  ['craig', 'cgne'],
  ['cgls', 'lsqr'],
]);

export function solverClass(id: string): SolverClass {
  const found = solverClasses.get(id);
  if (found) return found;
  const meant = otherNames.get(id);
  throw unknownName('method', id, meant ? [meant] : ['auto', ...solverClasses.keys()]);
}

export function preconditionerFactory(id: string): PreconditionerFactory<Record<string, unknown>> {
  const found = factories.get(id);
  if (!found) throw unknownName('preconditioner', id, ['none', ...factories.keys()]);
  return found;
}

/** Every preconditioner that has an id, with its settings. */
export function preconditioners(): PreconditionerDefinition[] {
  return [...factories.values()].map(({ definition }) => structuredClone(definition));
}
