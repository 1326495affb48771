import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, it } from 'vitest';

describe('a package without the MPI addon', () => {
  const root = fileURLToPath(new URL('..', import.meta.url));
  const cwd = mkdtempSync(join(tmpdir(), 'skewsolve-no-mpi-'));
  for (const name of ['package.json', 'dist']) {
    cpSync(join(root, name), join(cwd, name), { recursive: true });
  }
  for (const name of ['node_modules', 'build']) {
    symlinkSync(join(root, name), join(cwd, name), 'junction');
  }
  afterAll(() => rmSync(cwd, { recursive: true }));

  it.each([
    ['an import', ['--eval', "import('skewsolve/mpi')"], 1],
    ['the command line', ['dist/cli/main.js', 'solve', '--gallery', 'iso:4', '--mpi'], 2],
  ])('tells %s what to install', (_name, args, expected) => {
    const { status, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    expect(status).toBe(expected);
    expect(stderr).toMatch(/has not been built.*libopenmpi-dev.*npm run build:mpi/);
  });
});
