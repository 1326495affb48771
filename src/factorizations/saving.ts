// The bytes of a saved factorization. io/load-factorization.ts reads them.
import { constants } from 'node:buffer';
import { type BuildOptions, checkedLimits } from '../core/limits.js';
import { SkewsolveError } from '../core/errors.js';
import { checkDestination, type FileDestination, writeTo } from '../core/files/destination.js';
import { type Pieces, piecesOfWriter, underLimits } from '../core/files/pieces.js';
import type { Handle } from '../native/addon.js';
import { ioKernels } from '../native/io.js';
import { runtime } from '../native/runtime.js';

/** Starts the native writer, which holds the factors until it is released. */
type OpenWriter = () => Promise<Handle>;

function withPieces<T>(
  open: OpenWriter,
  limits: BuildOptions,
  use: (pieces: Pieces, length: number) => Promise<T>,
): Promise<T> {
  return underLimits(limits, async (signal) => {
    const writer = await open();
    try {
      return await use(piecesOfWriter(writer, signal), ioKernels.factorFileLength(writer));
    } finally {
      runtime.release(writer);
    }
  });
}

export function saveTo(
  destination: FileDestination,
  open: OpenWriter,
  options: BuildOptions,
): Promise<void> {
  checkDestination(destination);
  return withPieces(open, checkedLimits('save', options), (pieces) => writeTo(destination, pieces));
}

export function savedBytes(open: OpenWriter, options: BuildOptions): Promise<Uint8Array> {
  return withPieces(open, checkedLimits('toBytes', options), async (pieces, length) => {
    runtime.requireMemory(length, 'The saved factorization');
    if (length > constants.MAX_LENGTH) {
      const message = `The factorization takes ${length} bytes, too many for one array. Use save.`;
      throw new SkewsolveError('ERR_SIZE_LIMIT', message);
    }
    const bytes = new Uint8Array(length);
    let filled = 0;
    for await (const piece of pieces) {
      bytes.set(piece, filled);
      filled += piece.length;
    }
    return bytes;
  });
}
