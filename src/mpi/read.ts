import { invalidArgument } from '../core/errors.js';
import type { Structure } from '../core/structure.js';
import { type ReadOptions, readRowShare } from '../io/read.js';
import { sliceMatrix } from '../matrix/algebra.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { DistributedMatrix } from './matrix.js';
import { evenShare } from './partition.js';
import { together } from './together.js';
import { rank, size } from './world.js';

/** Awaits work that involves no other rank, and rejects on all ranks if it does on any. */
export async function settleTogether<T>(work: () => Promise<T>): Promise<T> {
  const [outcome] = await Promise.allSettled([work()]);
  return together(() => {
    if (outcome.status === 'rejected') throw outcome.reason;
    return outcome.value;
  });
}

/** Keeps an even share of the rows of A, whose other rows may be empty, and disposes of A. */
export function keepEvenShare(A: SparseMatrix, structure?: Structure): DistributedMatrix {
  return together(() => {
    const { begin, end } = evenShare(A.rows);
    const sliced = (): SparseMatrix => {
      using whole = A;
      return sliceMatrix(whole, [begin, end], [0, whole.cols]);
    };
    using own = sliced();
    return DistributedMatrix.fromRows(own, { structure });
  });
}

/** Every rank reads the file, and keeps an even share of its rows. */
export async function readDistributedMatrix(
  path: string | URL,
  options: ReadOptions = {},
): Promise<DistributedMatrix> {
  const read = async (): Promise<SparseMatrix> => {
    if (typeof path !== 'string' && !((path as unknown) instanceof URL)) {
      throw invalidArgument('path', path, 'the path of a file that every rank can read');
    }
    return readRowShare(path, options, { index: rank, count: size });
  };
  return keepEvenShare(await settleTogether(read), options.structure);
}
