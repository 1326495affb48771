// A piscina pool, and the shared memory through which its running jobs are steered. It is never
// given more jobs than it may have workers, so that the waiting ones can still be withdrawn.
import type { Piscina } from 'piscina';
import { installedFile, requireInstalled } from '../../native/installed.js';
import { SkewsolveError } from '../errors.js';
import type { IterationInfo } from '../request.js';
import type { Job } from './job.js';
import { objectsOf, openHandles, type Packed, unpack } from './parcel.js';
import {
  Answer,
  claim,
  type IterationReport,
  type Order,
  processTime,
  type Reply,
  slotBytes,
  slotsIn,
  Word,
  type WorkerData,
} from './protocol.js';
import { evictionChannel, type Resident } from './residents.js';

/** A job that is ready to leave this thread. */
export interface Shipment {
  job: Job;
  input: Packed;
  resident: Resident | undefined;
  onIteration: ((info: IterationInfo) => unknown) | undefined;
}

const reportIntervals = new WeakMap<object, number>();

/** Lets a worker skip the steps that come within `ms` of the last one that this callback heard of. */
export function atMostEvery<Callback extends object>(ms: number, onIteration: Callback): Callback {
  reportIntervals.set(onIteration, ms);
  return onIteration;
}

/** The slots of each pool that has workers. */
const liveSlots = new Set<Int32Array[]>();

/** process.exit() waits for workers to return from native code, so tell them to. */
function abortEverything(): void {
  for (const words of [...liveSlots].flat()) Atomics.store(words, Word.abort, 1);
}

export class Threads {
  private piscina: Piscina<Order, Reply> | undefined;
  private readonly memory: SharedArrayBuffer;
  private readonly slots: Int32Array[];
  private readonly occupants: (Shipment | undefined)[];

  constructor(
    private readonly size: number,
    private readonly onRoom: () => void,
  ) {
    this.memory = new SharedArrayBuffer(size * slotBytes);
    this.slots = slotsIn(this.memory);
    this.occupants = this.slots.map(() => undefined);
  }

  get started(): number {
    return this.piscina?.threads.length ?? 0;
  }

  get hasRoom(): boolean {
    return this.occupants.includes(undefined);
  }

  async run(shipment: Shipment): Promise<void> {
    const slot = this.occupants.indexOf(undefined);
    const words = this.slots[slot].fill(0);
    const { job } = shipment;
    const state = { withdrawn: false };
    this.occupants[slot] = shipment;
    let reply: Reply;
    try {
      const piscina = (this.piscina ??= this.start());
      // While a worker is still starting, the input stays here too, in case the job is withdrawn.
      const startsNow = piscina.idleThreads > 0;
      job.onInterrupt = () => {
        if (job.aborted) Atomics.store(words, Word.abort, 1);
        if (startsNow || !claim(words)) return;
        state.withdrawn = true;
        job.endUnstarted();
      };
      const transferList = startsNow ? shipment.input.buffers : [];
      reply = await piscina.run(orderFor(shipment, slot), { transferList: transferList as never });
    } catch (cause) {
      reply = { error: workerFailed(cause) };
    }
    job.onInterrupt = undefined;
    this.occupants[slot] = undefined;
    this.onRoom();
    if (!state.withdrawn) deliver(shipment, reply);
  }

  async stop(): Promise<void> {
    const { piscina } = this;
    this.piscina = undefined;
    liveSlots.delete(this.slots);
    if (liveSlots.size === 0) process.off('exit', abortEverything);
    await piscina?.destroy();
  }

  private start(): Piscina<Order, Reply> {
    // Loaded here so that a program that only blocks does not pay for it.
    const Pool = requireInstalled('piscina') as typeof Piscina;
    const piscina = new Pool<Order, Reply>({
      filename: installedFile('dist/async/worker.js').href,
      minThreads: 0,
      maxThreads: this.size,
      idleTimeout: Infinity,
      // A worker that waits in Atomics.wait runs no finalizers and hears of no evictions.
      atomics: 'disabled',
      recordTiming: false,
      workerData: { slots: this.memory, evictions: evictionChannel } satisfies WorkerData,
      ...workerEnvironment(),
    });
    piscina.on('message', (report: Partial<IterationReport> | null) => {
      if (report?.slot !== undefined && report.info) this.answer(report.slot, report.info);
    });
    // If the last worker fails while it starts, no worker is left to run the jobs that wait for it,
    // and piscina reports nothing to them. Fail them here.
    let cause: unknown;
    piscina.on('error', (error: unknown) => (cause = error));
    piscina.on('workerDestroy', () => {
      setImmediate(() => {
        if (piscina.threads.length > 0 || piscina !== this.piscina) return;
        for (const shipment of this.occupants) shipment?.job.failLater(workerFailed(cause));
        void this.stop();
      });
    });
    if (liveSlots.size === 0) process.on('exit', abortEverything);
    liveSlots.add(this.slots);
    return piscina;
  }

  private answer(slot: number, info: IterationInfo): void {
    const shipment = this.occupants[slot];
    let proceed = false;
    try {
      proceed = shipment?.onIteration?.(info) !== false;
    } catch (error) {
      shipment?.job.failLater(error);
      shipment?.job.abort();
    }
    Atomics.store(this.slots[slot], Word.answer, proceed ? Answer.proceed : Answer.stop);
    Atomics.notify(this.slots[slot], Word.answer);
  }
}

function orderFor({ job, input, resident }: Shipment, slot: number): Order {
  const { onIteration } = job.control;
  return {
    task: job.task.name,
    input: input.parcel,
    resident: resident?.order,
    slot,
    deadline: job.deadline - performance.now() + processTime(),
    reportEveryMs: onIteration && (reportIntervals.get(onIteration) ?? 0),
  };
}

function deliver({ job, input, resident }: Shipment, reply: Reply): void {
  try {
    if ('code' in reply) throw new SkewsolveError(reply.code, reply.message);
    if (!('result' in reply)) throw 'error' in reply ? reply.error : workerFailed(undefined);
    const handles = openHandles(reply.result);
    if (!handles) throw workerFailed(undefined);
    const known = (resident?.objects ?? []).concat(objectsOf(input));
    job.succeed(unpack(reply.result, handles, known, job.task.resultClasses).value);
  } catch (error) {
    job.fail(error);
  }
}

function workerFailed(cause: unknown): SkewsolveError {
  const reason = cause instanceof Error ? ` (${cause.message})` : '';
  const message = `The worker thread for this job failed${reason}. Other jobs are unaffected.`;
  return new SkewsolveError('ERR_WORKER_FAILED', message, { cause });
}

/**
 * Workers inherit Node's flags, and --input-type stops them from starting. A list given in their
 * place may hold only flags that apply to one thread, so it keeps those that bear on loading.
 */
function workerEnvironment(): { execArgv?: string[]; env?: NodeJS.ProcessEnv } {
  const inputType = /--input[-_]type(=|\s+)\S+/g;
  const { NODE_OPTIONS = '' } = process.env;
  if (!inputType.test([...process.execArgv, NODE_OPTIONS].join(' '))) return {};
  const kept = /^--(preserve-symlinks|enable-source-maps|(experimental-)?permission|allow-\S+)$/;
  return {
    execArgv: process.execArgv.filter((flag) => kept.test(flag)),
    env: { ...process.env, NODE_OPTIONS: NODE_OPTIONS.replace(inputType, '') },
  };
}
