import { fileURLToPath } from 'node:url';
import { installedFile, requireInstalled } from './installed.js';

declare const handleBrand: unique symbol;

/** A reference to an immutable native object, valid on the thread that received it. */
export interface Handle {
  readonly [handleBrand]: true;
}

/** What a loader's message says of the binary. The first match counts. */
const diagnoses: [pattern: RegExp, diagnosis: string][] = [
  [/Cannot find module 'skewsolve/, 'The package is not installed where this file can find it'],
  [/No native build was found/, 'No binary fits this platform, or the install script did not run'],
  [/GLIBC_|GLIBCXX_|CXXABI_/, "The binary needs a newer C or C++ library than this system's"],
  [/ld-linux|ld-musl|libc\.musl|Error relocating/, 'The binary is for another C library'],
  [/ELF|architecture|mach-o|Win32|too short/i, 'The binary is damaged, or for another platform'],
];

function load(): unknown {
  try {
    const findAndLoad = requireInstalled('node-gyp-build') as (root: string) => unknown;
    return findAndLoad(fileURLToPath(installedFile('.')));
  } catch (cause) {
    const detail = (cause instanceof Error ? cause.message : String(cause)).trim();
    const diagnosis = diagnoses.find(([pattern]) => pattern.test(detail))?.[1];
    const message =
      `skewsolve could not load its native addon on ${process.platform}-${process.arch}. ` +
      (diagnosis ? `${diagnosis}. ` : '') +
      'Install a C++17 compiler, make and Python 3, then run `npm rebuild skewsolve` ' +
      '(in a clone, `npm run build`). A bundle needs skewsolve installed beside it.\n' +
      `The loader said: ${detail}`;
    throw Object.assign(new Error(message, { cause }), { code: 'ERR_NATIVE_LOAD' });
  }
}

/** Each file beside this one declares the types of one part of the addon. */
export const addon: unknown = load();

/** For native/binding/record.hpp. */
function recordMakerOf(...names: string[]): (...values: unknown[]) => object {
  const blank = Object.fromEntries<unknown>(names.map((name) => [name, undefined]));
  return (...values) => {
    const record = { ...blank };
    for (let k = 0; k < names.length; k++) record[names[k]] = values[k];
    return record;
  };
}

(addon as { setRecordMaker(makerOf: typeof recordMakerOf): void }).setRecordMaker(recordMakerOf);
