// The addons and the workers' code are files of the installed package. They are found by the
// package's name rather than from this file, which a bundler may have moved.
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

function manifest(): string {
  return createRequire(import.meta.url).resolve('skewsolve/package.json');
}

export function installedFile(path: string): URL {
  return new URL(path, pathToFileURL(manifest()));
}

/** Loads one of the package's dependencies, or a file given from its root. */
export function requireInstalled(specifier: string): unknown {
  return createRequire(manifest())(specifier);
}
