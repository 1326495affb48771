import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { runtimeInfo, setThreads, type SparseMatrix } from 'skewsolve';

export interface Timed<T> {
  value: T;
  seconds: number;
}

/** The fastest of several runs, since noise on a shared machine only ever adds time. */
export function fastest<T>(repeats: number, work: () => T): Timed<T> {
  const once = (): Timed<T> => {
    const start = performance.now();
    const value = work();
    return { value, seconds: (performance.now() - start) / 1000 };
  };
  let best = once();
  for (let k = 1; k < repeats; k++) {
    const next = once();
    if (next.seconds < best.seconds) best = next;
  }
  return best;
}

/** Seconds for one call of something quick: the fastest of five batches. */
export function secondsPerCall(calls: number, work: () => unknown): number {
  const batch = (): void => {
    for (let k = 0; k < calls; k++) work();
  };
  return fastest(5, batch).seconds / calls;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function geometricMean(values: number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function withThreads<T>(count: number, work: () => T): T {
  const { threads } = runtimeInfo();
  setThreads(count);
  try {
    return work();
  } finally {
    setThreads(threads);
  }
}

/** ‖b − Ax‖/‖b‖, by which we and the peers alike are judged. */
export function trueResidual(A: SparseMatrix, x: Float64Array, b: Float64Array): number {
  const image = A.multiply(x);
  const squares = (sum: number, value: number): number => sum + value * value;
  return Math.sqrt(b.map((value, i) => value - image[i]).reduce(squares, 0) / b.reduce(squares, 0));
}

export interface Isolated<T> {
  value: T;
  /** The peak resident memory of the whole process. */
  peakBytes: number;
}

/** Calls a function that a module exports in a fresh process. Arguments and value go as JSON. */
export function inFreshProcess<T>(
  moduleUrl: string,
  name: string,
  ...args: unknown[]
): Isolated<T> {
  const child = fileURLToPath(new URL('child.js', import.meta.url));
  const output = execFileSync(
    process.execPath,
    ['--expose-gc', child, JSON.stringify({ moduleUrl, name, args })],
    { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] },
  );
  return JSON.parse(output) as Isolated<T>;
}
