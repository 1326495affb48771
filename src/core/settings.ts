// Settings that hold for the whole process, worker threads included.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { runtime } from '../native/runtime.js';
import { checkOption } from './options.js';

const simdLevels = ['portable', 'avx2', 'avx512'] as const;
export type SimdLevel = (typeof simdLevels)[number];

/** Beyond this, sparse kernels are bound by memory and not by cores. */
const mostDefaultThreads = 8;
const mostThreads = 128;

/** The cores that this process may use. Node 20 overlooks a container's CPU quota. */
export function availableCores(): number {
  const read = (path: string): string[] => {
    try {
      return readFileSync(`/sys/fs/cgroup/${path}`, 'utf8').trim().split(' ');
    } catch {
      return [];
    }
  };
  const [quota, period] = [
    ...read('cpu.max'),
    ...read('cpu/cpu.cfs_quota_us'),
    ...read('cpu/cpu.cfs_period_us'),
  ].map(Number);
  return Math.min(availableParallelism(), quota > 0 ? Math.ceil(quota / period) : Infinity);
}

function defaultThreads(): number {
  const requested = Number(process.env.SKEWSOLVE_THREADS);
  if (Number.isInteger(requested) && requested > 0) return Math.min(requested, mostThreads);
  return Math.min(availableCores(), mostDefaultThreads);
}

function defaultMemoryBudget(): number {
  return Math.floor(0.75 * Math.min(totalmem(), process.constrainedMemory() || Infinity));
}

runtime.setDefaults(defaultThreads(), defaultMemoryBudget());

/** Sets how many threads the kernels may use. */
export function setThreads(count: number): void {
  checkOption('The thread count', count, { type: 'integer', min: 1, max: mostThreads });
  runtime.setThreads(count);
}

/** Sets the most native memory that matrices and factors may hold, all together. */
export function setMemoryBudget(bytes: number): void {
  checkOption('The memory budget', bytes, { type: 'number', min: 0 });
  runtime.setMemoryBudget(Math.min(Math.floor(bytes), Number.MAX_SAFE_INTEGER));
}

/** Forces a SIMD level, for tests and benchmarks. The default is the best that can run. */
export function setSimdLevel(level: SimdLevel): void {
  checkOption('The SIMD level', level, { type: 'choice', choices: simdLevels });
  runtime.setSimdLevel(simdLevels.indexOf(level));
}

export interface RuntimeInfo {
  threads: number;
  simdLevel: SimdLevel;
  /** The levels that this processor can run. */
  simdLevels: SimdLevel[];
  memoryBudget: number;
  /** The native memory now held, in bytes. */
  memoryInUse: number;
}

export function runtimeInfo(): RuntimeInfo {
  return {
    threads: runtime.threads(),
    simdLevel: simdLevels[runtime.simdLevel()],
    simdLevels: simdLevels.slice(0, runtime.bestSimdLevel() + 1),
    memoryBudget: runtime.memoryBudget(),
    memoryInUse: runtime.memoryInUse(),
  };
}
