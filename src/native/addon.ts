import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

declare const handleBrand: unique symbol;

/** A reference to an immutable native object, valid on the thread that received it. */
export interface Handle {
  readonly [handleBrand]: true;
}

const findAndLoad = createRequire(import.meta.url)('node-gyp-build') as (root: string) => unknown;

/** Each file beside this one declares the types of one part of the addon. */
export const addon: unknown = findAndLoad(fileURLToPath(new URL('../..', import.meta.url)));
