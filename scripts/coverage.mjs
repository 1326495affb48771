// Runs the everyday tests and the MPI tests, and reports which lines of src/ they ran. Workers and
// child processes count too. .c8rc.json holds the least share that passes.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { root, run, runPackage } from './commands.mjs';

run(process.execPath, ['scripts/build.mjs', 'native', 'library', 'tools']);
run(process.execPath, ['scripts/build-mpi.mjs']);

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
