// Files move in pieces, between turns of the event loop.
import { setImmediate } from 'node:timers/promises';
import type { Handle } from '../../native/addon.js';
import { ioKernels } from '../../native/io.js';
import { AbortError, SkewsolveError } from '../errors.js';

/** A piece is valid only until the next one is asked for. */
export type Pieces = AsyncGenerator<Uint8Array, void>;

/** About a millisecond of parsing. */
export const pieceBytes = 256 * 1024;

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new AbortError(undefined, signal.reason);
}

// eslint-disable-next-line @typescript-eslint/require-await -- All pieces come by one protocol.
export async function* slices(bytes: Uint8Array): Pieces {
  for (let at = 0; at < bytes.length; at += pieceBytes) yield bytes.subarray(at, at + pieceBytes);
}

/** Passes the pieces on, and lets the event loop turn after each millisecond or so. */
export async function* paced(pieces: AsyncIterable<Uint8Array>, signal?: AbortSignal): Pieces {
  let sinceLastTurn = 0;
  for await (const piece of pieces) {
    throwIfAborted(signal);
    yield piece;
    sinceLastTurn += Math.max(piece.length, 256); // A tiny piece takes its time too.
    if (sinceLastTurn >= pieceBytes) sinceLastTurn = await setImmediate(0);
  }
}

/** What a native writer makes. Each of these pieces stays valid. */
export async function* piecesOfWriter(writer: Handle, signal: AbortSignal | undefined): Pieces {
  for (;;) {
    throwIfAborted(signal);
    const buffer = new Uint8Array(pieceBytes);
    const length = ioKernels.writePiece(writer, buffer);
    if (length === 0) return;
    yield await setImmediate(buffer.subarray(0, length));
  }
}

/** Runs asynchronous work under one signal that stands for both limits. */
export async function underLimits<T>(
  { signal, timeLimitMs = Infinity }: { signal?: AbortSignal; timeLimitMs?: number },
  work: (signal: AbortSignal | undefined) => Promise<T>,
): Promise<T> {
  throwIfAborted(signal);
  const longestTimer = 2 ** 31;
  if (timeLimitMs >= longestTimer) return work(signal);
  const controller = new AbortController();
  const abort = (): void => {
    controller.abort();
  };
  const timer = setTimeout(abort, timeLimitMs);
  signal?.addEventListener('abort', abort);
  try {
    return await work(controller.signal);
  } catch (error) {
    if (!(error instanceof AbortError)) throw error;
    throwIfAborted(signal);
    throw new SkewsolveError('ERR_INTERRUPTED', 'The work was interrupted before it finished.');
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}
