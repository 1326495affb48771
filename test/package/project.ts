// A user's project, outside the checkout, with the built package installed in it.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { root } from '../async/support.js';
import { scratchFolder } from '../io/support.js';

export function userProject() {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(root, join(folder, 'node_modules/skewsolve'), 'junction');
  symlinkSync(join(root, 'node_modules/@types'), join(folder, 'node_modules/@types'), 'junction');
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  return folder;
}

/** What `tsc --strict` says of a program, and of the declarations that it imports. */
export function typeErrors(program: string) {
  const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const cwd = userProject();
  cpSync(join(root, program), join(cwd, basename(program)));
  const flags = '--strict --noEmit --module nodenext --target es2023 --types node'.split(' ');
  const call = [compiler, ...flags, basename(program)];
  const { status, stdout, stderr } = spawnSync(process.execPath, call, { cwd, encoding: 'utf8' });
  return status === 0 ? '' : `Status ${status}\n${stdout}${stderr}`;
}
