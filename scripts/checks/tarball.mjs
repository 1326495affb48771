// Packs the package, lints the tarball, and installs it elsewhere with no compiler on the PATH.
// Usage: node scripts/checks/tarball.mjs [--prebuildify | file.tgz]
// It packs the binary that is already built, or with --prebuildify a fresh one, as a release does.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { root, run, runPackage } from '../commands.mjs';
import { Consumer, names, solvingProgram, temporaryFolder } from './consumer.mjs';

/** @param {boolean} prebuildify */
function pack(prebuildify) {
  const folder = temporaryFolder();
  run(process.execPath, ['scripts/build.mjs']);
  if (prebuildify) run(process.execPath, ['scripts/prebuildify.mjs']);
  run('npm', ['pack', '--loglevel=error', '--pack-destination', folder]);
  return join(folder, readdirSync(folder)[0]);
}

/** A folder that holds only what npm itself needs. */
function bareBin() {
  const bin = temporaryFolder();
  const folders = (process.env.PATH ?? '').split(delimiter);
  for (const program of ['node', 'npm', 'npx', 'sh']) {
    const found = folders.map((folder) => join(folder, program)).find(existsSync);
    assert.ok(found, `${program} is not on the PATH.`);
    symlinkSync(found, join(bin, program));
  }
  return bin;
}

/** @param {string} dist */
function assertSourceMaps(dist) {
  const files = readdirSync(dist, { recursive: true, encoding: 'utf8' });
  for (const file of files.filter((name) => name.endsWith('.js'))) {
    const { sources, sourcesContent } = JSON.parse(readFileSync(join(dist, `${file}.map`), 'utf8'));
    assert.equal(sourcesContent?.length, sources.length, `${file}.map lacks its source.`);
  }
}

/** @param {Consumer} consumer */
function assertDeclarations(consumer) {
  const misuse = `// @ts-expect-error: cg has no restart\nsolve(A, [1, 1], { method: 'cg', restart: 5 });`;
  const program = solvingProgram(`import ${names} from 'skewsolve';`) + misuse;
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    target: 'es2022',
    types: ['node'],
    typeRoots: [join(root, 'node_modules', '@types')],
  };
  const files = [consumer.write('typed.mts', program)];
  consumer.write('tsconfig.json', JSON.stringify({ compilerOptions, files }));
  runPackage('typescript', ['--project', consumer.folder], 'tsc');
}

const given = process.argv.at(2);
const tarball = given?.endsWith('.tgz') ? resolve(given) : pack(given === '--prebuildify');

const consumer = new Consumer(bareBin());
consumer.install(tarball);
const installed = join(consumer.folder, 'node_modules', 'skewsolve');
assert.ok(!existsSync(join(installed, 'build')), 'The install tried to compile.');
consumer.assertSolves();
assertSourceMaps(join(installed, 'dist'));
assertDeclarations(consumer);
runPackage('publint', ['run', '--strict', tarball]);
runPackage('@arethetypeswrong/cli', [tarball], 'attw');
