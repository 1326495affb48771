// Writes a file so that a failure leaves whatever was there before.
import { randomBytes } from 'node:crypto';
import { createWriteStream, type Stats } from 'node:fs';
import { access, constants, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { invalidArgument } from '../errors.js';
import { accessError, isLocation, pathOf } from './paths.js';

/** A path, a file: URL, or a writable stream, which is left open. */
export type FileDestination = string | URL | NodeJS.WritableStream;

type Content = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

export function checkDestination(destination: unknown): void {
  if (isLocation(destination)) {
    pathOf(destination, 'destination');
  } else if (typeof (Object(destination) as Partial<NodeJS.WritableStream>).write !== 'function') {
    throw invalidArgument('destination', destination, 'a path, a file: URL or a writable stream');
  }
}

/** A path that ends in .gz is compressed, unless `gzip` says otherwise. */
export async function writeTo(
  destination: FileDestination,
  content: Content,
  gzip?: boolean,
): Promise<void> {
  const path = isLocation(destination) ? pathOf(destination, 'destination') : undefined;
  const send = (to: (bytes: AsyncIterable<Uint8Array>) => Promise<void>): Promise<void> => {
    const text = Readable.from(content, { objectMode: false });
    return (gzip ?? /\.gz$/i.test(path ?? ''))
      ? pipeline(text, createGzip(), to)
      : pipeline(text, to);
  };
  try {
    await send((bytes) =>
      path === undefined
        ? pipeline(bytes, destination as NodeJS.WritableStream, { end: false })
        : replaceFile(path, bytes),
    );
  } catch (error) {
    throw accessError(error, 'write', path ?? 'the stream');
  }
}

async function replaceFile(path: string, bytes: AsyncIterable<Uint8Array>): Promise<void> {
  const old: Stats | undefined = await stat(path).catch(() => undefined);
  // A device or a pipe cannot be replaced, and holds nothing to lose.
  if (old && !old.isFile()) return pipeline(bytes, createWriteStream(path));
  const target = old ? await realpath(path) : path;
  if (old) await access(target, constants.W_OK);

  const draft = join(dirname(target), `.skewsolve-${randomBytes(6).toString('hex')}.tmp`);
  const file = await open(draft, 'wx');
  try {
    try {
      if (old) await file.chmod(old.mode);
      await writeFile(file, bytes);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
}
