import { runtime } from '../native/runtime.js';
import { leaveVector, obtainVector } from './long-vectors.js';
import { portable } from './portable.js';

/** A workspace smaller than this is not checked against the memory budget. */
export const checkedFromBytes = 1 << 20;

/** Lends vectors, and keeps those given back so that a later solve allocates nothing. */
export class Workspace {
  static {
    portable(this, 'Workspace');
  }

  /** The size of all the vectors that it has made. */
  bytes = 0;
  private idle: Map<number, Float64Array[]> | undefined;

  /** A vector whose contents are unspecified. */
  borrow(length: number): Float64Array {
    const kept = this.idle?.get(length)?.pop();
    if (kept !== undefined) return kept;
    const bytes = this.bytes + length * Float64Array.BYTES_PER_ELEMENT;
    if (bytes > checkedFromBytes) runtime.requireMemory(bytes, "The solver's workspace");
    this.bytes = bytes;
    return obtainVector(length);
  }

  giveBack(vector: Float64Array): void {
    this.idle ??= new Map();
    const sameLength = this.idle.get(vector.length);
    if (sameLength) sameLength.push(vector);
    else this.idle.set(vector.length, [vector]);
  }

  /** Lends a vector for the length of one call. */
  lend<T>(length: number, use: (vector: Float64Array) => T): T {
    const vector = this.borrow(length);
    try {
      return use(vector);
    } finally {
      this.giveBack(vector);
    }
  }

  /** What goes to a worker: no vectors, since each thread makes its own. */
  travellingFields(): object {
    return new Workspace();
  }

  clear(): void {
    if (this.idle) for (const sameLength of this.idle.values()) sameLength.forEach(leaveVector);
    this.idle = undefined;
    this.bytes = 0;
  }
}

/** Vectors that are borrowed one by one, and go back together. */
export class Loan {
  private readonly vectors: Float64Array[] = [];

  constructor(private readonly workspace: Workspace) {}

  /** A vector whose contents are unspecified. */
  borrow(length: number): Float64Array {
    const vector = this.workspace.borrow(length);
    this.vectors.push(vector);
    return vector;
  }

  /** In reverse, so that the same requests later get the same vectors. */
  end(): void {
    for (const vector of this.vectors.splice(0).reverse()) this.workspace.giveBack(vector);
  }
}
