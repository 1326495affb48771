// Rules that check options at run time, and from which the command line builds its flags and help.
import { checkAlias, isAlias } from './aliases.js';
import { invalidArgument, unknownName } from './errors.js';

export type Constraint =
  | { type: 'integer'; min?: number; max?: number }
  /** Finite, unless `max` is Infinity. `above` is a lower bound that is itself excluded. */
  | { type: 'number'; min?: number; above?: number; max?: number }
  /** A finite number, or { re, im }. */
  | { type: 'scalar' }
  /** A number or an array of them, which is checked in full where it is used. */
  | { type: 'numbers' }
  | { type: 'boolean' | 'string' }
  | { type: 'choice'; choices: readonly string[] }
  | { type: 'function' }
  /** These are checked in full where they are used. */
  | { type: 'vector' | 'vectors' | 'operator' | 'preconditioner' | 'object' };

/** `about` is one line of help, which names the default. */
export type OptionRule = Constraint & { about: string };

/** One rule for each option. */
export type OptionSchema<Options = Record<string, unknown>> = {
  readonly [Name in keyof Options]-?: OptionRule;
};

/** Refuses unknown names and values that break their rule. An undefined value counts as absent. */
export function checkOptions(options: unknown, owner: string, ...schemas: OptionSchema[]): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidArgument(`The options argument of ${owner}`, options, 'an object');
  }
  for (const name of Object.keys(options)) {
    const value = (options as Record<string, unknown>)[name];
    if (value === undefined) continue;
    const schema = schemas.find((candidate) => Object.hasOwn(candidate, name));
    if (schema === undefined) {
      const known = schemas.flatMap((candidate) => Object.keys(candidate));
      throw unknownName(
        `${owner} option`,
        name,
        known.filter((other) => !isAlias(other)),
      );
    }
    checkOption(name, value, schema[name]);
    if (isAlias(name)) checkAlias(name, options);
  }
}

export function checkOption(name: string, value: unknown, constraint: Constraint): void {
  if (!satisfies(value, constraint)) throw invalidArgument(name, value, expectation(constraint));
}

function satisfies(value: unknown, constraint: Constraint): boolean {
  switch (constraint.type) {
    case 'integer':
    case 'number': {
      const { min = -Number.MAX_VALUE, max = Number.MAX_VALUE } = constraint;
      if (typeof value !== 'number' || !(value >= min && value <= max)) return false;
      if (constraint.type === 'integer') return value === Math.floor(value);
      return value > (constraint.above ?? -Infinity);
    }
    case 'scalar': {
      const { re, im } = Object(value) as { re?: unknown; im?: unknown };
      return (typeof value === 'number' ? [value] : [re, im]).every(Number.isFinite);
    }
    case 'numbers':
      return ['number', 'object'].includes(typeof value) && value !== null;
    case 'boolean':
    case 'string':
    case 'function':
      return typeof value === constraint.type;
    case 'choice':
      return typeof value === 'string' && constraint.choices.includes(value);
    case 'preconditioner':
      return ['string', 'function', 'object'].includes(typeof value) && value !== null;
    case 'vectors':
      return value === 'constant' || Array.isArray(value);
    default:
      return typeof value === 'object' && value !== null;
  }
}

function expectation(constraint: Constraint): string {
  switch (constraint.type) {
    case 'integer':
    case 'number': {
      const { min, max = Infinity } = constraint;
      const above = constraint.type === 'number' ? constraint.above : undefined;
      const bounds = [
        ...(min === undefined ? [] : [`at least ${min}`]),
        ...(above === undefined ? [] : [`above ${above}`]),
        ...(max === Infinity ? [] : [`at most ${max}`]),
      ];
      const kind = constraint.type === 'integer' ? 'a whole number' : 'a number';
      return bounds.length > 0 ? `${kind} that is ${bounds.join(' and ')}` : kind;
    }
    case 'choice':
      return `one of ${constraint.choices.map((choice) => `'${choice}'`).join(', ')}`;
    case 'scalar':
      return 'a finite number or { re, im }';
    case 'numbers':
      return 'a number or an array of numbers';
    case 'boolean':
      return 'true or false';
    case 'preconditioner':
      return "an id, { kind, ...settings }, a built preconditioner, a function or 'none'";
    case 'vector':
      return 'an array of numbers';
    case 'vectors':
      return "an array of vectors, or 'constant'";
    case 'operator':
      return 'a matrix or an operator';
    case 'string':
    case 'function':
      return `a ${constraint.type}`;
    case 'object':
      return 'an object';
  }
}
