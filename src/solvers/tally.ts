import type { Session } from '../core/driver.js';

/**
 * A session's result, and how far a counter on its solver moved while that session was running.
 * Other sessions of the same solver may run between its steps.
 */
export function* tallied<Result>(
  session: Session<Result>,
  counter: () => number,
): Session<[Result, number]> {
  let count = 0;
  try {
    for (;;) {
      const before = counter();
      const next = session.next();
      count += counter() - before;
      if (next.done) return [next.value, count];
      yield;
    }
  } finally {
    session.return(undefined as Result);
  }
}
