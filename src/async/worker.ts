// What a pool's worker runs. It holds native objects only while a job runs, so that their owner
// frees them at once by disposing of them.
import { types } from 'node:util';
import { Deserializer } from 'node:v8';
import { BroadcastChannel, type MessagePort, parentPort } from 'node:worker_threads';
import { Piscina, transferableSymbol, valueSymbol } from 'piscina';
import { complete, type Session } from '../core/driver.js';
import { SkewsolveError } from '../core/errors.js';
import { nestedInterrupt, withInterrupt } from '../core/interrupt.js';
import { objectsOf, pack, type Parcel, unpack } from '../core/jobs/parcel.js';
import {
  Answer,
  claim,
  type IterationReport,
  type Order,
  processTime,
  type Reply,
  type ResidentOrder,
  slotsIn,
  Word,
  type WorkerData,
} from '../core/jobs/protocol.js';
import type { IterationInfo } from '../core/request.js';
import type { Resource } from '../core/resource.js';
import type { Handle } from '../native/addon.js';
import { runtime } from '../native/runtime.js';
import { sharing, type Token } from '../native/sharing.js';
import { portableClasses } from './portable-classes.js';
import { tasks } from './tasks.js';

interface Copy {
  value: unknown;
  objects: object[];
  handles: Handle[];
  tokens: Token[];
}

const data = Piscina.workerData as WorkerData;
const slots = slotsIn(data.slots);
const residents = new Map<number, Copy>();
const idleTimer = setTimeout(() => {
  runtime.releaseScratch();
}, 1000).unref();

new BroadcastChannel(data.evictions).unref().onmessage = (event) => {
  const id = (event as { data: number }).data;
  (residents.get(id)?.value as Resource | undefined)?.dispose();
  residents.delete(id);
};

/** A reply whose buffers piscina transfers. */
class MovedReply {
  constructor(
    private readonly reply: Reply,
    private readonly buffers: ArrayBuffer[],
  ) {}

  get [valueSymbol](): Reply {
    return this.reply;
  }

  get [transferableSymbol](): ArrayBuffer[] {
    return this.buffers;
  }
}

export default function serve(order: Order): unknown {
  if (!claim(slots[order.slot])) return { withdrawn: true } satisfies Reply;
  const borrowed: Handle[] = [];
  sharing.setThreadBusy(true);
  try {
    const resident = order.resident && borrow(residentCopy(order.resident), borrowed);
    const kept = resident?.objects ?? [];
    const input = borrow(copyOf(order.input, kept), borrowed);
    return replyWith(run(order, input.value), kept.concat(input.objects));
  } catch (error) {
    const isOurs = error instanceof SkewsolveError;
    return (isOurs ? { code: error.code, message: error.message } : { error }) satisfies Reply;
  } finally {
    for (const handle of borrowed) runtime.release(handle);
    sharing.setThreadBusy(false);
    idleTimer.refresh();
  }
}

/** Points a copy's handles at their native objects, and lists them in `borrowed` for release. */
function borrow(copy: Copy, borrowed: Handle[]): Copy {
  copy.handles.forEach((handle, k) => {
    sharing.borrowToken(handle, copy.tokens[k]);
    borrowed.push(handle);
  });
  return copy;
}

function copyOf(parcel: Parcel, known: readonly object[]): Copy {
  const { tokens } = parcel;
  const handles = tokens.map(() => sharing.emptyHandle());
  const contents = unpack(parcel, handles, known, portableClasses);
  return { value: contents.value, objects: objectsOf(contents), handles, tokens };
}

function residentCopy({ id, bytes }: ResidentOrder): Copy {
  let copy = residents.get(id);
  if (!copy) {
    const deserializer = new Deserializer(new Uint8Array(bytes));
    deserializer.readHeader();
    residents.set(id, (copy = copyOf(deserializer.readValue() as Parcel, [])));
  }
  return copy;
}

function run({ task: name, slot, deadline, reportEveryMs }: Order, input: unknown): unknown {
  const task = tasks.get(name);
  if (!task) throw new SkewsolveError('ERR_UNSUPPORTED', `Workers have no task '${name}'.`);
  const report = reportEveryMs === undefined ? undefined : reporter(slot, reportEveryMs);
  const interrupt = nestedInterrupt({ flag: slots[slot], timeLimitMs: deadline - processTime() });
  return withInterrupt(interrupt, () => {
    const work = task.run(input, report);
    return types.isGeneratorObject(work) ? complete(work as Session<unknown>) : work;
  });
}

function reporter(slot: number, intervalMs: number): (info: IterationInfo) => boolean {
  let dueAt = 0;
  return (info) => {
    const now = performance.now();
    if (now < dueAt) return true;
    dueAt = now + intervalMs;
    return askToProceed({ slot, info });
  };
}

/** Waits for the caller's onIteration, so that `false` stops at the same step as when blocking. */
function askToProceed(report: IterationReport): boolean {
  const words = slots[report.slot];
  Atomics.store(words, Word.answer, Answer.pending);
  (parentPort as MessagePort).postMessage(report);
  while (Atomics.load(words, Word.answer) === Answer.pending) {
    Atomics.wait(words, Word.answer, Answer.pending);
  }
  return Atomics.load(words, Word.answer) === Answer.proceed;
}

function replyWith(result: unknown, known: readonly object[]): unknown {
  const packed = pack(result, known, true);
  if (!packed) throw new SkewsolveError('ERR_UNSUPPORTED', 'The result cannot leave its worker.');
  for (const handle of packed.handles) runtime.release(handle);
  return Piscina.move(new MovedReply({ result: packed.parcel }, packed.buffers));
}
