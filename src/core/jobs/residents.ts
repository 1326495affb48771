// A resident is a solver of which each worker keeps a copy between jobs. This file tracks them on
// the thread that owns the original, and tells the workers when to drop their copies.
import { Serializer } from 'node:v8';
import { BroadcastChannel, threadId } from 'node:worker_threads';
import { onRelease, type Resource } from '../resource.js';
import { isResource, objectsOf, pack } from './parcel.js';
import type { ResidentOrder } from './protocol.js';

export interface Resident {
  order: ResidentOrder;
  /** The originals of the objects in the workers' copies. */
  objects: object[];
}

/** Unique to this thread and to this copy of the package. */
export const evictionChannel = `skewsolve:evictions:${threadId}:${Math.random()}`;

const residents = new WeakMap<Resource, Resident>();
const collected = new FinalizationRegistry(evict);
let evictions: BroadcastChannel | undefined;
let nextId = 0;

function evict(id: number): void {
  evictions ??= new BroadcastChannel(evictionChannel).unref();
  evictions.postMessage(id);
}

/** The record of a resource as a resident, or undefined if it cannot be sent to a worker. */
export function residentOf(resource: Resource): Resident | undefined {
  return residents.get(resource) ?? register(resource);
}

function register(resource: Resource): Resident | undefined {
  const packed = pack(resource, []);
  if (!packed) return undefined;
  const id = nextId++;
  const resident = { order: { id, bytes: serialize(packed.parcel) }, objects: objectsOf(packed) };
  // The original may later drop a part that the copies still use.
  const parts = packed.instances.filter(isResource).filter((part) => part !== resource);
  for (const part of parts) part.retain();
  residents.set(resource, resident);
  collected.register(resource, id, resident);
  onRelease(resource, () => {
    residents.delete(resource);
    collected.unregister(resident);
    for (const part of parts) part.release();
    evict(id);
  });
  return resident;
}

/** Unlike v8.serialize, the plain Serializer keeps views of one buffer together. */
function serialize(value: unknown): SharedArrayBuffer {
  const serializer = new Serializer();
  serializer.writeHeader();
  serializer.writeValue(value);
  const bytes = serializer.releaseBuffer();
  const shared = new SharedArrayBuffer(bytes.length);
  new Uint8Array(shared).set(bytes);
  return shared;
}
