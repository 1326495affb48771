// Runs tests under sanitizers, each kind in a build folder of its own. It needs Linux and CMake.
//   node scripts/sanitize.mjs address [vitest arguments]   the test suite, under ASan and UBSan
//   node scripts/sanitize.mjs thread [part of a name]      the C++ tests, under TSan
// Both add an emulation of the AVX-512 kernels, so that every SIMD level runs on any AVX2 processor.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { capture, root, run, runPackage } from './commands.mjs';

const [kind, ...rest] = process.argv.slice(2);
const jobs = String(availableParallelism());
const commonFlags = '-O1 -g1 -fno-omit-frame-pointer -DSKEWSOLVE_EMULATE_AVX512';

/** @param {string} name */
function compilerLibrary(name) {
  const [compiler, ...args] = (process.env.CXX ?? 'g++').split(' ');
  return capture(compiler, [...args, `-print-file-name=${name}`]).trim();
}

function address() {
  const flags = `${commonFlags} -fsanitize=address,undefined -fno-sanitize-recover=undefined`;
  // node-gyp-build looks in build/Release of the folder that SKEWSOLVE_PREBUILD names.
  const options = ['--out', 'build-address/build', `--CDCMAKE_CXX_FLAGS_RELEASE=${flags}`];
  runPackage('cmake-js', ['configure', ...options]);
  run('cmake', ['--build', 'build-address/build', '--parallel', jobs]);
  run(process.execPath, ['scripts/build.mjs', 'library', 'tools']);
  Object.assign(process.env, {
    SKEWSOLVE_PREBUILD: join(root, 'build-address'),
    // Node is not built with ASan, whose runtime must come first and must find __cxa_throw.
    LD_PRELOAD: ['libasan.so', 'libstdc++.so'].map(compilerLibrary).join(':'),
    // Node frees nothing at exit. The tests check for leaks through the memory budget instead.
    ASAN_OPTIONS: 'detect_leaks=0:allocator_may_return_null=1:quarantine_size_mb=16',
    UBSAN_OPTIONS: 'print_stacktrace=1',
  });
  runPackage('vitest', ['run', ...rest]);
}

function thread() {
  const flags = `-DCMAKE_CXX_FLAGS=${commonFlags} -fsanitize=thread`;
  run('cmake', ['-S', '.', '-B', 'build-thread', '-DSKEWSOLVE_TESTS=ON', flags]);
  run('cmake', ['--build', 'build-thread', '--parallel', jobs]);
  // TSan expects a layout of memory that the randomization of recent kernels can break.
  run('setarch', ['--addr-no-randomize', 'build-thread/native_tests', ...rest]);
}

if (kind === 'address') address();
else if (kind === 'thread') thread();
else {
  console.error('Usage: node scripts/sanitize.mjs address|thread [arguments for the tests]');
  process.exitCode = 2;
}
