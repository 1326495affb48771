// Builds the addon with cmake-js, and solves with that binary. Arguments go to cmake-js.
import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { capture, root, run, runPackage } from '../commands.mjs';
import { assertSolved, names, solvingProgram } from './consumer.mjs';

run(process.execPath, ['scripts/build.mjs', 'library']);
const options = ['--out', 'build-cmake/build', ...process.argv.slice(2)];
// Configuring every time picks up new source files.
runPackage('cmake-js', ['configure', ...options]);
runPackage('cmake-js', ['build', ...options, '--parallel', String(availableParallelism())]);

// node-gyp-build looks in build/Release of this folder instead of the package's.
const folder = (process.env.SKEWSOLVE_PREBUILD = join(root, 'build-cmake'));
const found = capture(process.execPath, ['--print', "require('node-gyp-build').resolve('.')"]);
assert.ok(found.startsWith(folder), `The wrong binary would be loaded: ${found}`);
const program = solvingProgram(`const ${names} = require('skewsolve');`);
assertSolved(capture(process.execPath, ['--eval', program]));
console.error('Solved with the binary from cmake-js.');
