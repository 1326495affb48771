// One asynchronous call, from its snapshot of the input to its result or its error.
import { AbortError, hasCode, invalidArgument } from '../errors.js';
import { checkInterrupt, type Interrupt, withInterrupt } from '../interrupt.js';
import { Resource } from '../resource.js';
import { resourcesIn } from './parcel.js';
import { snapshot } from './snapshot.js';
import type { Task, TaskControl } from './task.js';

type Ending = 'completed' | 'failed' | 'aborted';

const longestTimerMs = 2 ** 31 - 1;
const abortedFlag = Int32Array.of(1);

/** One listener serves all the jobs of a signal, since Node warns of a leak beyond ten. */
const jobsOfSignal = new WeakMap<AbortSignal, Set<Job>>();

function jobsOf(signal: AbortSignal): Set<Job> {
  const known = jobsOfSignal.get(signal);
  if (known) return known;
  const jobs = new Set<Job>();
  const abortAll = (): void => {
    for (const job of jobs) job.abort();
  };
  signal.addEventListener('abort', abortAll, { once: true });
  jobsOfSignal.set(signal, jobs);
  return jobs;
}

export class Job {
  input: unknown;
  /** On the clock of performance.now(). */
  readonly deadline: number;
  aborted = false;
  /** Set by whoever has the job, to hear of an abort or of the deadline. */
  onInterrupt: (() => void) | undefined;
  private readonly resources: Resource[] = [];
  private timer: NodeJS.Timeout | undefined;
  /** Set by `failLater`. The job then rejects with this error, however its work ends. */
  private failure: { error: unknown } | undefined;

  constructor(
    readonly task: Task<unknown, unknown>,
    input: unknown,
    readonly control: TaskControl,
    private onEnd: ((ending: Ending, outcome: unknown) => void) | undefined,
  ) {
    const { signal, timeLimitMs = Infinity } = control;
    if (signal && typeof signal.addEventListener !== 'function') {
      throw invalidArgument('signal', signal, 'an AbortSignal');
    }
    this.deadline = performance.now() + timeLimitMs;
    this.input = snapshot(input, this.resources);
    for (const resource of this.resources) resource.retain();
    this.aborted = signal?.aborted ?? false;
    if (signal) jobsOf(signal).add(this);
    if (timeLimitMs < longestTimerMs) {
      this.timer = setTimeout(() => this.onInterrupt?.(), Math.ceil(timeLimitMs));
    }
  }

  abort(): void {
    this.aborted = true;
    this.onInterrupt?.();
  }

  /** Makes the job fail with this error once it has stopped. */
  failLater(error: unknown): void {
    this.failure ??= { error };
  }

  /** Runs work that builds on the job's input, even if the caller has disposed of that input. */
  whileHeld<T>(work: () => T): T {
    return Resource.whileAllHeld(this.resources, work);
  }

  /** Ends a job that was interrupted before it began. */
  endUnstarted(): void {
    const flag = this.aborted ? abortedFlag : undefined;
    const interrupt: Interrupt = { deadline: 0, signals: [], flag };
    try {
      this.succeed(
        withInterrupt(interrupt, () => {
          if (!this.task.unstarted) checkInterrupt();
          return this.task.unstarted?.(this.input);
        }),
      );
    } catch (error) {
      this.fail(error);
    }
  }

  succeed(result: unknown): void {
    if (!this.aborted && !this.failure) {
      this.end('completed', result);
      return;
    }
    const built = resourcesIn(result);
    for (const resource of built) resource.dispose();
    this.fail(new AbortError(built.length > 0 ? undefined : result, this.control.signal?.reason));
  }

  fail(error: unknown): void {
    const cutShort = this.aborted && hasCode(error, 'ERR_INTERRUPTED');
    const own = cutShort ? new AbortError(undefined, this.control.signal?.reason) : error;
    const reported = this.failure ? this.failure.error : own;
    this.end(reported instanceof AbortError ? 'aborted' : 'failed', reported);
  }

  private end(ending: Ending, outcome: unknown): void {
    const { onEnd } = this;
    // A Set's old hash tables can keep a finished job alive for long, so drop what it refers to.
    this.input = this.onEnd = this.onInterrupt = undefined;
    clearTimeout(this.timer);
    if (this.control.signal) jobsOf(this.control.signal).delete(this);
    for (const resource of this.resources.splice(0)) resource.release();
    onEnd?.(ending, outcome);
  }
}
