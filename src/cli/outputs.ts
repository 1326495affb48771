import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { SkewsolveError } from '../core/errors.js';
import type { FileDestination } from '../core/files/destination.js';
import { accessError } from '../core/files/paths.js';
import { splitInput } from './inputs.js';

type Path = string | undefined;

export const destinationOf = (path: string): FileDestination =>
  path === '-' ? process.stdout : path;

/** Standard output, unless a file goes there. */
export const reportStream = (outputs: Path[]): NodeJS.WriteStream =>
  outputs.includes('-') ? process.stderr : process.stdout;

/** Refuses before the work, rather than after it, outputs that would fail or destroy an input. */
export function checkOutputs(outputs: Path[], inputs: Path[]): void {
  const identity = (path: string): string => {
    const stats = existsSync(path) ? statSync(path, { bigint: true }) : undefined;
    return stats?.isFile() ? `${stats.dev}:${stats.ino}` : resolve(path);
  };
  const used = inputs.flatMap((text) =>
    text === undefined || text === '-' ? [] : splitInput(text).path,
  );
  for (const path of outputs.filter((given) => given !== undefined)) {
    if (used.some((other) => identity(other) === identity(path))) {
      throw new SkewsolveError(
        'ERR_INVALID_ARGUMENT',
        `${path} is named twice, and would be overwritten.`,
      );
    }
    used.push(path);
    if (path === '-') continue;
    if (existsSync(path) && statSync(path).isDirectory()) {
      throw new SkewsolveError('ERR_FILE_ACCESS', `Cannot write ${path}: it is a folder.`);
    }
    try {
      accessSync(existsSync(path) ? path : dirname(path), constants.W_OK);
    } catch (error) {
      throw accessError(error, 'write', path);
    }
  }
}
