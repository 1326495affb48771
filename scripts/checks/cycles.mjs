// Fails if the files of src/ import one another in a cycle. Imports of types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { root } from '../commands.mjs';

const source = join(root, 'src');

/** @param {string} file */
function importsOf(file) {
  const { importedFiles } = ts.preProcessFile(readFileSync(join(source, file), 'utf8'));
  const local = importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
  return new Set(local.map(({ fileName }) => join(dirname(file), fileName.replace(/js$/, 'ts'))));
}

const finished = new Set();

/**
 * @param {string} file
 * @param {string[]} path The chain of imports that led here.
 */
function visit(file, path) {
  if (path.includes(file)) {
    console.error(`Import cycle: ${[...path.slice(path.indexOf(file)), file].join(' → ')}`);
    process.exitCode = 1;
  } else if (!finished.has(file)) {
    for (const imported of importsOf(file)) visit(imported, [...path, file]);
    finished.add(file);
  }
}

for (const file of readdirSync(source, { recursive: true, encoding: 'utf8' })) {
  if (file.endsWith('.ts')) visit(file, []);
}
