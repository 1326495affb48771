// Runs programs under mpirun, on this machine only and over shared memory.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** The working folder of the ranks, in which 'skewsolve' is installed. */
export const folder = mkdtempSync(join(tmpdir(), 'skewsolve-mpi-'));
mkdirSync(join(folder, 'node_modules'));
symlinkSync(root, join(folder, 'node_modules', 'skewsolve'));
afterAll(() => rmSync(folder, { recursive: true }));

const env = {
  ...process.env,
  OMPI_MCA_btl: 'self,vader',
  OMPI_MCA_mpi_yield_when_idle: '1',
  ...(process.getuid?.() === 0 && {
    OMPI_ALLOW_RUN_AS_ROOT: '1',
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  }),
};

/** Runs Node on each rank. A job that hangs fails the test. */
export function launch(ranks: number, ...args: string[]) {
  return launchCommand(ranks, [process.execPath, ...args]);
}

export function launchCommand(ranks: number, command: string[]) {
  const options = ['--quiet', '--oversubscribe', '--bind-to', 'none'];
  const { status, stdout, stderr, error } = spawnSync(
    'mpirun',
    [...options, '-n', String(ranks), ...command],
    { cwd: folder, env, encoding: 'utf8', timeout: 240_000, stdio: ['ignore', 'pipe', 'pipe'] },
  );
  if (error) throw new Error(`mpirun: ${error.message}\n${stderr}`);
  return { status, stdout, stderr };
}

export function launchSource(ranks: number, source: string) {
  writeFileSync(join(folder, 'program.mjs'), source);
  return launch(ranks, 'program.mjs');
}

/** Runs one of programs/ on `input`, and returns what each rank reported. */
export function reportsOf<Report>(ranks: number, program: string, input: unknown = {}): Report[] {
  const plain = (_: string, value: unknown) =>
    ArrayBuffer.isView(value) ? [...(value as Float64Array)] : value;
  writeFileSync(join(folder, 'input.json'), JSON.stringify(input, plain));
  const { status, stderr } = launch(ranks, join(root, 'test', 'mpi', 'programs', program));
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return Array.from({ length: ranks }, (_, rank) =>
    JSON.parse(readFileSync(join(folder, `report-${rank}.json`), 'utf8')),
  );
}
