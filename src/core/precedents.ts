// What an earlier solver worked out from its matrix's pattern, on offer while the next is set up.
// It is in force like an interrupt, so it reaches a set-up however deeply methods are nested.
import type { Resource } from './resource.js';

let onOffer: Resource[] = [];

/** Runs a set-up that may reuse any part of `earlier`. */
export function following<T>(earlier: Resource, setUp: () => T): T {
  const outer = onOffer;
  onOffer = earlier.withParts();
  try {
    return setUp();
  } finally {
    onOffer = outer;
  }
}

/**
 * What `attempt` makes of the first part of this class that it accepts. Each part serves once, so
 * several of one class go to the same places as before.
 */
export function reuse<Part extends Resource, Made>(
  kind: abstract new (...args: never[]) => Part,
  attempt: (earlier: Part) => Made | undefined,
): Made | undefined {
  for (let k = 0; k < onOffer.length; k++) {
    const part = onOffer[k];
    const made = part instanceof kind ? attempt(part) : undefined;
    if (made === undefined) continue;
    onOffer.splice(k, 1);
    return made;
  }
  return undefined;
}
