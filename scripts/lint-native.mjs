// clang-format and clang-tidy on the C++. Usage: node scripts/lint-native.mjs [file…]
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { capture, root, run } from './commands.mjs';

const everything = readdirSync(join(root, 'native'), { recursive: true, encoding: 'utf8' })
  .filter((file) => /\.[ch]pp$/.test(file))
  .map((file) => join('native', file));
const files = process.argv.length > 2 ? process.argv.slice(2) : everything;
run('clang-format', ['--dry-run', '--Werror', ...files]);

const queue = files.filter((file) => file.endsWith('.cpp'));
const systemHeaders = [
  join(root, 'node_modules', 'node-addon-api'),
  join(dirname(process.execPath), '..', 'include', 'node'),
  ...(queue.some((file) => file.startsWith(join('native', 'mpi')))
    ? capture('mpicxx', ['--showme:incdirs']).trim().split(' ')
    : []),
];
const flags = [
  ...['-std=c++17', '-Wall', '-Wextra', '-Wno-psabi', '-Inative'],
  ...['-DNAPI_VERSION=8', '-DNODE_ADDON_API_CPP_EXCEPTIONS_ALL', '-DNAPI_CPP_EXCEPTIONS'],
  ...systemHeaders.flatMap((folder) => ['-isystem', folder]),
];

async function lintQueued() {
  for (let file = queue.pop(); file !== undefined; file = queue.pop()) {
    try {
      await promisify(execFile)('clang-tidy', ['--quiet', file, '--', ...flags], { cwd: root });
    } catch (error) {
      const { stdout, message } = /** @type {Error & { stdout?: string }} */ (error);
      console.error(stdout || message);
      process.exitCode = 1;
    }
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, lintQueued));
