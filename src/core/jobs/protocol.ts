// What a pool and its workers say to each other.
import type { ErrorCode } from '../errors.js';
import type { IterationInfo } from '../request.js';
import type { Parcel } from './parcel.js';

export interface WorkerData {
  /** Holds one slot for each job that can be in progress. */
  slots: SharedArrayBuffer;
  /** The BroadcastChannel that announces the ids of residents to forget. */
  evictions: string;
}

/** A graph that workers keep between jobs. */
export interface ResidentOrder {
  id: number;
  /** The serialized parcel. It is shared memory, so that sending it with every job copies nothing. */
  bytes: SharedArrayBuffer;
}

export interface Order {
  task: string;
  input: Parcel;
  resident: ResidentOrder | undefined;
  slot: number;
  /** On the clock of processTime(). */
  deadline: number;
  /** The least time between two reports of a step. Undefined if nobody listens. */
  reportEveryMs: number | undefined;
}

export type Reply =
  | { result: Parcel }
  | { code: ErrorCode; message: string }
  | { error: unknown }
  | { withdrawn: true };

export interface IterationReport {
  slot: number;
  info: IterationInfo;
}

/** The words of a slot. `abort` comes first, since an interrupt watches the start of its array. */
export const Word = { abort: 0, claim: 1, answer: 2 } as const;
/** A job belongs to the side that first changes `claim`: to run it, or to withdraw it. */
export const Claim = { open: 0, taken: 1 } as const;
export const Answer = { pending: 0, proceed: 1, stop: 2 } as const;

/** A cache line for each. */
export const slotBytes = 64;

export function slotsIn(memory: SharedArrayBuffer): Int32Array[] {
  const length = memory.byteLength / slotBytes;
  return Array.from({ length }, (_, slot) => new Int32Array(memory, slot * slotBytes, 3));
}

export function claim(words: Int32Array): boolean {
  return Atomics.compareExchange(words, Word.claim, Claim.open, Claim.taken) === Claim.open;
}

/** Milliseconds on a clock that all threads share. */
export function processTime(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}
