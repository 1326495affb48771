import { addon, type Handle } from './addon.js';

interface RuntimeBindings {
  /** Takes effect once in a process, so that loading in a worker resets nothing. */
  setDefaults(threads: number, memoryBudget: number): void;
  setErrorClass(errorClass: new (code: never, message: string) => Error): void;
  /**
   * Does the work on this thread alone, cut up for the current number of threads. Returns the share
   * of its time that no number of cores would remove.
   */
  criticalPathShare(work: () => void): number;
  setInterrupt(flag: Int32Array | undefined, millisecondsLeft: number): void;
  release(handle: Handle): void;
  bytesOf(handle: Handle): number;
  setThreads(count: number): void;
  /** Caps the kernel threads for calls from this thread; 0 lifts the cap. */
  limitThreads(count: number): void;
  threads(): number;
  setMemoryBudget(bytes: number): void;
  memoryBudget(): number;
  memoryInUse(): number;
  requireMemory(bytes: number, purpose: string): void;
  /** Asks for huge pages under a new array. Returns how many entries precede a cache line. */
  prepareVector(fresh: Float64Array): number;
  releaseScratch(): void;
  setSimdLevel(level: number): void;
  simdLevel(): number;
  bestSimdLevel(): number;
}

export const runtime = addon as RuntimeBindings;
