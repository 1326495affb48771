// A spec names a method or a preconditioner with its settings: ilut:dropTolerance=1e-3,fill=10.
// A setting that is itself a spec goes in parentheses.
import { invalidArgument, unknownName } from '../core/errors.js';
import type { OptionRule, OptionSchema } from '../core/options.js';
import { readMatrix, readVector, readVectors } from '../io/read.js';
import { preconditionerFactory } from '../registry/catalogue.js';
import { flagOf, jsonValue, plainValue } from './flags.js';
import { sourceOf } from './inputs.js';

export interface Spec {
  id: string;
  /** As typed. */
  settings: Map<string, string>;
}

/** Cuts the text at each character outside brackets where `separator` matches. */
export function splitOutside(text: string, separator: RegExp): string[] {
  const parts = [''];
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    if ('([{'.includes(text[at])) depth++;
    if (')]}'.includes(text[at])) depth--;
    if (depth === 0 && text.slice(at).search(separator) === 0) parts.push('');
    else parts[parts.length - 1] += text[at];
  }
  return parts.map((part) => part.trim());
}

export function parseSpec(text: string): Spec {
  const [id, ...rest] = text.split(':');
  const settings = rest.length === 0 ? [] : splitOutside(rest.join(':'), /,/);
  const pairs = settings.map((setting) => {
    const match = /^([\w-]+)=(?:\((.*)\)|(.*))$/s.exec(setting);
    if (!match) throw invalidArgument(`A setting of '${id}'`, setting, 'name=value');
    return [match[1], match.at(2) ?? match[3]] as const;
  });
  return { id: id.trim(), settings: new Map(pairs) };
}

/** The settings as the library takes them. A name may be spelled as its option or as its flag. */
export async function settingsOf(
  { id, settings }: Spec,
  schema: OptionSchema,
): Promise<Record<string, unknown>> {
  const names = Object.keys(schema);
  const values: Record<string, unknown> = {};
  for (const [typed, text] of settings) {
    const name = names.find((known) => flagOf(known) === flagOf(typed));
    if (name === undefined) throw unknownName(`'${id}' setting`, typed, names);
    values[name] = await valueOf(name, text, schema[name]);
  }
  return values;
}

export function preconditionerSchema(id: string): OptionSchema {
  return id === 'none' ? {} : preconditionerFactory(id).definition.options;
}

export async function preconditionerOf(spec: Spec): Promise<unknown> {
  const settings = await settingsOf(spec, preconditionerSchema(spec.id));
  return spec.settings.size === 0 ? spec.id : { kind: spec.id, ...settings };
}

function valueOf(name: string, text: string, rule: OptionRule): unknown {
  const isJson = /^[[{]/.test(text);
  switch (rule.type) {
    case 'preconditioner':
      return isJson ? jsonValue(name, text) : preconditionerOf(parseSpec(text));
    case 'vector':
      return isJson ? jsonValue(name, text) : readVector(...sourceOf(text));
    case 'vectors':
      return text === 'constant'
        ? text
        : readVectors(...sourceOf(text)).then(({ columns }) => columns);
    case 'operator':
      return readMatrix(...sourceOf(text));
    case 'object':
      return jsonValue(name, text);
    default:
      return plainValue(name, text, rule);
  }
}
