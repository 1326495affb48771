// From flags to the options of a solve.
import type { Command } from 'commander';
import { SkewsolveError } from '../core/errors.js';
import { type MethodDefinition, solverSchema } from '../core/method.js';
import type { OptionSchema } from '../core/options.js';
import { preconditioners, solverClass } from '../registry/catalogue.js';
import { methods, type SolveManyOptions } from '../registry/solve.js';
import { addFlags, flagOf, type Flags, givenFor } from './flags.js';
import { parseSpec, preconditionerOf, preconditionerSchema, settingsOf } from './specs.js';
import type { System } from './system.js';

export const controls = {
  tolerance: solverSchema.tolerance,
  absoluteTolerance: solverSchema.absoluteTolerance,
  criterion: solverSchema.criterion,
  estimateError: solverSchema.estimateError,
  maxIterations: solverSchema.maxIterations,
  timeLimitMs: solverSchema.timeLimitMs,
  nullSpace: solverSchema.nullSpace,
  allowUnsafePreconditioner: solverSchema.allowUnsafePreconditioner,
};

/** The names of all methods' and preconditioners' own options that have a flag. */
const settingFlags: Record<string, OptionSchema[string]> = {};

export function addControlFlags(command: Command): void {
  addFlags(command, controls, 'Solving:');
}

/**
 * Adds a flag for each setting of a method or a preconditioner. Call it last: a setting whose name
 * is already a flag gets none, and can then be given only after its id.
 */
export function addSettingFlags(command: Command): void {
  const taken = command.options.map(({ long }) => long);
  for (const { options } of [...methods(), ...preconditioners()]) {
    for (const [name, rule] of Object.entries<OptionSchema[string]>(options)) {
      // Where one name has several rules, the flag takes a value unless all are boolean.
      const isSettled = name in settingFlags && rule.type === 'boolean';
      if (!isSettled && !taken.includes(flagOf(name))) settingFlags[name] = rule;
    }
  }
  addFlags(command, settingFlags, undefined);
}

export function methodDefinition(id: string): MethodDefinition {
  return methods().find((method) => method.id === id) ?? solverClass(id).definition;
}

export interface Choice {
  /** As the library takes them. */
  options: SolveManyOptions;
  definition: MethodDefinition;
  /** The settings given by flag that neither the method nor the preconditioner has. */
  unused: string[];
}

/** A setting given by flag goes to the method if it has one of that name, or else to the preconditioner. */
export async function choose(
  methodText: string,
  preconditionerText: string | undefined,
  flags: Flags,
): Promise<Choice> {
  const method = parseSpec(methodText);
  const definition = methodDefinition(method.id);
  const preconditioner = parseSpec(preconditionerText ?? 'none');
  const owners = [
    { spec: method, schema: definition.options },
    { spec: preconditioner, schema: preconditionerSchema(preconditioner.id) },
  ];
  const unused: string[] = [];
  for (const [name, text] of givenFor(settingFlags, flags)) {
    const spec = owners.find(({ schema }) => Object.hasOwn(schema, name))?.spec;
    // The flag goes first in the map, so that a setting written after the id overrides it.
    if (spec) spec.settings = new Map([[name, text], ...spec.settings]);
    else unused.push(name);
  }
  const options = {
    ...(await settingsOf({ id: method.id, settings: givenFor(controls, flags) }, controls)),
    ...(await settingsOf(method, { ...controls, ...definition.options })),
    method: method.id,
    preconditioner:
      preconditionerText === undefined ? undefined : await preconditionerOf(preconditioner),
  };
  return { options: options as SolveManyOptions, definition, unused };
}

/** Refuses a flag that none of the choices uses. */
export function checkFlagsUsed(choices: Choice[]): void {
  const name = choices[0].unused.find((flag) =>
    choices.every(({ unused }) => unused.includes(flag)),
  );
  if (name === undefined) return;
  const owners = [...methods(), ...preconditioners()].filter(({ options }) => name in options);
  const message =
    `${flagOf(name)} is a setting of ${owners.map(({ id }) => id).join(', ')}, but no such ` +
    'method or preconditioner was chosen. See --method and --preconditioner.';
  throw new SkewsolveError('ERR_UNKNOWN_OPTION', message);
}

/** The chosen options, plus those that come with the system, such as its initial guess. */
export function optionsFor(
  { options, definition }: Choice,
  system: Pick<System, 'field' | 'x0' | 'split'>,
): SolveManyOptions {
  const { field, x0, split } = system;
  const blocks = split !== undefined && 'split' in definition.options ? { split } : {};
  return { ...blocks, ...options, field, x0 };
}
