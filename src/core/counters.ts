// The counts of a solve. Work reports itself here, to the counters of every solve that it is part of.
// Counters are in force only while their solve runs, so other solves may run between its steps.
import type { SolveResult } from './result.js';

export type Counts = Pick<SolveResult, 'matvecs' | 'innerIterations'>;
type Pausing<Result> = Generator<undefined, Result, undefined>;

/** The counters in force, from the innermost solve outwards. */
interface Scope {
  readonly counters: Counters;
  readonly outer: Scope | undefined;
}

let inForce: Scope | undefined;

function within<T>(scope: Scope | undefined, work: () => T): T {
  const before = inForce;
  inForce = scope;
  try {
    return work();
  } finally {
    inForce = before;
  }
}

export class Counters {
  matvecs = 0;
  /** Undefined until an inner solve has run. */
  innerIterations: number | undefined;
  /** How often a method met whatever its message is to mention. */
  events = 0;

  /** `subject` is the operator whose products count, or the solver whose events do. */
  constructor(readonly subject: object) {}

  /** Runs synchronous work on this account. */
  during<T>(work: () => T): T {
    return within({ counters: this, outer: inForce }, work);
  }

  /** Runs each step of a session on this account. */
  watch<Result>(session: Pausing<Result>): Pausing<Result> {
    return stepped(session, (step) => this.during(step));
  }

  /** Takes on counts that were made under other counters. */
  add({ matvecs, innerIterations }: Counts): this {
    this.matvecs += matvecs;
    if (innerIterations !== undefined) {
      this.innerIterations = (this.innerIterations ?? 0) + innerIterations;
    }
    return this;
  }

  /** Writes the counts into a result. */
  stamp<Result extends Counts>(result: Result): Result {
    result.matvecs = this.matvecs;
    if (this.innerIterations !== undefined) result.innerIterations = this.innerIterations;
    return result;
  }
}

export function countProducts(A: object, count = 1): void {
  for (let scope = inForce; scope; scope = scope.outer) {
    if (scope.counters.subject === A) scope.counters.matvecs += count;
  }
}

/** The steps of an inner solve, which count for the solves around it at every depth. */
export function countInnerSteps(count: number): void {
  for (let scope = inForce; scope; scope = scope.outer) {
    scope.counters.add({ matvecs: 0, innerIterations: count });
  }
}

export function countEvent(solver: object): void {
  for (let scope = inForce; scope; scope = scope.outer) {
    if (scope.counters.subject === solver) scope.counters.events++;
  }
}

/** Runs work that is no part of the solves now running, such as a caller's callback. */
export function uncounted<T>(work: () => T): T {
  return within(undefined, work);
}

/** The session, with each of its steps run inside `around`. */
export function* stepped<Result>(
  session: Pausing<Result>,
  around: <T>(step: () => T) => T,
): Pausing<Result> {
  const step = (): IteratorResult<undefined, Result> => session.next();
  try {
    for (;;) {
      const next = around(step);
      if (next.done) return next.value;
      yield;
    }
  } finally {
    session.return(undefined as Result);
  }
}
