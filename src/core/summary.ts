import { inspect, type InspectOptions } from 'node:util';

/** One line for `console.log`, in its usual form, without the facts that are undefined. */
export function summarize(
  typeName: string,
  facts: object,
  depth: number | null,
  options: InspectOptions,
): string {
  if (depth !== null && depth < 0) return `[${typeName}]`;
  const known = Object.entries(facts).filter(([, value]) => value !== undefined);
  const layout = { colors: options.colors, compact: true, breakLength: Infinity };
  return `${typeName} ${inspect(Object.fromEntries(known), layout)}`;
}
