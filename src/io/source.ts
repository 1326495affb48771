// From whatever a caller passes as a file to pieces of its text, unpacked and decoded.
import { type FileHandle, open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { types } from 'node:util';
import { createGunzip } from 'node:zlib';
import { AbortError, invalidArgument, SkewsolveError } from '../core/errors.js';
import { runtime } from '../native/runtime.js';
import { isLocation, pathOf } from './paths.js';

/** A path, a file: URL, the file's bytes, or a Node or web stream of them. */
export type FileSource =
  string | URL | Uint8Array | ArrayBuffer | Blob | AsyncIterable<Uint8Array | string>;

/** A piece is valid only until the next one is asked for. */
type Pieces = AsyncGenerator<Uint8Array, void>;

export interface OpenText {
  pieces: Pieces;
  /** The length of the text, or 0 if it is not known. */
  length: number;
}

/** About a millisecond of parsing. */
export const pieceBytes = 256 * 1024;

/** Enough bytes to recognize any format or archive by its first ones. */
const headBytes = 262;

const foreignFormats: readonly (readonly [signature: RegExp, kind: string])[] = [
  [/^PK\p{Cc}{2}/u, 'a zip archive, such as .xlsx or .npz; unpack it, or save the data as CSV'],
  [/^[^]{257}ustar/, 'a tar archive; unpack it, and read the matrix file inside'],
  [/^(BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd)/, 'compressed, but not with gzip; unpack it first'],
  [/^(\x93NUMPY|\x89HDF|MATLAB \d\.\d MAT-file)/, 'a binary array file; save it as Matrix Market'],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'UTF-32 text; save it as UTF-8'],
];

/** The name by which errors refer to a source. */
export function nameOfSource(source: FileSource): string {
  if (isLocation(source)) return pathOf(source, 'source');
  const { path, name } = Object(source) as { path?: unknown; name?: unknown };
  return [path, name].find((label) => typeof label === 'string') ?? 'The input';
}

/** Hands the source's text to `use`, and closes the source however that ends. */
export async function withText<T>(
  source: FileSource,
  { name, signal }: { name: string; signal: AbortSignal | undefined },
  use: (text: OpenText) => Promise<T>,
): Promise<T> {
  const size = { bytes: 0 };
  const raw = bytesOf(source, size);
  try {
    let { head, pieces } = await peek(signal ? untilAborted(raw, signal) : raw);
    if (head.startsWith('\x1f\x8b')) {
      ({ head, pieces } = await peek(gunzip(pieces, name)));
      size.bytes = 0;
    }
    const foreign = foreignFormats.find(([signature]) => signature.test(head));
    if (foreign) throw new SkewsolveError('ERR_FILE_FORMAT', `${name}: this is ${foreign[1]}.`);
    const encoding = utf16Order(head);
    return await use({ pieces: encoding ? decode(pieces, encoding) : pieces, length: size.bytes });
  } finally {
    // Not awaited: the source may be in the middle of a read that never ends.
    raw.return().catch(() => undefined);
  }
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

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new AbortError(undefined, signal.reason);
}

function* slices(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += pieceBytes) yield bytes.subarray(at, at + pieceBytes);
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

async function* gunzip(packed: Pieces, name: string): Pieces {
  // zlib reads ahead, and the source reuses its buffers, so zlib gets copies.
  async function* copies(): Pieces {
    for await (const piece of packed) yield Buffer.from(piece);
  }
  const input = Readable.from(copies(), { objectMode: false });
  const output = pipeline(input, createGunzip({ chunkSize: pieceBytes }), () => undefined);
  const budget = runtime.memoryBudget();
  let total = 0;
  try {
    for await (const piece of output as AsyncIterable<Uint8Array>) {
      total += piece.length;
      if (total > budget) {
        const message = `${name} unpacks to more than the memory budget of ${budget} bytes.`;
        throw new SkewsolveError('ERR_MEMORY_BUDGET', `${message} See setMemoryBudget().`);
      }
      yield piece;
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException | undefined)?.code?.startsWith('Z_')) throw error;
    const message = `${name}: the gzip data is damaged (${(error as Error).message}).`;
    throw new SkewsolveError('ERR_FILE_FORMAT', message, { cause: error });
  }
}

/** Known by its byte-order mark, or else by the zero byte in each of its first characters. */
function utf16Order(head: string): 'utf-16le' | 'utf-16be' | undefined {
  if (/^(\xff\xfe|([^\0]\0){2})/.test(head)) return 'utf-16le';
  return /^(\xfe\xff|(\0[^\0]){2})/.test(head) ? 'utf-16be' : undefined;
}

async function* decode(pieces: Pieces, encoding: string): Pieces {
  const decoder = new TextDecoder(encoding);
  for await (const piece of pieces) yield Buffer.from(decoder.decode(piece, { stream: true }));
  yield Buffer.from(decoder.decode());
}
