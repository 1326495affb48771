// Flags made from the library's option schemas, so that every method's options are reachable.
import { type Command, Option } from 'commander';
import { invalidArgument } from '../core/errors.js';
import { checkOption, type OptionRule, type OptionSchema } from '../core/options.js';
import { hintFor } from '../core/spelling.js';

/** What commander collected, by camel-case name. */
export type Flags = Record<string, unknown>;

export const flagOf = (name: string): string =>
  `--${name.replace(/(?<=[a-z\d])[A-Z]/g, '-$&').toLowerCase()}`;

/** What a value looks like, in the help. */
export function placeholderOf(rule: OptionRule): string {
  switch (rule.type) {
    case 'boolean':
      return '';
    case 'choice':
      return `<${rule.choices.join('|')}>`;
    case 'vector':
    case 'operator':
      return '<file>';
    case 'vectors':
      return '<file|constant>';
    case 'preconditioner':
      return '<spec>';
    case 'object':
      return '<json>';
    default:
      return `<${rule.type}>`;
  }
}

/** Whether an option can be given on the command line, which a function cannot. */
export const isReachable = ([, rule]: [string, OptionRule]): boolean => rule.type !== 'function';

/** Adds a flag for each option whose name is still free, with --no-… for a boolean one. */
export function addFlags(
  command: Command,
  schema: OptionSchema,
  heading: string | undefined,
): void {
  for (const [name, rule] of Object.entries(schema).filter(isReachable)) {
    const flag = flagOf(name);
    if (command.options.some((option) => option.long === flag)) continue;
    const placeholder = placeholderOf(rule);
    // A long list of choices would push every description in the help off the screen.
    const option =
      placeholder.length > 20
        ? new Option(
            `${flag} <name>`,
            `${rule.about}: ${placeholder.slice(1, -1).replaceAll('|', ', ')}`,
          )
        : new Option(`${flag} ${placeholder}`.trim(), rule.about);
    command.addOption(heading === undefined ? option.hideHelp() : option.helpGroup(heading));
    if (rule.type === 'boolean') command.addOption(new Option(`--no-${flag.slice(2)}`).hideHelp());
  }
}

/** The text given for each of the schema's options. */
export function givenFor(schema: OptionSchema, flags: Flags): Map<string, string> {
  const given = Object.keys(schema).map((name) => {
    const value = flags[new Option(flagOf(name)).attributeName()] as string | boolean | undefined;
    return [name, value?.toString()] as const;
  });
  return new Map(given.filter((entry): entry is [string, string] => entry[1] !== undefined));
}

/** The checked value of a number, a boolean, a choice or a string. */
export function plainValue(name: string, text: string, rule: OptionRule): unknown {
  let value: unknown = text;
  if (rule.type === 'number' || rule.type === 'integer') {
    if (text.trim() !== '' && !Number.isNaN(Number(text))) value = Number(text);
  } else if (rule.type === 'boolean' && ['true', 'false'].includes(text)) {
    value = text === 'true';
  }
  checkOption(flagOf(name), value, rule);
  return value;
}

export function plainValues(schema: OptionSchema, flags: Flags): Record<string, unknown> {
  const given = [...givenFor(schema, flags)];
  return Object.fromEntries(
    given.map(([name, text]) => [name, plainValue(name, text, schema[name])]),
  );
}

export function jsonValue(name: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw invalidArgument(flagOf(name), text, 'JSON');
  }
}

/** Respells the library's option names in a message as the flags that set them. */
export function inFlagTerms(message: string, command: Command): string {
  const isFlag = (name: string): boolean =>
    command.options.some(({ long }) => long === flagOf(name));
  return message
    .replace(/the option (\w+)/g, (words, name: string) => (isFlag(name) ? flagOf(name) : words))
    .replace(/(?<=^|\s)[a-z]+[A-Z]\w*(?=[\s,;]|\.(\s|$))/g, (name) =>
      isFlag(name) ? flagOf(name) : name,
    )
    .replace(/structure: (?=')/, (words) => (isFlag('structure') ? '--structure ' : words))
    .replace('setMemoryBudget()', '--memory-budget');
}

/** Adds what may have been meant to commander's complaint about an unknown flag or command. */
export function withHint(complaint: string, command: Command): string {
  const match = /^error: unknown (option|command) '([^'=]*)/.exec(complaint);
  if (!match) return complaint;
  const [, kind, typed] = match;
  const namesOf = (options: readonly Option[]): string[] =>
    kind === 'command'
      ? command.commands.map((known) => known.name())
      : options.flatMap(({ long }) => long ?? []);
  // The settings of all methods are too many to list.
  const listed = namesOf(command.createHelp().visibleOptions(command));
  const known = [...namesOf(command.options), ...listed];
  return `${complaint.trimEnd()}. ${hintFor(typed, known, { quote: '', listed })}
`;
}
