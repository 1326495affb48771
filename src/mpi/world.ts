// This process's place in the MPI job. Loading this module starts MPI.
import { isMainThread } from 'node:worker_threads';
import { SkewsolveError } from '../core/errors.js';
import { agreeOnInterrupt, isSharing, ownInterruptReason } from '../core/interrupt.js';
import { setThreads } from '../core/settings.js';
import { loadMpiAddon, type MpiBindings } from '../native/mpi.js';

function load(): MpiBindings {
  if (!isMainThread) {
    throw new SkewsolveError('ERR_UNSUPPORTED', 'skewsolve/mpi works only on the main thread.');
  }
  try {
    return loadMpiAddon();
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const state = code === 'MODULE_NOT_FOUND' ? 'has not been built' : `did not load (${message})`;
    throw new SkewsolveError(
      'ERR_UNSUPPORTED',
      `The MPI addon ${state}. Install MPI and CMake (on Debian: apt install libopenmpi-dev ` +
        'openmpi-bin cmake), then run `npm explore skewsolve -- npm run build:mpi`, or in a clone ' +
        '`npm run build:mpi`.',
      { cause },
    );
  }
}

export const mpi = load();
const place = mpi.start(SkewsolveError);

/** This process's number, from 0. */
export const rank: number = place.rank;
/** How many processes the job has. */
export const size: number = place.size;

// A job usually has one rank for each core.
if (process.env.SKEWSOLVE_THREADS === undefined) setThreads(1);

/** In the ranks' sum a time-out counts 1 and an abort this much, so the two can be told apart. */
const abortWeight = 2 ** 32;

/** One all-reduce in place. Time-outs and aborts ride along, so agreeing on them costs nothing. */
export function allReduce(
  operation: 'sum' | 'max',
  values: Float64Array,
  count = values.length,
): Float64Array {
  requireInStep();
  const own = ownInterruptReason();
  const weight = own === 'aborted' ? abortWeight : own ? 1 : 0;
  const total = mpi.reduce(operation === 'max', values, count, weight);
  agreeOnInterrupt(total >= abortWeight ? 'aborted' : total > 0 ? 'time-limit' : undefined);
  return values;
}

/** Refuses a call that the ranks do not make together, such as one that the event loop schedules. */
export function requireInStep(): void {
  if (isSharing()) return;
  const message =
    'This call cannot run distributed. Use the blocking solve, solveMany or createSolver, or put ' +
    'another blocking call inside together().';
  throw new SkewsolveError('ERR_UNSUPPORTED', message);
}

/** One row of numbers from each rank. */
export function fromEachRank(own: readonly number[]): number[][] {
  const table = new Float64Array(size * own.length);
  table.set(own, rank * own.length);
  allReduce('sum', table);
  return Array.from({ length: size }, (_, r) => [
    ...table.subarray(r * own.length, (r + 1) * own.length),
  ]);
}

/** A small value that JSON can hold, as rank `root` has it. */
export function broadcast<T>(value: T | undefined, root: number): T {
  const text = Buffer.from(rank === root ? JSON.stringify([value]) : '');
  const bytes = new Float64Array(allReduce('sum', Float64Array.of(text.length))[0]);
  bytes.set(text);
  return (JSON.parse(Buffer.from(Uint8Array.from(allReduce('sum', bytes))).toString()) as [T])[0];
}
