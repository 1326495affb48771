// Builds the optional MPI addon with cmake-js, in a clone or in an installed package.
// Arguments go to cmake-js, such as --CDMPI_CXX_COMPILER=/opt/mpi/bin/mpicxx.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { root, run } from './commands.mjs';

if (existsSync(join(root, 'scripts', 'build.mjs'))) run(process.execPath, ['scripts/build.mjs']);

/** The installed cmake-js, or else one that npm fetches for this run. */
function cmakeJs() {
  try {
    return [process.execPath, createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js')];
  } catch {
    return ['npm', 'exec', '--yes', '--', 'cmake-js@8.0'];
  }
}

const [command, ...args] = cmakeJs();
const options = [
  ...['--directory', join(root, 'native', 'mpi'), '--out', join(root, 'build-mpi')],
  ...['--log-level', 'error', '--parallel', String(availableParallelism())],
  ...process.argv.slice(2),
];
// Configuring every time picks up another MPI, and repairs a run that found none.
for (const step of ['configure', 'build']) {
  const { status } = spawnSync(command, [...args, step, ...options], { stdio: ['ignore', 2, 2] });
  if (status === 0) continue;
  console.error(
    '\nThe MPI addon did not build. It needs MPI, CMake and a C++17 compiler:\n' +
      '  Debian, Ubuntu   apt install libopenmpi-dev openmpi-bin cmake g++ make\n' +
      '  On a cluster     load its MPI module, so that mpicxx is on the path',
  );
  process.exit(1);
}
