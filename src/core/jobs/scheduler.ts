// Admits jobs, decides where each runs, and keeps the waiting ones in order.
import { AsyncResource } from 'node:async_hooks';
import { SkewsolveError } from '../errors.js';
import { availableCores } from '../settings.js';
import { runCooperatively } from './cooperative.js';
import { Job } from './job.js';
import { pack } from './parcel.js';
import { residentOf } from './residents.js';
import type { Task, TaskControl } from './task.js';
import { type Shipment, Threads } from './threads.js';

export interface PoolCounters {
  /** The worker threads that exist now. */
  workers: number;
  running: number;
  queued: number;
  /** Jobs that gave a result, converged or not. */
  completed: number;
  failed: number;
  aborted: number;
  /** Calls refused because the queue was full. */
  rejected: number;
  /** Of all the jobs admitted, those that held callbacks and so ran on the calling thread. */
  cooperative: number;
}

export class Scheduler {
  private readonly threads: Threads;
  private readonly jobs = new Set<Job>();
  private readonly queue = new Set<Shipment>();
  /** Yields the oldest waiting job. It sees later additions, as long as it never reaches the end. */
  private readonly head = this.queue.values();
  private readonly totals = { completed: 0, failed: 0, aborted: 0, rejected: 0, cooperative: 0 };
  private onDrained: (() => void) | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly size: number,
    private readonly maxQueue: number,
  ) {
    this.threads = new Threads(size, () => {
      this.dispatch();
    });
  }

  get counters(): PoolCounters {
    const queued = this.queue.size;
    const running = this.jobs.size - queued;
    return { workers: this.threads.started, running, queued, ...this.totals };
  }

  /** The input is copied before it returns. */
  submit<Input, Result>(
    task: Task<Input, Result>,
    input: Input,
    control: TaskControl,
  ): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.admit();
      const job = new Job(task, input, control, (ending, outcome) => {
        this.jobs.delete(job);
        this.totals[ending]++;
        if (ending === 'completed') resolve(outcome as Result);
        // eslint-disable-next-line @typescript-eslint/prefer-promise-reject-errors -- a callback may throw anything
        else reject(outcome);
        if (this.jobs.size === 0) this.onDrained?.();
      });
      this.jobs.add(job);
      try {
        if (job.aborted) job.endUnstarted();
        else this.place(job);
      } catch (error) {
        job.fail(error);
      }
    });
  }

  close(abort: boolean): Promise<void> {
    this.closing ??= new Promise<void>((resolve) => {
      this.onDrained = resolve;
      if (this.jobs.size === 0) resolve();
    }).then(() => this.threads.stop());
    for (const job of abort ? this.jobs : []) {
      job.failLater(poolClosed());
      job.abort();
    }
    return this.closing;
  }

  private admit(): void {
    if (this.closing) throw poolClosed();
    if (this.jobs.size < this.size + this.maxQueue) return;
    this.totals.rejected++;
    const message =
      `The queue is full: the pool has ${this.jobs.size} unfinished jobs. ` +
      'Try again later, or raise maxQueue.';
    throw new SkewsolveError('ERR_QUEUE_FULL', message);
  }

  private place(job: Job): void {
    const { control } = job;
    const resident = control.resident && residentOf(control.resident);
    const input = pack(job.input, resident?.objects ?? []);
    if (!input) {
      this.totals.cooperative++;
      runCooperatively(job);
      return;
    }
    const onIteration = control.onIteration && AsyncResource.bind(control.onIteration);
    const shipment = { job, input, resident, onIteration };
    if (this.queue.size === 0 && this.threads.hasRoom) {
      void this.threads.run(shipment);
      return;
    }
    job.onInterrupt = () => {
      this.queue.delete(shipment);
      job.endUnstarted();
    };
    this.queue.add(shipment);
  }

  private dispatch(): void {
    while (this.queue.size > 0 && this.threads.hasRoom) {
      const shipment = this.head.next().value as Shipment;
      this.queue.delete(shipment);
      void this.threads.run(shipment);
    }
  }
}

let shared: Scheduler | undefined;

/** Serves every asynchronous call that names no pool. Its queue has no bound. */
export function defaultScheduler(): Scheduler {
  return (shared ??= new Scheduler(availableCores(), Infinity));
}

function poolClosed(): SkewsolveError {
  return new SkewsolveError('ERR_POOL_CLOSED', 'This SolverPool has been closed.');
}
