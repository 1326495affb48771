// A set-up solver reaches a worker thread as a graph of objects, each rebuilt there from its class
// and its fields, with the native handles shared. A class that is part of such a graph declares
// `static { portable(this, 'Id'); }`, keeps its state in ordinary fields (no `#private` ones), and
// keeps its temporary vectors in a Workspace. Unless it is a method, it is also listed in
// async/portable-classes.ts. A graph that holds a function stays on its own thread.

/** The prototypes that a thread can rebuild, by id. */
export type PortableClasses = ReadonlyMap<string, object>;

/** A portable class has this member if some of its fields must stay behind. */
export interface PartlyPortable {
  travellingFields(): object;
}

const classId = Symbol('classId');

/** The id is written out because a minifier renames classes, and differently in each bundle. */
export function portable(type: { prototype: object }, id: string): void {
  Object.defineProperty(type.prototype, classId, { value: id });
}

/** Undefined unless this very class is portable: a subclass does not inherit the id. */
export function portableId(prototype: object): string | undefined {
  return Object.getOwnPropertyDescriptor(prototype, classId)?.value as string | undefined;
}

export function classesById(types: readonly { prototype: object }[]): PortableClasses {
  const table = new Map<string, object>();
  for (const { prototype } of types) {
    const id = portableId(prototype);
    if (id === undefined) continue;
    if (table.has(id)) throw new Error(`Two portable classes have the id ${id}.`);
    table.set(id, prototype);
  }
  return table;
}
