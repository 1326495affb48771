// What the MPI standard asks of a program, watched from outside by programs/watch.c.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { folder, launchCommand, root } from './launch.js';

const programs = join(root, 'test', 'mpi', 'programs');
const watch = join(folder, 'watch.so');
const watched = (ranks: number, ...variables: string[]) =>
  launchCommand(ranks, [
    ...['env', `LD_PRELOAD=${watch}`, ...variables],
    ...[process.execPath, join(programs, 'faults.mjs')],
  ]);

beforeAll(() => {
  execFileSync('mpicc', ['-shared', '-fPIC', '-o', watch, join(programs, 'watch.c')]);
});

it.runIf(process.platform === 'linux')('leaves nothing under way after ranks have failed', () => {
  expect(watched(3)).toEqual({
    status: 0,
    stdout: '0 pending, 0 unmatched\n'.repeat(3),
    stderr: '',
  });
});

it.runIf(process.platform === 'linux')('refuses an MPI without thread support', () => {
  const { status, stdout, stderr } = watched(1, 'DENY_THREADS=1');
  expect([status, stdout]).toEqual([1, '0 pending, 0 unmatched\n']);
  expect(stderr).toMatch(/MPI_THREAD_FUNNELED.*ERR_UNSUPPORTED/s);
});
