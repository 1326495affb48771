// From whatever a caller passes as a file to pieces of its bytes, with any gzip undone.
import { constants } from 'node:buffer';
import { type FileHandle, open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { types } from 'node:util';
import { createGunzip, createInflate } from 'node:zlib';
import { AbortError, invalidArgument, SkewsolveError } from '../core/errors.js';
import { accessError, isLocation, pathOf } from '../core/files/paths.js';
import { paced, pieceBytes, type Pieces, slices, throwIfAborted } from '../core/files/pieces.js';
import { runtime } from '../native/runtime.js';

/** A path, a file: URL, the file's bytes, or a Node or web stream of them. */
export type FileSource =
  string | URL | Uint8Array | ArrayBuffer | Blob | AsyncIterable<Uint8Array | string>;

export interface OpenFile {
  /** What errors call it. */
  name: string;
  /** The first bytes, as Latin-1 text. They come among the pieces too. */
  head: string;
  pieces: Pieces;
  /** In bytes, or 0 if it is not known. */
  length: number;
}

/** Enough bytes to recognize any format or archive by its first ones. */
const headBytes = 262;

/** The name by which errors refer to a source. */
export function nameOfSource(source: FileSource): string {
  if (isLocation(source)) return pathOf(source, 'source');
  const { path, name } = Object(source) as { path?: unknown; name?: unknown };
  return [path, name].find((label) => typeof label === 'string') ?? 'The input';
}

/** Hands the source's bytes to `use`, names it in any error, and closes it however that ends. */
export async function withFile<T>(
  source: FileSource,
  { name, signal }: { name: string; signal: AbortSignal | undefined },
  use: (file: OpenFile) => Promise<T>,
): Promise<T> {
  const size = { bytes: 0 };
  const raw = bytesOf(source, size);
  try {
    return await use(
      await unpacked(name, signal ? untilAborted(raw, signal) : raw, () => size.bytes),
    );
  } catch (error) {
    // The parsers name the file themselves, but assembly and the memory budget do not know it.
    if (error instanceof SkewsolveError && !error.message.startsWith(name)) {
      if (error.code !== 'ERR_INVALID_ARGUMENT')
        throw new SkewsolveError(error.code, `${name}: ${error.message}`);
    }
    throw accessError(error, 'read', name);
  } finally {
    // Not awaited: the source may be in the middle of a read that never ends.
    raw.return().catch(() => undefined);
  }
}

/** `lengthOf` is asked once the first piece has come. */
export async function unpacked(
  name: string,
  raw: Pieces,
  lengthOf: () => number,
): Promise<OpenFile> {
  const start = await peek(raw);
  if (!start.head.startsWith('\x1f\x8b')) return { name, ...start, length: lengthOf() };
  return { name, ...(await peek(inflated(start.pieces, 'gzip', name))), length: 0 };
}

/** All of a file, in an array that fills its buffer. */
export async function gathered({ name, pieces, length }: OpenFile): Promise<Uint8Array> {
  let whole = new Uint8Array();
  let filled = 0;
  for await (const piece of paced(pieces)) {
    const needed = Math.max(filled + piece.length, length);
    if (needed > whole.length) {
      const most = Math.min(runtime.memoryBudget(), constants.MAX_LENGTH);
      if (needed > most) throw beyondBudget(`${name} holds`, most);
      whole = await resized(whole.subarray(0, filled), Math.min(needed + filled, most));
    }
    whole.set(piece, filled);
    filled += piece.length;
  }
  return filled === whole.length ? whole : resized(whole.subarray(0, filled), filled);
}

async function resized(bytes: Uint8Array, length: number): Promise<Uint8Array<ArrayBuffer>> {
  const copy = new Uint8Array(length);
  for await (const piece of paced(slices(bytes))) copy.set(piece, piece.byteOffset);
  return copy;
}

function beyondBudget(subject: string, budget: number): SkewsolveError {
  const message = `${subject} more than the memory budget of ${budget} bytes.`;
  return new SkewsolveError('ERR_MEMORY_BUDGET', `${message} See setMemoryBudget().`);
}

/** Sets `size` before the first piece, where it is known. */
async function* bytesOf(source: unknown, size: { bytes: number }): Pieces {
  if (isLocation(source)) {
    const file = await open(pathOf(source, 'source'));
    try {
      size.bytes = (await file.stat()).size;
      yield* piecesOfFile(file, size.bytes);
    } finally {
      await file.close();
    }
  } else if (types.isUint8Array(source) || types.isAnyArrayBuffer(source)) {
    size.bytes = source.byteLength;
    if (size.bytes > 0) yield* slices(types.isUint8Array(source) ? source : new Uint8Array(source));
  } else if (source instanceof Blob) {
    size.bytes = source.size;
    yield* bytesOf(source.stream(), size);
  } else if (Symbol.asyncIterator in Object(source)) {
    for await (const chunk of source as AsyncIterable<unknown>) {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
      if (!types.isUint8Array(bytes)) throw invalidArgument('A chunk of source', chunk, 'bytes');
      yield* slices(bytes);
    }
  } else {
    throw invalidArgument('source', source, 'a path, a file: URL, bytes or a stream');
  }
}

/** Reads into one buffer while the other is being parsed. */
async function* piecesOfFile(file: FileHandle, size: number): Pieces {
  const length = size > 0 ? Math.min(size, 4 * pieceBytes) : pieceBytes;
  const buffers = [new Uint8Array(length), new Uint8Array(length)];
  let reading = file.read(buffers[0], 0, length, null);
  for (let turn = 1; ; turn = 1 - turn) {
    const { buffer, bytesRead } = await reading;
    if (bytesRead === 0) return;
    reading = file.read(buffers[turn], 0, length, null);
    // Mark a failure as handled: the next await throws it, unless the reader stops first.
    reading.catch(() => undefined);
    yield* slices(buffer.subarray(0, bytesRead));
  }
}

/** Ends even a wait for a stream that has stalled. */
async function* untilAborted(source: Pieces, signal: AbortSignal): Pieces {
  for (;;) {
    const next = await new Promise<IteratorResult<Uint8Array, void>>((resolve, reject) => {
      throwIfAborted(signal);
      const abort = (): void => {
        reject(new AbortError(undefined, signal.reason));
      };
      signal.addEventListener('abort', abort);
      void source
        .next()
        .then(resolve, reject)
        .finally(() => {
          signal.removeEventListener('abort', abort);
        });
    });
    if (next.done) return;
    yield next.value;
  }
}

/** The first bytes as Latin-1 text, and all the pieces again. */
async function peek(source: Pieces): Promise<{ head: string; pieces: Pieces }> {
  let start = Buffer.alloc(0);
  while (start.length < headBytes) {
    const { done, value } = await source.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* again(): Pieces {
    yield start;
    yield* source;
  }
  return { head: start.toString('latin1', 0, headBytes), pieces: again() };
}

export async function* inflated(packed: Pieces, kind: 'gzip' | 'zlib', name: string): Pieces {
  // zlib reads ahead, and the source reuses its buffers, so zlib gets copies.
  async function* copies(): Pieces {
    for await (const piece of packed) yield Buffer.from(piece);
  }
  const input = Readable.from(copies(), { objectMode: false });
  const inflater = (kind === 'gzip' ? createGunzip : createInflate)({ chunkSize: pieceBytes });
  const output = pipeline(input, inflater, () => undefined);
  const budget = runtime.memoryBudget();
  let total = 0;
  try {
    for await (const piece of output as AsyncIterable<Uint8Array>) {
      total += piece.length;
      if (total > budget) throw beyondBudget(`${name} unpacks to`, budget);
      yield piece;
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException | undefined)?.code?.startsWith('Z_')) throw error;
    const message = `${name}: the ${kind} data is damaged (${(error as Error).message}).`;
    throw new SkewsolveError('ERR_FILE_FORMAT', message, { cause: error });
  }
}
