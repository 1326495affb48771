// A set-up solver reaches a worker thread as a graph of objects, each rebuilt there from its class
// and its fields, with the native handles shared. A class that is part of such a graph declares
// `static { portable(this, 'Id'); }`, keeps its state in ordinary fields (no `#private` ones), and
// keeps its temporary vectors in a Workspace. A graph that holds a function stays on its own thread.
import type { Session } from './driver.js';
import type { ControlOptions } from './request.js';
import type { Resource } from './resource.js';

/** The prototypes of the portable classes, by id. */
export const portablePrototypes = new Map<string, object>();

const classId = Symbol('classId');

/** The id is written out because a minifier renames classes, and differently in each bundle. */
export function portable(type: { prototype: object }, id: string): void {
  if (portablePrototypes.has(id)) throw new Error(`Two classes have the id ${id}.`);
  portablePrototypes.set(id, type.prototype);
  Object.defineProperty(type.prototype, classId, { value: id });
}

/** Undefined unless this very class is portable: a subclass does not inherit the id. */
export function portableId(prototype: object): string | undefined {
  return Object.getOwnPropertyDescriptor(prototype, classId)?.value as string | undefined;
}

/** Work that any thread can find by name. Its input and its result are portable graphs. */
export interface Task<Input, Result> {
  readonly name: string;
  /** Runs under the caller's interrupt. Only a session can be cut into slices. */
  run(input: Input, onIteration: ControlOptions['onIteration']): Result | Session<Result>;
  /** The result if it is interrupted while it waits its turn. Without this, the call throws. */
  unstarted?(input: Input): Result;
}

export interface TaskControl extends Pick<
  ControlOptions,
  'signal' | 'timeLimitMs' | 'onIteration'
> {
  /** A part of the input that workers keep between calls, with its workspace. */
  resident?: Resource;
}

export const portableTasks = new Map<string, Task<unknown, unknown>>();

/** Declares a task for `services.runAsync`, at the top level of a module that the package loads. */
export function portableTask<Input, Result>(task: Task<Input, Result>): Task<Input, Result> {
  if (portableTasks.has(task.name)) throw new Error(`Two tasks are named ${task.name}.`);
  portableTasks.set(task.name, task);
  return task;
}

/** What to do when a resource that other threads know of is freed. */
export const releaseHooks = new WeakMap<object, () => void>();

export function onRelease(resource: object, hook: () => void): void {
  const earlier = releaseHooks.get(resource);
  releaseHooks.set(resource, () => {
    releaseHooks.delete(resource);
    earlier?.();
    hook();
  });
}
