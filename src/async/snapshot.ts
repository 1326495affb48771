import { types } from 'node:util';
import { Resource } from '../core/resource.js';
import { isPlainObject } from './parcel.js';

const typedArrayPrototype = Object.getPrototypeOf(Uint8Array.prototype) as Uint8Array;

/**
 * A copy of a call's plain data, which the caller is then free to change. Resources, which must be
 * live, are added to `resources`. They and the caller's own operators stay what they are.
 */
export function snapshot<T>(input: T, resources: Resource[]): T {
  const copies = new Map<unknown, unknown>();
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    // Buffer's own slice makes a view, and no slice accepts a detached array.
    if (types.isTypedArray(value)) {
      return value.length > 0 ? typedArrayPrototype.slice.call(value) : new Float64Array(0);
    }
    if (value instanceof Resource) {
      value.assertLive();
      resources.push(value);
      return value;
    }
    if (copies.has(value)) return copies.get(value);
    const isData = isPlainObject(value) && !('multiply' in value || 'apply' in value);
    if (!isData && !Array.isArray(value)) return value;
    const source = value as Record<string, unknown>;
    const target = (isData ? {} : []) as Record<string, unknown>;
    copies.set(value, target);
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      target[key] = copy(source[key]);
    }
    return target;
  };
  return copy(input) as T;
}
