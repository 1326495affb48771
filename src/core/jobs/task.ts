import type { Session } from '../driver.js';
import type { PortableClasses } from '../portable.js';
import type { ControlOptions } from '../request.js';
import type { Resource } from '../resource.js';

/** Work that a worker finds by name in async/tasks.ts. Its input and result are portable graphs. */
export interface Task<Input, Result> {
  readonly name: string;
  /** The classes that its result may hold. Absent: it is plain data. */
  readonly resultClasses?: PortableClasses;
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
