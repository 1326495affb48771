// Tells a file's format from its first bytes, and undoes its packing and encoding.
import { SkewsolveError } from '../core/errors.js';
import { type Pieces, slices } from '../core/files/pieces.js';
import type { BinaryFormat } from '../native/io.js';
import { matlabParts, memberOfTar, type Part, type Wanted, zipParts } from './archives.js';
import { gathered, type OpenFile, unpacked } from './source.js';

export interface Contents {
  /** What errors call them. */
  name: string;
  /** Undefined for text, which then is in an encoding that extends ASCII. */
  binary: BinaryFormat | undefined;
  /** The length of the text, or 0 if it is not known. */
  textBytes: number;
  parts: Iterable<Part> | AsyncIterable<Part>;
  /** The array that is still to be picked from them. */
  variable: string | undefined;
}

const tarSignature = /^[^]{257}ustar/;

const binaryFormats: readonly (readonly [signature: RegExp, format: BinaryFormat])[] = [
  [/^\x93NUMPY/, 'npy'],
  [/^PK\p{Cc}{2}/u, 'npz'],
  [/^[^]{124}(\0\cAIM|\cA\0MI)/, 'matlab'],
  // The classes of a vector, a matrix and an index set, as integers of four or eight bytes.
  [/^(\0{4})?\0\cR\{[NPR]/, 'petsc'],
];

const foreignFormats: readonly (readonly [signature: RegExp, kind: string])[] = [
  [
    /^[^]{124}(\0\cBIM|\cB\0MI)/,
    "a MAT-file of version 7.3, which is HDF5; in MATLAB, save it again with the flag '-v7'",
  ],
  [/^\x89HDF/, 'an HDF5 file; save the array as .npz, as .mat with -v7, or as Matrix Market'],
  [/^Octave-1-[LB]/, "in Octave's binary format; save it again with the flag -v7 or -text"],
  [/^\x89SKEW/, 'a saved factorization; read it with loadFactorization'],
  [tarSignature, 'a tar archive within another; unpack it first'],
  [/^(BZh\d1AY|\xfd7zXZ|\(\xb5\/\xfd)/, 'compressed, but not with gzip; unpack it first'],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'UTF-32 text; save it as UTF-8'],
];

export async function contentsOf(file: OpenFile, wanted: Wanted): Promise<Contents> {
  let { variable } = wanted;
  if (tarSignature.test(file.head)) {
    const { name, bytes } = await memberOfTar(await gathered(file), file.name, wanted);
    file = await unpacked(name, slices(bytes), () => bytes.length);
    variable = undefined;
  }
  const { name, head, pieces, length } = file;
  const foreign = foreignFormats.find(([signature]) => signature.test(head));
  if (foreign) throw new SkewsolveError('ERR_FILE_FORMAT', `${name}: this is ${foreign[1]}.`);
  const binary = binaryFormats.find(([signature]) => signature.test(head))?.[1];
  const contents = { name, binary, variable, textBytes: binary ? 0 : length };
  if (binary === 'npz') return { ...contents, parts: zipParts(await gathered(file), name) };
  if (binary === 'matlab') return { ...contents, parts: matlabParts(await gathered(file), name) };
  const encoding = binary ? undefined : utf16Order(head);
  const part = { name: '', length, pieces: encoding ? decode(pieces, encoding) : pieces };
  return { ...contents, parts: [part] };
}

/** Known by its byte-order mark, or else by the zero byte in each of its first characters. */
function utf16Order(head: string): 'utf-16le' | 'utf-16be' | undefined {
  if (/^(\xff\xfe|([^\0]\0){2})/.test(head)) return 'utf-16le';
  return /^(\xfe\xff|(\0[^\0]){2})/.test(head) ? 'utf-16be' : undefined;
}

async function* decode(pieces: Pieces, encoding: string): Pieces {
  const decoder = new TextDecoder(encoding);
  const encoder = new TextEncoder();
  for await (const piece of pieces) yield encoder.encode(decoder.decode(piece, { stream: true }));
  yield encoder.encode(decoder.decode());
}
