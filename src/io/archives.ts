// Containers of several arrays or files. The packages that read them load only when one is met.
import type * as Zip from '@zip.js/zip.js/lib/zip-core-custom.js';
import { SkewsolveError } from '../core/errors.js';
import { type Pieces, slices } from '../core/files/pieces.js';
import { inflated } from './source.js';

export interface Part {
  name: string;
  /** In bytes, or 0 if it is not known. */
  length: number;
  pieces: AsyncIterable<Uint8Array>;
}

/** This entry point leaves compression to the platform's streams, and starts no workers. */
export const zipPackage = (): Promise<typeof Zip> =>
  import('@zip.js/zip.js/lib/zip-core-custom.js');

function damaged(file: string, kind: string, cause: unknown): SkewsolveError {
  const reason = (cause as Error).message || 'bad data';
  const message = `${file}: the ${kind} archive is cut short or damaged (${reason}).`;
  return new SkewsolveError('ERR_FILE_FORMAT', message, { cause });
}

/** The arrays of an .npz file, each checked against its stated length and checksum. */
export async function* zipParts(archive: Uint8Array, file: string): AsyncGenerator<Part> {
  const { ZipReader, Uint8ArrayReader } = await zipPackage();
  const options = { useWebWorkers: false, checkCrc32: true };
  const entries = await new ZipReader(new Uint8ArrayReader(archive), options)
    .getEntries()
    .catch((error: unknown) => {
      throw damaged(file, 'zip', error);
    });
  const isArray = (entry: Zip.Entry): entry is Zip.FileEntry =>
    !entry.directory && entry.filename.endsWith('.npy');
  const arrays = entries.filter(isArray);
  if (arrays.length === 0) {
    const kind = 'a zip archive without NumPy arrays, such as .xlsx';
    const message = `${file}: this is ${kind}; unpack it, or save the data as CSV.`;
    throw new SkewsolveError('ERR_FILE_FORMAT', message);
  }
  for (const entry of arrays) {
    const name = entry.filename.slice(0, -'.npy'.length);
    yield { name, length: entry.uncompressedSize, pieces: piecesOfEntry(entry, file) };
  }
}

async function* piecesOfEntry(entry: Zip.FileEntry, file: string): Pieces {
  try {
    yield* writtenBy((stream) => entry.getData(stream));
  } catch (error) {
    throw damaged(file, 'zip', error);
  }
}

/** What `write` sends to its stream, at the pace at which it is taken. */
export async function* writtenBy(
  write: (stream: WritableStream<Uint8Array>) => Promise<unknown>,
): Pieces {
  let fail!: (error: unknown) => void;
  const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
    start(controller) {
      fail = controller.error.bind(controller);
    },
  });
  const writing = write(writable);
  writing.catch(fail);
  for await (const piece of readable) yield* slices(piece);
  await writing;
}

/** The header of a MAT-file, and then each of its variables, inflated if it is compressed. */
export function* matlabParts(bytes: Uint8Array, file: string): Generator<Part> {
  const [headerBytes, tagBytes, compressedElement] = [128, 8, 15];
  const isLittleEndian = bytes[headerBytes - 1] === 'M'.charCodeAt(0);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const plain = (begin: number, end: number): Part[] =>
    begin < end
      ? [{ name: '', length: end - begin, pieces: slices(bytes.subarray(begin, end)) }]
      : [];
  let given = 0;
  for (let at = headerBytes; at + tagBytes <= bytes.length;) {
    const end = at + tagBytes + view.getUint32(at + 4, isLittleEndian);
    if (view.getUint32(at, isLittleEndian) === compressedElement) {
      yield* plain(given, at);
      const packed = slices(bytes.subarray(at + tagBytes, end));
      yield { name: '', length: 0, pieces: inflated(packed, 'zlib', file) };
      given = end;
    }
    at = end;
  }
  yield* plain(given, bytes.length);
}

export interface Wanted {
  target: 'matrix' | 'vectors';
  variable: string | undefined;
}

interface Member {
  name: string;
  bytes: Uint8Array;
}

/**
 * The SuiteSparse collection keeps a problem in a folder of its own name, as west/west.mtx with
 * west/west_b.mtx and so on. `archive` must fill its buffer.
 */
export async function memberOfTar(
  archive: Uint8Array,
  file: string,
  { target, variable }: Wanted,
): Promise<Member> {
  const members = await filesOfTar(archive, file);
  const isWanted = ({ name }: Member): boolean => {
    const [base, folder = ''] = name.split('/').reverse();
    const stem = base.replace(/\.(?!txt$)\w+(\.gz)?$/, '');
    if (variable === undefined) return stem === (target === 'matrix' ? folder : `${folder}_b`);
    return [name, base, stem].includes(variable) || stem === `${folder}_${variable}`;
  };
  const found = members.length === 1 && variable === undefined ? members : members.filter(isWanted);
  if (found.length === 1) return { name: `${file} (${found[0].name})`, bytes: found[0].bytes };
  const names = members.slice(0, 20).map(({ name }) => `'${name}'`);
  const message =
    `${file}: it is not clear which file of the tar archive is the ` +
    `${target === 'matrix' ? 'matrix' : 'vector'}. Set the option variable to its name. ` +
    `The archive holds ${names.join(', ') || 'nothing'}${members.length > 20 ? ' and more' : ''}.`;
  throw new SkewsolveError('ERR_FILE_FORMAT', message);
}

async function filesOfTar(archive: Uint8Array, file: string): Promise<Member[]> {
  const { parseTar } = await import('nanotar');
  const filter = ({ name, size, type }: { name: string; size: number; type?: string }): boolean => {
    // A negative size would send the parser back to a header that it has read.
    if (!(size >= 0)) throw new RangeError('a header has no valid size');
    // macOS adds a file ._name beside each one, for its attributes.
    return type === 'file' && !/(^|\/)\._/.test(name);
  };
  try {
    return parseTar(archive, { filter }).map(({ name, data }) => ({
      name,
      bytes: data ?? new Uint8Array(),
    }));
  } catch (error) {
    throw damaged(file, 'tar', error);
  }
}
