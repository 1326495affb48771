// Runs jobs that hold the caller's functions on the caller's thread. All of them together take one
// short slice in each turn of the event loop.
import { AsyncResource } from 'node:async_hooks';
import { types } from 'node:util';
import type { Session } from '../driver.js';
import { type Interrupt, withInterrupt } from '../interrupt.js';
import type { Job } from './job.js';

const sliceMs = 2;

/** Each runs its job until a given time, and says whether any work is left. */
const waiting: ((until: number) => boolean)[] = [];
let isScheduled = false;

export function runCooperatively(job: Job): void {
  const flag = new Int32Array(1);
  const interrupt: Interrupt = { deadline: job.deadline, signals: [], flag };
  const session = sessionOf(job);
  let hasBegun = false;

  const advance = (until: number): IteratorResult<undefined, unknown> => {
    let next = hasBegun ? session.next() : job.whileHeld(() => session.next());
    hasBegun = true;
    while (!next.done && performance.now() < until) next = session.next();
    return next;
  };
  const slice = (until: number): boolean => {
    try {
      const next = withInterrupt(interrupt, () => advance(until));
      if (!next.done) return true;
      job.succeed(next.value);
    } catch (error) {
      job.fail(error);
    }
    return false;
  };

  job.onInterrupt = () => {
    if (job.aborted) flag[0] = 1;
  };
  waiting.push(AsyncResource.bind(slice));
  schedule();
}

function* sessionOf({ task, input, control }: Job): Session<unknown> {
  const work = task.run(input, control.onIteration);
  return types.isGeneratorObject(work) ? yield* work as Session<unknown> : work;
}

function schedule(): void {
  if (isScheduled || waiting.length === 0) return;
  isScheduled = true;
  setImmediate(turn);
}

function turn(): void {
  const until = performance.now() + sliceMs;
  for (let slice = waiting.shift(); slice; slice = waiting.shift()) {
    if (slice(until)) waiting.push(slice);
    if (performance.now() >= until) break;
  }
  isScheduled = false;
  schedule();
}
