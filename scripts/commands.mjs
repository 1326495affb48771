// Runs commands from the project's root, and ends the script when one fails.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * The command's output goes to standard error, which leaves standard output to the program built.
 * @param {string} command
 * @param {string[]} args
 */
export function run(command, args) {
  // On Windows npm is a batch file, which only a shell can start.
  const shell = command === 'npm' && process.platform === 'win32';
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2], shell });
  if (error) console.error(`Could not run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * Runs a program that an installed package provides.
 * @param {string} name
 * @param {string[]} args
 */
export function runPackage(name, args, program = name) {
  const folder = join(root, 'node_modules', name);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  run(process.execPath, [join(folder, typeof bin === 'string' ? bin : bin[program]), ...args]);
}

/**
 * @param {string} command
 * @param {string[]} args
 */
export function capture(command, args) {
  return execFileSync(command, args, { cwd: root, encoding: 'utf8' });
}

/** Spares node-gyp a download, where Node was installed with its headers. */
export function preferLocalHeaders() {
  const prefix = join(process.execPath, '..', '..');
  const isChosen = ['nodedir', 'target'].some((name) => process.env[`npm_config_${name}`]);
  if (!isChosen && existsSync(join(prefix, 'include', 'node', 'common.gypi'))) {
    process.env.npm_config_nodedir = prefix;
  }
}

/** Where prebuildify puts this platform's binary, and node-gyp-build looks for it. */
export function prebuildPath() {
  const libc = existsSync('/etc/alpine-release') ? '.musl' : '.glibc';
  const name = `skewsolve${process.platform === 'linux' ? libc : ''}.node`;
  return join('prebuilds', `${process.platform}-${process.arch}`, name);
}
