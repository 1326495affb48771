import { Command } from 'commander';
import type { PreconditionerDefinition } from '../core/define-preconditioner.js';
import { unknownName } from '../core/errors.js';
import type { MethodDefinition } from '../core/method.js';
import type { OptionSchema } from '../core/options.js';
import { preconditioners } from '../registry/catalogue.js';
import { methods } from '../registry/solve.js';
import { flagOf, isReachable, placeholderOf } from './flags.js';
import { paint, print, printJson, table } from './terminal.js';

type Definition = MethodDefinition | PreconditionerDefinition;

const preconditionerNeeds = {
  none: 'none',
  any: 'any, even one that varies',
  fixed: 'any fixed one',
  symmetric: 'a symmetric one',
  definite: 'a positive definite one',
};

export function methodsCommand(): Command {
  return new Command('methods')
    .description('list the methods and preconditioners, or the settings of one')
    .argument('[id]', 'a method or a preconditioner')
    .option('--json', 'print the definitions as JSON')
    .action(list);
}

const heading = (text: string): string => paint(text, 'bold', process.stdout);
const indented = (rows: string[][]): string[] => table(rows).map((line) => `  ${line}`);

function list(id: string | undefined, flags: { json?: boolean }): void {
  const all = { methods: methods(), preconditioners: preconditioners() };
  const everything = [...all.methods, ...all.preconditioners];
  const found = everything.filter((definition) => definition.id === id);
  if (id !== undefined && found.length === 0) {
    throw unknownName(
      'method or preconditioner',
      id,
      everything.map((definition) => definition.id),
    );
  }
  if (flags.json) {
    printJson(id === undefined ? all : found);
  } else if (id !== undefined) {
    print(found.map((definition) => detailsOf(definition).join('\n')).join('\n\n'));
  } else {
    const summaries = (definitions: Definition[]): string[] =>
      indented(definitions.map((definition) => [definition.id, definition.summary]));
    print([heading('Methods'), ...summaries(all.methods), '']);
    print([heading('Preconditioners'), ...summaries(all.preconditioners), '']);
    print("'skewsolve methods <id>' shows what one needs, and its settings.");
  }
}

function detailsOf(definition: Definition): string[] {
  const isMethod = 'preconditioner' in definition;
  const lines = [
    `${heading(definition.id)} (${isMethod ? 'method' : 'preconditioner'}): ${definition.summary}`,
  ];
  if (isMethod) {
    const { structures = ['any'], assumes, complex, rectangular, preconditioner } = definition;
    const shape = rectangular ? 'square or rectangular' : 'square';
    lines.push(
      ...indented([
        ['Structure', structures.join(', ')],
        ...(assumes ? [['Assumes', assumes.replaceAll('-', ' ')]] : []),
        ['Matrices', `${shape}, ${complex ? 'real or complex' : 'real'}`],
        ['Preconditioner', preconditionerNeeds[preconditioner]],
      ]),
    );
  }
  const settings = Object.entries<OptionSchema[string]>(definition.options)
    .filter(isReachable)
    .map(([name, rule]) => [`${flagOf(name)} ${placeholderOf(rule)}`, rule.about]);
  return [...lines, ...(settings.length > 0 ? [heading('Settings'), ...indented(settings)] : [])];
}
