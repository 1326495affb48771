// Turns a failure or an exit on one rank into the same error on all of them.
import { createHash } from 'node:crypto';
import { inspect } from 'node:util';
import { AbortError, describe, type ErrorCode, hasCode, SkewsolveError } from '../core/errors.js';
import { isSharing, withSharing } from '../core/interrupt.js';
import type { Cause, RollCall } from '../native/mpi.js';
import { allReduce, broadcast, mpi, rank } from './world.js';

interface Fault {
  code: ErrorCode | 'ABORT_ERR';
  message: string;
}

/** The errors that every rank has thrown, each with the rank that prints it if nobody catches it. */
const reporters = new WeakMap<object, number>();

/**
 * Runs synchronous work on every rank. If it throws on any, it throws on all, even on those that
 * were waiting for a message.
 */
export function together<T>(work: () => T): T {
  return collectively(undefined, work);
}

/** The same, for a call to which all ranks must pass the same settings. */
export function collectively<T>(settings: unknown, work: () => T): T {
  const isNested = isSharing();
  return withSharing(true, () => {
    // A reduction at each end keeps all ranks in the same call when one of them reports a failure.
    // A rank that fails before a nested call never enters it, so that call's opening reduction
    // stands outside its `try`, and a failure there is handled by the outer call.
    if (isNested) requireSameCall(settings);
    try {
      if (!isNested) requireSameCall(settings);
      const result = work();
      allReduce('max', Float64Array.of(0, 0));
      return result;
    } catch (error) {
      throw sharedError(error);
    }
  });
}

function requireSameCall(settings: unknown): void {
  const print = fingerprintOf(settings);
  const [most, negatedLeast] = allReduce('max', Float64Array.of(print, -print));
  if (most === -negatedLeast) return;
  const message =
    'The ranks made different calls, or passed different options. Only vectors, ' +
    'timeLimitMs, signal, onIteration and history may differ between them.';
  throw new SkewsolveError('ERR_INVALID_ARGUMENT', message);
}

const ownSettings = new Set(['timeLimitMs', 'signal', 'onIteration', 'history', 'out']);

/**
 * What the ranks compare of their settings: plain values, but of a vector or an object only that it
 * was given.
 */
function outline(value: unknown, depth = 0): unknown {
  if (typeof value === 'function') return 'given';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value) && typeof value[0] === 'object') return value.length;
  if (Object.getPrototypeOf(value) !== Object.prototype || depth > 4) return 'given';
  return Object.entries(value)
    .filter(([name, entry]) => entry !== undefined && !ownSettings.has(name))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, entry]) => [name, outline(entry, depth + 1)]);
}

function fingerprintOf(settings: unknown): number {
  const text = JSON.stringify(outline(settings));
  return createHash('sha256').update(text).digest().readUIntBE(0, 6);
}

function faultOf(error: unknown): Fault {
  if (error instanceof SkewsolveError || error instanceof AbortError) {
    return { code: error.code, message: error.message };
  }
  const message = error instanceof Error ? error.message : describe(error);
  return { code: 'ERR_RANK_FAILED', message };
}

/** Brings all ranks to agree on which one failed, and fetches that rank's error. */
function settle(cause: Cause, own: Fault): RollCall & { fault: Fault } {
  const call = mpi.callRoll(cause);
  const fault = broadcast(own, call.rank);
  const [differs] = allReduce('max', Float64Array.of(fault.message === own.message ? 0 : 1));
  return { ...call, fault, isUnanimous: call.isUnanimous && (cause === 'exiting' || !differs) };
}

function sharedError(own: unknown): unknown {
  // A rank that only heard of a failure, or that rethrows a shared error, is blamed last.
  const isEcho = hasCode(own, 'ERR_RANK_FAILED') || (own instanceof Object && reporters.has(own));
  const verdict = settle(isEcho ? 'alarmed' : 'failed', faultOf(own));
  const { code, message } = verdict.fault;
  const cause = verdict.rank === rank ? own : undefined;
  let error = own;
  if (!verdict.isUnanimous) {
    error =
      code === 'ABORT_ERR'
        ? new AbortError(undefined, cause)
        : new SkewsolveError(code, `Rank ${verdict.rank}: ${message}`, { cause });
  }
  if (error instanceof Object && !reporters.has(error)) {
    reporters.set(error, verdict.cause === 'exiting' ? (verdict.rank === 0 ? 1 : 0) : verdict.rank);
  }
  return error;
}

let isCrashing = false;

process.on('uncaughtExceptionMonitor', (error) => {
  if (process.listenerCount('uncaughtException') > 0) return;
  const reporter = reporters.get(error);
  // Node prints an error of this rank alone, and the launcher then ends the others.
  isCrashing = reporter === undefined;
  if (isCrashing) return;
  if (reporter === rank) process.stderr.write(`${inspect(error)}\n`);
  process.exit(1);
});

process.on('exit', (status) => {
  if (isCrashing) return;
  const message = `It exited with status ${status} while the other ranks still needed it.`;
  withSharing(true, () => {
    while (!settle('exiting', { code: 'ERR_RANK_FAILED', message }).isUnanimous);
  });
  mpi.finalize();
});
