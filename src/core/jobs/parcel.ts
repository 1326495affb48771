// Carries a graph of objects between threads. Structured cloning moves a plain mirror of the graph,
// and two lists say where its classes and its native handles belong.
import { types } from 'node:util';
import type { Handle } from '../../native/addon.js';
import { runtime } from '../../native/runtime.js';
import { sharing, type Token } from '../../native/sharing.js';
import { hasCode, SkewsolveError } from '../errors.js';
import { type PartlyPortable, type PortableClasses, portableId } from '../portable.js';
import { Resource } from '../resource.js';

type Fields = Record<string, unknown>;
type Container = Fields | unknown[] | Map<unknown, unknown>;

export interface Parcel {
  root: { value?: unknown };
  /** The mirrors that stand for instances, each with the id of its class. */
  instances: [mirror: object, classId: string][];
  tokens: Token[];
  /** Places to fill: with the handle for tokens[index], or with the object known[~index]. */
  gaps: [container: Container, key: unknown, index: number][];
}

/** The instances and handles of a parcel on one thread, in the same order on every thread. */
export interface Contents {
  instances: object[];
  handles: Handle[];
}

export interface Packed extends Contents {
  parcel: Parcel;
  /** The buffers of the arrays outside any instance, which a sender may transfer. */
  buffers: ArrayBuffer[];
}

/** Stands for a handle that has been released. */
const noToken: Token = 0;
const issued = new WeakMap<Handle, Token>();

class NotPortable extends Error {}

/**
 * Undefined if the graph holds a function or an instance of a class that is not portable. `known`
 * lists objects that the receiver has already. With `park` the native objects outlive their handles.
 */
export function pack(value: unknown, known: readonly object[], park = false): Packed | undefined {
  const packer = new Packer(known);
  const root = {};
  try {
    packer.place(root, 'value', value);
  } catch (error) {
    if (error instanceof NotPortable) return undefined;
    throw error;
  }
  const { instances, mirrors, handles, gaps, buffers } = packer;
  const tokens = handles.map((handle) => tokenOf(handle, park));
  const parcel = { root, instances: mirrors, tokens, gaps };
  return { parcel, instances, handles, buffers: [...buffers] };
}

function tokenOf(handle: Handle, park: boolean): Token {
  try {
    const token = (park ? undefined : issued.get(handle)) ?? sharing.issueToken(handle, park);
    issued.set(handle, token);
    return token;
  } catch (error) {
    if (hasCode(error, 'ERR_DISPOSED')) return noToken;
    throw error;
  }
}

class Packer {
  readonly instances: object[] = [];
  readonly mirrors: Parcel['instances'] = [];
  readonly handles: Handle[] = [];
  readonly gaps: Parcel['gaps'] = [];
  readonly buffers = new Set<ArrayBuffer>();
  private readonly seen = new Map<object, unknown>();
  private instanceDepth = 0;

  constructor(private readonly known: readonly object[]) {}

  place(container: Container, key: unknown, value: unknown): void {
    if (typeof value === 'function' || typeof value === 'symbol') throw new NotPortable();
    if (typeof value !== 'object' || value === null) {
      assign(container, key, value);
      return;
    }
    const gap = this.gapFor(value);
    if (gap !== undefined) this.gaps.push([container, key, gap]);
    assign(container, key, gap === undefined ? this.mirror(value) : undefined);
  }

  private gapFor(value: object): number | undefined {
    if (Array.isArray(value) || ArrayBuffer.isView(value)) return undefined;
    const position = this.known.indexOf(value);
    if (position >= 0) return ~position;
    if (!isEmpty(value) || !sharing.isHandle(value)) return undefined;
    if (!this.seen.has(value)) this.seen.set(value, this.handles.push(value) - 1);
    return this.seen.get(value) as number;
  }

  private mirror(value: object): unknown {
    if (ArrayBuffer.isView(value)) {
      const { buffer } = value;
      if (this.instanceDepth === 0 && types.isArrayBuffer(buffer)) this.buffers.add(buffer);
      return value;
    }
    if (this.seen.has(value)) return this.seen.get(value);
    if (Array.isArray(value)) return this.mirrorItems(value);
    if (isPlainObject(value)) return this.mirrorFields(value, value, {});
    if (value instanceof Map && [...value.keys()].every(isPrimitive)) return this.mirrorMap(value);
    if (value instanceof Set && [...value].every(isPrimitive)) return value;
    return this.mirrorInstance(value);
  }

  private mirrorInstance(instance: object): object {
    const id = portableId(Object.getPrototypeOf(instance) as object);
    if (id === undefined) throw new NotPortable();
    const mirror = {};
    this.instances.push(instance);
    this.mirrors.push([mirror, id]);
    this.instanceDepth++;
    this.mirrorFields(instance, travellingFields(instance), mirror);
    this.instanceDepth--;
    return mirror;
  }

  private mirrorFields(original: object, fields: object, mirror: Fields): object {
    this.seen.set(original, mirror);
    for (const key of Object.keys(fields)) this.place(mirror, key, (fields as Fields)[key]);
    return mirror;
  }

  private mirrorItems(items: unknown[]): object {
    const mirror: unknown[] = [];
    this.seen.set(items, mirror);
    for (let k = 0; k < items.length; k++) this.place(mirror, k, items[k]);
    return mirror;
  }

  private mirrorMap(map: Map<unknown, unknown>): object {
    const mirror = new Map<unknown, unknown>();
    this.seen.set(map, mirror);
    for (const [key, value] of map) this.place(mirror, key, value);
    return mirror;
  }
}

function travellingFields(instance: Partial<PartlyPortable>): object {
  return instance.travellingFields?.() ?? instance;
}

/** Handles of this thread's own for a parcel, or undefined if one of its objects has been freed. */
export function openHandles({ tokens }: Parcel): Handle[] | undefined {
  const opened = tokens.map((token) =>
    token === noToken ? sharing.emptyHandle() : sharing.openToken(token),
  );
  const handles = opened.filter((handle) => handle !== undefined);
  if (handles.length === tokens.length) return handles;
  for (const handle of handles) runtime.release(handle);
  return undefined;
}

/** Rebuilds the graph in place, which uses the parcel up, with one handle for each of the parcel's tokens. */
export function unpack(
  parcel: Parcel,
  handles: Handle[],
  known: readonly object[],
  classes: PortableClasses | undefined,
): Contents & { value: unknown } {
  const instances = parcel.instances.map(([mirror, id]) => {
    const prototype = classes?.get(id);
    if (prototype) return Object.setPrototypeOf(mirror, prototype) as object;
    throw new SkewsolveError('ERR_UNSUPPORTED', `${id} is not a listed portable class.`);
  });
  for (const [container, key, index] of parcel.gaps) {
    assign(container, key, index < 0 ? known[~index] : handles[index]);
  }
  const { value } = parcel.root;
  // Piscina's records of a task can outlive it, and would keep the result's arrays alive.
  parcel.root.value = undefined;
  if (instances.length > 0) Resource.recount(instances.filter(isResource), resourcesIn(value));
  return { value, instances, handles };
}

/** The resources that plain data refers to directly. */
export function resourcesIn(value: unknown): Resource[] {
  if (value instanceof Resource) return [value];
  const isContainer = Array.isArray(value) || isPlainObject(value);
  return isContainer ? Object.values(value).flatMap(resourcesIn) : [];
}

export function objectsOf({ instances, handles }: Contents): object[] {
  return instances.concat(handles);
}

export function isResource(value: unknown): value is Resource {
  return value instanceof Resource;
}

/** Objects from another realm count, as test runners make them. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  return prototype === null || Object.hasOwn(prototype, 'isPrototypeOf');
}

function isEmpty(value: object): boolean {
  for (const _key in value) return false;
  return true;
}

function isPrimitive(value: unknown): boolean {
  return Object(value) !== value;
}

function assign(container: Container, key: unknown, value: unknown): void {
  if (container instanceof Map) container.set(key, value);
  else (container as Fields)[key as string] = value;
}
