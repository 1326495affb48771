// Installs and builds whatever is missing or out of date.
// Usage: node scripts/build.mjs [native] [library] [tools] [prebuilt]     (default: native library)
import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { capture, prebuildPath, preferLocalHeaders, root, run, runPackage } from './commands.mjs';

const wanted = process.argv.length > 2 ? process.argv.slice(2) : ['native', 'library'];

/** @param {string} path */
const modified = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** @param {string} folder */
const filesIn = (folder) =>
  existsSync(join(root, folder))
    ? readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((file) =>
        join(folder, file),
      )
    : [];

function install() {
  const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const names = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
  if (names.every((name) => existsSync(join(root, 'node_modules', name)))) return;
  console.error('Installing dependencies…');
  run('npm', ['ci', '--include=dev', '--ignore-scripts']);
}

function buildNative() {
  const inputs = ['binding.gyp', ...filesIn('native')];
  const stamp = join('build', '.built');
  const record = join(root, 'build', '.configured');
  const configuration =
    capture(process.execPath, ['native/sources.cjs']) + readFileSync(join(root, 'binding.gyp'));
  const configured = existsSync(record) && readFileSync(record, 'utf8') === configuration;
  if (configured && inputs.every((file) => modified(file) < modified(stamp))) return;

  console.error('Building the native addon…');
  preferLocalHeaders();
  if (!configured) {
    runPackage('node-gyp', ['configure', '--loglevel=error']);
    writeFileSync(record, configuration);
  }
  runPackage('node-gyp', ['build', '--loglevel=error', `--jobs=${availableParallelism()}`]);
  writeFileSync(join(root, stamp), '');
}

/** Lets a package made from this clone install without a compiler, and without compiling again. */
function offerAsPrebuilt() {
  const built = join('build', 'Release', 'skewsolve.node');
  if (modified(prebuildPath()) >= modified(built)) return;
  rmSync(join(root, prebuildPath()), { force: true });
  cpSync(join(root, built), join(root, prebuildPath()));
}

/**
 * Compiles without checking types, which `npm run typecheck` does.
 * @param {string} project
 * @param {string[]} sources
 * @param {string} output
 * @param {string} sourceRoot
 */
function compile(project, sources, output, sourceRoot) {
  const stamp = join(output, '.built');
  const inputs = [project, ...sources, ...sources.flatMap(filesIn)];
  if (inputs.every((file) => modified(file) < modified(stamp))) return;

  for (const file of filesIn(output)) {
    const source = file.slice(output.length).replace(/\.(js|d\.ts)(\.map)?$/, '.ts');
    if (source.endsWith('.ts') && !existsSync(join(root, sourceRoot, source))) {
      rmSync(join(root, file));
    }
  }
  runPackage('typescript', ['--project', project, '--noCheck'], 'tsc');
  writeFileSync(join(root, stamp), '');
}

install();
if (wanted.includes('native')) buildNative();
if (wanted.includes('prebuilt')) offerAsPrebuilt();
if (wanted.includes('library')) compile('tsconfig.build.json', ['src'], 'dist', 'src');
if (wanted.includes('tools')) compile('tsconfig.tools.json', ['bench', 'examples'], 'out', '.');
