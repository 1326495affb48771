// Where a workspace gets its long vectors, and where it leaves them.
import { runtime } from '../native/runtime.js';

/** Shorter vectors are cheap to make and stay in the cache wherever they lie. */
const shortest = 8192;
const [perLine, perPage] = [8, 512];
let stagger = 0;

/**
 * Every 64 MiB of new arrays starts a full garbage collection, which takes a core from the kernels.
 * So one solve's vectors wait for the next, up to this many bytes, unless a collection comes first.
 */
const mostSpareBytes = 2 ** 27;
let spares: WeakRef<{ vectors: Float64Array[]; bytes: number }> | undefined;

/** A loop of small solves, each with a solver of its own, finds the last one's vectors here. */
const shortSpares: Float64Array[] = [];
const mostShortSpares = 8;

/** A vector whose contents are unspecified. */
export function obtainVector(length: number): Float64Array {
  if (length < shortest) {
    const spare = shortSpares.pop();
    return spare?.length === length ? spare : new Float64Array(length);
  }
  const kept = spares?.deref();
  const position = kept?.vectors.findLastIndex((vector) => vector.length === length) ?? -1;
  if (!kept || position < 0) return placedVector(length);
  const [vector] = kept.vectors.splice(position, 1);
  kept.bytes -= vector.byteLength;
  return vector;
}

/** Takes a vector that nothing will use again, in place of the oldest spares if need be. */
export function leaveVector(vector: Float64Array): void {
  if (vector.length < shortest) {
    if (shortSpares.length < mostShortSpares) shortSpares.push(vector);
    return;
  }
  let kept = spares?.deref();
  if (!kept) spares = new WeakRef((kept = { vectors: [], bytes: 0 }));
  kept.vectors.push(vector);
  kept.bytes += vector.byteLength;
  while (kept.bytes > mostSpareBytes) kept.bytes -= kept.vectors.shift()?.byteLength ?? 0;
}

/**
 * A vector that starts on a cache line, at an offset that varies. The allocator would start all
 * large arrays at one offset in a page, and they would then compete for the same cache sets.
 */
function placedVector(length: number): Float64Array {
  stagger = (stagger + 9 * perLine) % perPage;
  const padded = new Float64Array(stagger + perLine + length);
  const start = stagger + runtime.prepareVector(padded);
  return padded.subarray(start, start + length);
}
