// Compares the public interface of each entry point with its report in api/, or rewrites the reports.
// Usage: node scripts/api-report.mjs [--update]     (after building the library)
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import ts from 'typescript';
import { root } from './commands.mjs';

const update = process.argv.includes('--update');
const scratch = join(root, '.cache', 'api');
const entries = {
  skewsolve: 'index.d.ts',
  'skewsolve-tools': 'tools/index.d.ts',
  'skewsolve-mpi': 'mpi/index.d.ts',
};

/**
 * Protected members, and the type arguments that base classes take for them, serve the library's own
 * subclasses. They would draw most of its internals into the reports.
 * @param {string} text
 */
function withoutProtected(text) {
  const { statements } = ts.createSourceFile('', text, ts.ScriptTarget.Latest, true);
  const cuts = statements.filter(ts.isClassDeclaration).flatMap(({ heritageClauses, members }) => [
    ...(heritageClauses?.[0].types[0].typeArguments ?? []).map((node) => ({
      node,
      put: 'unknown',
    })),
    ...members
      .filter((member) => ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Protected)
      .map((node) => ({ node, put: '' })),
  ]);
  return cuts.reduceRight(
    (rest, { node, put }) => rest.slice(0, node.pos) + put + rest.slice(node.end),
    text,
  );
}

function copyDeclarations() {
  rmSync(scratch, { recursive: true, force: true });
  for (const file of readdirSync(join(root, 'dist'), { recursive: true, encoding: 'utf8' })) {
    if (!file.endsWith('.d.ts')) continue;
    const copy = join(scratch, file);
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, withoutProtected(readFileSync(join(root, 'dist', file), 'utf8')));
  }
}

/**
 * Whether the report is up to date, or has been made so.
 * @param {string} name
 * @param {string} entry
 */
function report(name, entry) {
  const compilerOptions = { module: 'nodenext', target: 'es2023', strict: true, types: ['node'] };
  const configObject = {
    projectFolder: root,
    mainEntryPointFilePath: join(scratch, entry),
    newlineKind: /** @type {const} */ ('lf'),
    compiler: { overrideTsconfig: { compilerOptions, files: [join(scratch, entry)] } },
    apiReport: {
      enabled: true,
      reportFileName: name,
      reportFolder: join(root, 'api'),
      reportTempFolder: scratch,
      includeForgottenExports: true,
    },
  };
  const config = ExtractorConfig.prepare({
    configObject,
    configObjectFullPath: undefined,
    packageJsonFullPath: join(root, 'package.json'),
  });
  if (Extractor.invoke(config, { localBuild: update }).succeeded) return true;
  const versions = [join(root, 'api'), scratch].map((folder) => join(folder, `${name}.api.md`));
  spawnSync('git', ['--no-pager', 'diff', '--no-index', ...versions], { stdio: 'inherit' });
  return false;
}

copyDeclarations();
if (
  !Object.entries(entries)
    .map(([name, entry]) => report(name, entry))
    .every(Boolean)
) {
  console.error('The public interface has changed. If that is meant, run `npm run api:update`.');
  process.exitCode = 1;
}
