// A set-up solver reaches a worker thread as a graph of objects, each rebuilt there from its class
// and its fields, with the native handles shared. A class that is part of such a graph declares
// `static { portable(this); }`, keeps its state in ordinary fields (no `#private` ones), and keeps
// its temporary vectors in a Workspace. A graph that holds a function stays on its own thread.

/** The prototypes of the portable classes, by class name. */
export const portablePrototypes = new Map<string, object>();

export function portable(type: { name: string; prototype: object }): void {
  if (portablePrototypes.has(type.name)) throw new Error(`Two classes are named ${type.name}.`);
  portablePrototypes.set(type.name, type.prototype);
}
