import { VectorSpace } from '#internal/core/vector-space.js';
import { secondsPerCall, withThreads } from './measure.js';

/**
 * What a second thread adds to a plain vector update just now. A shared machine's two cores may be
 * one core's hyperthreads, or share a path to memory, so this bounds any streaming kernel's gain.
 */
export function streamingGain(length: number): number {
  const space = new VectorSpace(length, 'real');
  const [x, y] = [space.noise(space.allocate()), space.allocate()];
  const [one, two] = [1, 2].map((threads) =>
    withThreads(threads, () => secondsPerCall(4, () => space.combine(y, 0.5, y, 1, x))),
  );
  return one / two;
}
