// Reusable shared memory for the vectors of a solve. A new ArrayBuffer counts towards a full garbage
// collection on each thread that it visits, which for a quick solve costs more than the solve.

/**
 * The lengths worth staging. Shorter vectors add little garbage, and a solve with longer ones takes
 * far more time than a collection.
 */
const [shortest, longest] = [2 ** 8, 2 ** 18];
/** Blocks are never freed, so this many doubles (32 MiB) is all that there can be. */
const capacity = 2 ** 22;

const blocks = new WeakSet<object>();
/** By their length, which is a power of two. */
const idle = new Map<number, SharedArrayBuffer[]>();
let allocated = 0;

export function isWorthStaging(length: number): boolean {
  return length >= shortest && length <= longest;
}

export function isStaged({ buffer }: ArrayBufferView): boolean {
  return blocks.has(buffer);
}

/** The staged vectors of one job. */
export class Stage {
  private readonly taken: SharedArrayBuffer[] = [];

  /** A vector in shared memory, with unspecified contents. Undefined if none can be had. */
  vector(length: number): Float64Array | undefined {
    if (!isWorthStaging(length)) return undefined;
    const rounded = 2 ** (32 - Math.clz32(length - 1));
    const block = idle.get(rounded)?.pop() ?? newBlock(rounded);
    if (!block) return undefined;
    this.taken.push(block);
    return new Float64Array(block, 0, length);
  }

  /** A staged copy, or else the vector itself. */
  copyOf(source: Float64Array): Float64Array {
    const copy = this.vector(source.length);
    copy?.set(source);
    return copy ?? source;
  }

  /** Call it only once the job has ended. */
  clear(): void {
    for (const block of this.taken.splice(0)) {
      idle.get(block.byteLength / Float64Array.BYTES_PER_ELEMENT)?.push(block);
    }
  }
}

function newBlock(length: number): SharedArrayBuffer | undefined {
  if (allocated + length > capacity) return undefined;
  allocated += length;
  if (!idle.has(length)) idle.set(length, []);
  const block = new SharedArrayBuffer(length * Float64Array.BYTES_PER_ELEMENT);
  blocks.add(block);
  return block;
}
