// Hands a matrix, a preconditioner or a solver to a worker of the caller's own, without a copy.
import { invalidArgument, SkewsolveError } from '../core/errors.js';
import { openHandles, pack, type Parcel, unpack } from '../core/jobs/parcel.js';
import type { LinearOperator } from '../core/operator.js';
import type { Preconditioner } from '../core/preconditioner.js';
import { onRelease, Resource } from '../core/resource.js';
import type { Solver } from '../core/solver.js';
import { portableClasses } from './portable-classes.js';

export type Shareable = LinearOperator | Preconditioner | Solver;

declare const ticketFor: unique symbol;

/** Plain data for postMessage or workerData. It means nothing in another process. */
export interface Ticket<T extends Shareable = Shareable> {
  readonly [ticketFor]?: T;
  readonly skewsolveTicket: unknown;
}

/** What has been shared. Holding it here keeps a garbage collection from ending a ticket's life. */
const shared = new Set<Resource>();

/** A ticket that any thread can `receive`, any number of times, until `object` is disposed of. */
export function share<T extends Shareable>(object: T): Ticket<T> {
  if (!((object as unknown) instanceof Resource)) {
    throw invalidArgument('The object', object, 'a matrix, a preconditioner or a solver');
  }
  object.assertLive();
  const packed = pack(object, []);
  if (!packed) {
    const message = 'This object holds a JavaScript function, and so cannot leave its thread.';
    throw new SkewsolveError('ERR_UNSUPPORTED', message);
  }
  if (!shared.has(object)) onRelease(object, () => shared.delete(object));
  shared.add(object);
  return { skewsolveTicket: structuredClone(packed.parcel) };
}

/** An object of this thread's own, on the same native memory. Dispose of it like any other. */
export function receive<T extends Shareable>(ticket: Ticket<T>): T {
  const given = (ticket as Partial<Ticket> | null | undefined)?.skewsolveTicket;
  if (!isParcel(given)) throw notATicket(ticket);
  const parcel = structuredClone(given);
  const handles = openHandles(parcel);
  if (!handles) {
    const message = "This ticket's object has been disposed of, or belongs to another process.";
    throw new SkewsolveError('ERR_DISPOSED', message);
  }
  const { value } = unpack(parcel, handles, [], portableClasses);
  if (!(value instanceof Resource)) throw notATicket(ticket);
  return value as T;
}

/** Checks a ticket. One that went through JSON has lost the links between its parts, and fails. */
function isParcel(given: unknown): given is Parcel {
  const { root, instances, tokens, gaps } = (given ?? {}) as Partial<Parcel>;
  const hasLists = [instances, tokens, gaps].every(Array.isArray);
  return hasLists && root?.value !== undefined && root.value === instances?.[0]?.[0];
}

function notATicket(given: unknown): SkewsolveError {
  return invalidArgument('The ticket', given, 'what share() returned, sent by postMessage');
}
