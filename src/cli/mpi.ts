// `solve --mpi`. Rank 0 reads the vectors, prints and writes; no rank holds the whole matrix.
import type { Command } from 'commander';
import { invalidArgument, SkewsolveError } from '../core/errors.js';
import { sizedVector } from '../core/input.js';
import type { Preconditioner } from '../core/preconditioner.js';
import type { SolveResult } from '../core/result.js';
import type { Field } from '../core/scalar.js';
import type { DistributedMatrix } from '../mpi/matrix.js';
import type { Partition } from '../mpi/partition.js';
import { keepEvenShare, settleTogether } from '../mpi/read.js';
import { schwarz, type SchwarzOptions } from '../mpi/schwarz.js';
import { together } from '../mpi/together.js';
import { broadcast, rank, size } from '../mpi/world.js';
import { solveMany, type SolveManyOptions } from '../registry/solve.js';
import { checkFlagsUsed, choose, optionsFor } from './choice.js';
import { deliver, type SolveFlags } from './deliver.js';
import { inFlagTerms, plainValue } from './flags.js';
import { checkOutputs } from './outputs.js';
import { loadMatrix, type System, widened, withVectors } from './system.js';

// Every rank reaches the same errors and results, and rank 0 speaks for all.
if (rank !== 0) for (const stream of [process.stdout, process.stderr]) stream.write = () => true;

/** What rank 0 learns from the files of vectors. */
interface Outline {
  field: Field;
  columns: number;
  guesses: number | null;
}

export async function solveDistributed(
  path: string | undefined,
  flags: SolveFlags,
  command: Command,
): Promise<void> {
  const choice = await settleTogether(async () => {
    if (path === '-') throw invalidArgument('The matrix', path, 'a file that every rank can read');
    if (rank === 0) checkOutputs([flags.out, flags.plot], [path, flags.rhs]);
    const chosen = await choose(flags.method ?? 'auto', flags.preconditioner, flags);
    checkFlagsUsed([chosen]);
    return { ...chosen, subdomains: subdomainsOf(flags) };
  });
  const share = { index: rank, count: size };
  const loaded = await settleTogether(() => loadMatrix(path, flags, share));
  using A = keepEvenShare(loaded.A);
  const matrix = { ...loaded, A, name: `${loaded.name} on ${size} rank${size === 1 ? '' : 's'}` };
  const sums = flags.rhs === undefined && !loaded.b ? rowSums(A) : new Float64Array(0);
  const whole = await settleTogether(async () =>
    rank === 0 ? withVectors(matrix, flags, () => sums) : undefined,
  );

  const results = together(() => {
    const own = { ...scatterVectors(A, whole), split: loaded.split };
    const history = flags.history ?? flags.plot !== undefined;
    const nullSpace = ownPart(A, choice.options.nullSpace);
    const options = { ...optionsFor(choice, own), history, nullSpace };
    return solveOnSubdomains(A, own.columns, options, choice.subdomains).map((result) => ({
      ...result,
      x: A.partitions.cols.gather(result.x, own.field),
      message: inFlagTerms(result.message, command),
    }));
  });
  await settleTogether(async () => whole && deliver(whole, results, flags));
  process.exitCode = together(() => broadcast(process.exitCode, 0));
}

type Subdomains = Required<Pick<SchwarzOptions, 'overlap' | 'coarse'>>;

function subdomainsOf(flags: SolveFlags): Subdomains {
  const { overlap: text = '0', coarse = false, preconditioner = 'none' } = flags;
  const overlap = plainValue('overlap', text, { type: 'integer', min: 0, about: '' }) as number;
  if ((overlap === 0 && !coarse) || preconditioner !== 'none') return { overlap, coarse };
  const flag = coarse ? '--coarse' : '--overlap';
  throw new SkewsolveError('ERR_INVALID_ARGUMENT', `${flag} needs a --preconditioner.`);
}

/** A·1, on rank 0. */
function rowSums(A: DistributedMatrix): Float64Array {
  const ones = widened(new Float64Array(A.partitions.cols.localSize).fill(1), 'real', A.field);
  return together(() => A.partitions.rows.gather(A.multiply(ones), A.field));
}

/** Every rank has read the whole of each null vector. */
function ownPart(
  { cols, partitions }: DistributedMatrix,
  given: SolveManyOptions['nullSpace'],
): typeof given {
  if (typeof given !== 'object') return given;
  const { begin, localSize } = partitions.cols;
  return given.map((whole, k) => {
    const width = whole.length === 2 * cols ? 2 : 1;
    const checked = sizedVector(whole, `nullSpace[${k}]`, width * cols);
    return checked.subarray(width * begin, width * (begin + localSize));
  });
}

function scatterVectors(
  { partitions }: DistributedMatrix,
  whole: System | undefined,
): Pick<System, 'field' | 'columns' | 'x0'> {
  const { field, columns, guesses } = broadcast<Outline>(
    whole && {
      field: whole.field,
      columns: whole.columns.length,
      guesses: whole.x0?.length ?? null,
    },
    0,
  );
  const scatter = (over: Partition, length: number, vectors?: Float64Array[]): Float64Array[] =>
    Array.from({ length }, (_, k) => over.scatter(vectors?.[k] ?? new Float64Array(0), field));
  return {
    field,
    columns: scatter(partitions.rows, columns, whole?.columns),
    x0: guesses === null ? undefined : scatter(partitions.cols, guesses, whole?.x0),
  };
}

function solveOnSubdomains(
  A: DistributedMatrix,
  columns: Float64Array[],
  options: SolveManyOptions,
  { overlap, coarse }: Subdomains,
): SolveResult[] {
  if (overlap === 0 && !coarse) return solveMany(A, columns, options);
  const startedAt = performance.now();
  const local = options.preconditioner as SchwarzOptions['local'];
  using preconditioner: Preconditioner = schwarz(A, { local, overlap, coarse });
  const spent = performance.now() - startedAt;
  const timeLimitMs = options.timeLimitMs && Math.max(options.timeLimitMs - spent, 0);
  const results = solveMany(A, columns, { ...options, preconditioner, timeLimitMs });
  return results.map((result) => ({ ...result, setupMs: result.setupMs + spent }));
}
