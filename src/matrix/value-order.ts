import { portable } from '../core/portable.js';
import { Resource } from '../core/resource.js';
import type { Handle } from '../native/addon.js';

/** Where each of a list of values belongs. The matrices made from one another share it. */
export class ValueOrder extends Resource {
  static {
    portable(this, 'ValueOrder');
  }

  readonly handle: Handle;

  constructor(handle: Handle) {
    super();
    this.handle = this.ownHandle(handle);
  }
}
