// The signal and the time limit of a set-up.
import { resolveAliases } from './aliases.js';
import { interruptible } from './interrupt.js';
import { checkOptions, type OptionSchema } from './options.js';
import { checkSignal, controlSchema, splitOptions } from './request.js';

/** Limits on the time that building may take. */
export interface BuildOptions {
  signal?: AbortSignal;
  timeLimitMs?: number;
}

const buildSchema: OptionSchema<BuildOptions> = {
  signal: controlSchema.signal,
  timeLimitMs: controlSchema.timeLimitMs,
};

/** Checks the options, and builds from those in `schema` under the limits among the others. */
export function withinLimits<Settings, Built>(
  owner: string,
  options: object,
  schema: OptionSchema<Settings>,
  build: (settings: Settings) => Built,
): Built {
  checkOptions(options, owner, schema, buildSchema);
  if (Object.keys(options).length === 0) return interruptible(options, () => build({} as Settings));
  const [limits, settings] = splitOptions(resolveAliases(options), buildSchema);
  checkSignal(limits.signal);
  return interruptible(limits, () => build(settings as Settings));
}

/** Checks options that are the limits and those in `others`, and returns the limits. */
export function checkedLimits(
  owner: string,
  options: object,
  others: OptionSchema = {},
): BuildOptions {
  checkOptions(options, owner, buildSchema, others);
  const [limits] = splitOptions(options, buildSchema);
  checkSignal(limits.signal);
  return limits;
}
