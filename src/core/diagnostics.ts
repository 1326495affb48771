// Publishes solves on node:diagnostics_channel. Without a subscriber it costs next to nothing.
import { channel } from 'node:diagnostics_channel';
import type { SolveResult } from './result.js';

/** The message on 'skewsolve:solve:start'. The same object comes again on 'skewsolve:solve:end'. */
export interface SolveEvent {
  /** The id that was asked for. The result names what `auto` chose. */
  readonly method: string;
  /** The size of A, or the sum of the sizes in a batch. */
  readonly rows: number;
  readonly cols: number;
  readonly asynchronous: boolean;
  /** At the end: the time since the call, with any wait in a queue. */
  durationMs?: number;
  /** At the end: what the call returns, or else what it throws. */
  result?: SolveResult | SolveResult[];
  error?: unknown;
}

type Shape = Pick<SolveEvent, 'rows' | 'cols'>;
type Ending = { result: unknown } | { error: unknown };

const starts = channel('skewsolve:solve:start');
const ends = channel('skewsolve:solve:end');
const isWatched = (): boolean => starts.hasSubscribers || ends.hasSubscribers;

function begin(method: string, A: Shape, asynchronous: boolean): (ending: Ending) => void {
  const event: SolveEvent = { method, rows: A.rows, cols: A.cols, asynchronous };
  const startedAt = performance.now();
  starts.publish(event);
  return (ending) => {
    ends.publish(Object.assign(event, ending, { durationMs: performance.now() - startedAt }));
  };
}

export function observed<Result>(method: string, A: Shape, solve: () => Result): Result {
  if (!isWatched()) return solve();
  const end = begin(method, A, false);
  try {
    const result = solve();
    end({ result });
    return result;
  } catch (error) {
    end({ error });
    throw error;
  }
}

export async function observedAsync<Result>(
  method: string,
  A: Shape,
  solve: () => Promise<Result>,
): Promise<Result> {
  const end = isWatched() ? begin(method, A, true) : undefined;
  try {
    const result = await solve();
    end?.({ result });
    return result;
  } catch (error) {
    end?.({ error });
    throw error;
  }
}
