// Runs the C++ tests, the everyday tests and the MPI tests, and reports which lines of native/ and
// of src/ they ran. Workers and child processes count too. It needs GCC, CMake and gcovr.
// gcovr.cfg and .c8rc.json hold the least shares that pass.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { root, run, runPackage } from './commands.mjs';

run(process.execPath, ['scripts/build.mjs', 'native', 'library', 'tools']);
run(process.execPath, ['scripts/build-mpi.mjs']);

// The C++ tests and this addon share their object files, so their counts add up.
const jobs = String(availableParallelism());
const counted = join(root, 'build-coverage', 'build');
runPackage('cmake-js', [
  ...['configure', '--out', counted, '--CDCMAKE_CXX_FLAGS_RELEASE=-O1'],
  ...['--CDSKEWSOLVE_TESTS=ON', '--CDSKEWSOLVE_COVERAGE=ON'],
]);
run('cmake', ['--build', counted, '--parallel', jobs]);
for (const file of readdirSync(counted, { recursive: true, encoding: 'utf8' })) {
  if (file.endsWith('.gcda')) rmSync(join(counted, file));
}
run(join(counted, 'native_tests'), []);
// node-gyp-build looks in build/Release of the folder that this names.
process.env.SKEWSOLVE_PREBUILD = join(counted, '..');

const records = join(root, 'coverage', 'tmp');
rmSync(records, { recursive: true, force: true });
process.env.NODE_V8_COVERAGE = records;
runPackage('vitest', ['run', '--tags-filter=!long']);
runPackage('vitest', ['run', '--config', 'test/mpi/vitest.config.ts']);
delete process.env.NODE_V8_COVERAGE;

// Each process leaves a few megabytes, since its record holds the source maps.
process.on('exit', () => {
  rmSync(records, { recursive: true, force: true });
});
runPackage('c8', ['report', '--temp-directory', records]);
mkdirSync(join(root, 'coverage', 'native'), { recursive: true });
run('gcovr', [counted, '--txt', '-', '--html-details', 'coverage/native/index.html']);
