// Builds and runs the C++ tests. It needs CMake.
// Usage: node scripts/test-native.mjs [part of a test's name]
import { availableParallelism } from 'node:os';
import { run } from './commands.mjs';

run('cmake', ['-S', '.', '-B', 'build-tests', '-DSKEWSOLVE_TESTS=ON', '-DCMAKE_CXX_FLAGS=-O2']);
run('cmake', ['--build', 'build-tests', '--parallel', String(availableParallelism())]);
run('build-tests/native_tests', process.argv.slice(2));
