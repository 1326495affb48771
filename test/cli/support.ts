import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { sample } from '../io/support.js';

export const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
export const general = fileURLToPath(sample('general.mtx'));

/** A string is split at its spaces; the arguments in an array are passed as they are. */
export function run(words: string, paths: string[] = [], { cwd = '.', input = '' } = {}) {
  return new Promise<{ status: number | null; stdout: string; stderr: string }>((resolve) => {
    const child = execFile(
      process.execPath,
      [main, ...words.split(' '), ...paths],
      { cwd },
      (_, stdout, stderr) => resolve({ status: child.exitCode, stdout, stderr }),
    );
    child.stdin!.end(input);
  });
}
