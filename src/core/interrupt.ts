// Deadlines and aborts. They nest: an inner solve or a factorization also stops when the call that
// contains it is interrupted.
import { runtime } from '../native/runtime.js';
import { AbortError, hasCode, SkewsolveError } from './errors.js';

export interface Interrupt {
  /** On the clock of performance.now(). */
  readonly deadline: number;
  readonly signals: readonly AbortSignal[];
  /** Shared memory that another thread sets to abort. Native code watches it too. */
  readonly flag: Int32Array | undefined;
  /** Under MPI: all ranks must stop at one step, so only an interrupt that they agreed on counts. */
  readonly isShared?: boolean;
}

export interface InterruptSources {
  timeLimitMs?: number | undefined;
  signal?: AbortSignal | undefined;
  flag?: Int32Array | undefined;
}

export type InterruptReason = 'aborted' | 'time-limit';

let current: Interrupt = { deadline: Infinity, signals: [], flag: undefined };
let agreedReason: InterruptReason | undefined;

/** The interrupt now in force, tightened by these sources. Its clock starts here. */
export function nestedInterrupt({ timeLimitMs, signal, flag }: InterruptSources): Interrupt {
  if (timeLimitMs === undefined && signal === undefined && flag === undefined) return current;
  return {
    deadline: Math.min(current.deadline, performance.now() + (timeLimitMs ?? Infinity)),
    signals: signal ? [...current.signals, signal] : current.signals,
    flag: flag ?? current.flag,
    isShared: current.isShared,
  };
}

/** Runs synchronous work under an interrupt. */
export function withInterrupt<T>(interrupt: Interrupt, work: () => T): T {
  const outer = current;
  if (interrupt === outer) return work();
  install(interrupt);
  try {
    return work();
  } finally {
    install(outer);
  }
}

/** Runs the short work that turns an interrupted computation into a result. */
export function withoutInterrupt<T>(work: () => T): T {
  return withInterrupt({ deadline: Infinity, signals: [], flag: undefined }, work);
}

function install(interrupt: Interrupt): void {
  current = interrupt;
  if (interrupt.isShared) runtime.setInterrupt(undefined, Infinity);
  else runtime.setInterrupt(interrupt.flag, interrupt.deadline - performance.now());
}

/** Runs work with `isShared` set or cleared. */
export function withSharing<T>(isShared: boolean, work: () => T): T {
  return isShared === isSharing() ? work() : withInterrupt({ ...current, isShared }, work);
}

export function isSharing(): boolean {
  return current.isShared === true;
}

/** Records the reason to stop that the MPI ranks agreed on. An abort outranks a time limit. */
export function agreeOnInterrupt(reason: InterruptReason | undefined): void {
  agreedReason = reason;
}

/** Whether anything could interrupt the work in hand. */
export function isInterruptible({ deadline, signals, flag, isShared } = current): boolean {
  return deadline !== Infinity || signals.length > 0 || flag !== undefined || isShared === true;
}

export function interruptReason(interrupt = current): InterruptReason | undefined {
  return interrupt.isShared ? agreedReason : ownInterruptReason(interrupt);
}

/** Why this process alone would stop, going by its own clock and signals. */
export function ownInterruptReason(interrupt = current): InterruptReason | undefined {
  const { deadline, signals, flag } = interrupt;
  if (flag !== undefined && Atomics.load(flag, 0) !== 0) return 'aborted';
  for (const signal of signals) if (signal.aborted) return 'aborted';
  return deadline !== Infinity && performance.now() >= deadline ? 'time-limit' : undefined;
}

/** For long loops outside a solve, such as an eigenvalue estimate during set-up. */
export function checkInterrupt(): void {
  if (interruptReason() === undefined) return;
  throw new SkewsolveError('ERR_INTERRUPTED', 'The work was interrupted before it finished.');
}

/** Runs set-up work, which throws AbortError on its signal and ERR_INTERRUPTED on its deadline. */
export function interruptible<T>(sources: InterruptSources, work: () => T): T {
  try {
    return withInterrupt(nestedInterrupt(sources), () => {
      checkInterrupt();
      return work();
    });
  } catch (error) {
    if (hasCode(error, 'ERR_INTERRUPTED') && sources.signal?.aborted) {
      throw new AbortError(undefined, sources.signal.reason);
    }
    throw error;
  }
}
