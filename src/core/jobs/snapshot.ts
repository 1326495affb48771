import { types } from 'node:util';
import { Resource } from '../resource.js';
import { isPlainObject } from './parcel.js';
import { isStaged } from './staging.js';

const typedArrayPrototype = Object.getPrototypeOf(Uint8Array.prototype) as Uint8Array;

/**
 * A copy of a call's plain data, which the caller is then free to change. Resources, which must be
 * live, are added to `resources`. They and the caller's own operators stay what they are.
 */
export function snapshot<T>(input: T, resources: Resource[]): T {
  const copies = new Map<unknown, unknown>();
  const copy = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (types.isTypedArray(value)) {
      if (isStaged(value)) return value;
      // Buffer's own slice makes a view, and no slice accepts a detached array.
      return value.length > 0 ? typedArrayPrototype.slice.call(value) : new Float64Array(0);
    }
    if (value instanceof Resource) {
      value.assertLive();
      resources.push(value);
      return value;
    }
    if (copies.has(value)) return copies.get(value);
    if (Array.isArray(value)) {
      const items: unknown[] = [];
      copies.set(value, items);
      for (const item of value) items.push(copy(item));
      return items;
    }
    if (!isPlainObject(value) || 'multiply' in value || 'apply' in value) return value;
    const fields = { ...value };
    copies.set(value, fields);
    for (const key in fields) if (typeof fields[key] === 'object') fields[key] = copy(fields[key]);
    return fields;
  };
  return copy(input) as T;
}
