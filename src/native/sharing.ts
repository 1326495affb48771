import { addon, type Handle } from './addon.js';

/** Names a native object on every thread of this process, without keeping it alive. */
export type Token = number;

interface SharingBindings {
  isHandle(value: object): value is Handle;
  /** With `park`, the object stays alive until the token is first opened or this thread ends. */
  issueToken(handle: Handle, park: boolean): Token;
  /** A handle of this thread's own, or undefined if the object has been freed. */
  openToken(token: Token): Handle | undefined;
  emptyHandle(): Handle;
  /** Fills a handle until it is released, without reporting the memory to this thread's heap. */
  borrowToken(handle: Handle, token: Token): void;
  /** While this thread is busy, the kernels of other threads leave it a core. */
  setThreadBusy(busy: boolean): void;
}

export const sharing = addon as SharingBindings;
