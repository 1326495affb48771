import { inspect, type InspectOptions } from 'node:util';
import type { Handle } from '../native/addon.js';
import { runtime } from '../native/runtime.js';
import { SkewsolveError } from './errors.js';
import { summarize } from './summary.js';
import { Workspace } from './workspace.js';

/** What to do when a resource that other threads know of is freed. */
const releaseHooks = new WeakMap<object, () => void>();

export function onRelease(resource: object, hook: () => void): void {
  const earlier = releaseHooks.get(resource);
  releaseHooks.set(resource, () => {
    releaseHooks.delete(resource);
    earlier?.();
    hook();
  });
}

/**
 * Something that holds memory outside the JavaScript heap. The memory goes when its creator has
 * disposed of it and nothing built on it still needs it, or else when it is garbage collected.
 */
export abstract class Resource implements Disposable {
  /** @internal Temporary vectors, kept between calls. */
  readonly workspace = new Workspace();
  private disposed = false;
  private holders = 1;
  private handles: Handle[] = [];
  private owned: Resource[] = [];
  private held: Resource[] = [];

  /** Gives up this object. Solvers, preconditioners and running jobs that use it keep working. */
  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.release();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal The public type that it is known by. Class names do not survive a minifier. */
  get typeName(): string {
    return 'object';
  }

  /** @internal What `console.log` shows of it. This must not need the native memory. */
  protected summary(): object {
    return {};
  }

  /** @internal */
  [inspect.custom](depth: number | null, options: InspectOptions): string {
    const disposed = this.disposed || undefined;
    return summarize(this.typeName, { ...this.summary(), disposed }, depth, options);
  }

  /** @internal Every public method that needs the native memory starts with this. */
  assertLive(): void {
    if (!this.disposed) return;
    throw new SkewsolveError('ERR_DISPOSED', `This ${this.typeName} has been disposed of.`);
  }

  /** @internal Lets a holder build on this object although its creator may have disposed of it. */
  whileHeld<T>(work: () => T): T {
    return Resource.whileAllHeld([this], work);
  }

  /** @internal */
  static whileAllHeld<T>(resources: readonly Resource[], work: () => T): T {
    const revived = resources.filter(({ disposed, holders }) => disposed && holders > 0);
    for (const resource of revived) resource.disposed = false;
    try {
      return work();
    } finally {
      for (const resource of revived) resource.disposed = true;
    }
  }

  /** @internal Keeps the memory until a matching release(). */
  retain(): void {
    this.holders++;
  }

  /** @internal */
  release(): void {
    if (--this.holders > 0) return;
    releaseHooks.get(this)?.();
    this.workspace.clear();
    const { handles, owned, held } = this;
    for (let handle; (handle = handles.pop());) runtime.release(handle);
    for (let part; (part = owned.pop());) part.dispose();
    for (let part; (part = held.pop());) part.release();
  }

  /**
   * @internal Recomputes the reference counts of copies that came from another thread, since some
   * holders of the originals did not come along. The caller becomes the owner of `roots`.
   */
  static recount(copies: readonly Resource[], roots: readonly Resource[]): void {
    for (const copy of copies) Object.assign(copy, { disposed: false, holders: 0 });
    for (const part of copies.flatMap((copy) => copy.held)) part.retain();
    const created = new Set([...roots, ...copies.flatMap((copy) => copy.owned)]);
    for (const copy of copies) if (created.has(copy) || copy.holders === 0) copy.retain();
  }

  /** @internal This object and all that it owns or holds, at any depth. */
  withParts(found: Resource[] = []): Resource[] {
    if (this.holders === 0 || found.includes(this)) return found;
    found.push(this);
    for (const part of this.owned) part.withParts(found);
    for (const part of this.held) part.withParts(found);
    return found;
  }

  /** Keeps alive something that belongs to the caller. */
  protected hold<T extends Resource>(part: T): T {
    part.retain();
    this.held.push(part);
    return part;
  }

  /** Takes over something made for this object, to dispose of with it. */
  protected own<T extends Resource>(part: T): T {
    this.owned.push(part);
    return part;
  }

  protected ownHandle(handle: Handle): Handle {
    this.handles.push(handle);
    return handle;
  }
}
