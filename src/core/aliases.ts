// Older names of options. They keep working, for the methods and preconditioners that had them.
import { describe, SkewsolveError } from './errors.js';

/** Each alias, and the name that it stands for. */
export const aliases = {
  driver: 'outerMethod',
  outer: 'outerMethod',
  schurMethod: 'outerMethod',
  inner: 'innerMethod',
  maxSteps: 'maxIterations',
  omega: 'relaxation',
  sweeps: 'smoothingSteps',
} as const;

type Alias = keyof typeof aliases;

export const isAlias = (name: string): name is Alias => Object.hasOwn(aliases, name);

/** The part of a schema for an option and its alias. */
export function withAlias<Name extends Alias, const Rule extends { about: string }>(
  alias: Name,
  rule: Rule,
): Record<Name | (typeof aliases)[Name], Rule> {
  const name = aliases[alias];
  const rules = { [name]: rule, [alias]: { ...rule, about: `an older name for ${name}` } };
  return rules as Record<Name | (typeof aliases)[Name], Rule>;
}

/** Checked options, with the value of each alias also under the name that it stands for. */
export function resolveAliases<Options extends object>(options: Options): Options {
  const resolved = { ...options } as Record<string, unknown>;
  for (const name of Object.keys(resolved)) {
    if (isAlias(name) && resolved[name] !== undefined) resolved[aliases[name]] = resolved[name];
  }
  return resolved as Options;
}

/** Refuses an alias whose value differs from the one given under the name that it stands for. */
export function checkAlias(alias: Alias, options: Partial<Record<string, unknown>>): void {
  const name = aliases[alias];
  if (options[name] === undefined || options[name] === options[alias]) return;
  const message =
    `Both the option ${name} and the option ${alias}, its older name, were given, as ` +
    `${describe(options[name])} and ${describe(options[alias])}. Give only the first.`;
  throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
}
