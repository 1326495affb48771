import { SkewsolveError } from '../core/errors.js';
import { withSharing } from '../core/interrupt.js';
import { Preconditioner, type PreconditionerDescription } from '../core/preconditioner.js';
import { widthOf } from '../core/scalar.js';
import type { Vector } from '../core/vector-space.js';
import { addMatrices } from '../matrix/algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { DistributedRows } from './distributed-rows.js';
import { Halo } from './halo.js';
import type { Partition } from './partition.js';
import { together } from './together.js';
import { broadcast, fromEachRank, mpi } from './world.js';

/** The indices that a subdomain has beyond the rank's own, of which `before` come first. */
interface Overlap {
  added: Int32Array;
  before: number;
}

/** A preconditioner for vectors of which each rank holds a part. */
export abstract class RankPreconditioner extends Preconditioner {
  constructor(
    private readonly partition: Partition,
    description: PreconditionerDescription,
  ) {
    super(description);
  }

  protected override localSize(): number {
    return this.partition.localSize;
  }

  protected override applyChecked(...call: Parameters<Preconditioner['applyChecked']>): Vector {
    return together(() => super.applyChecked(...call));
  }
}

/**
 * Restricted additive Schwarz (Cai and Sarkis 1999): each rank solves on its subdomain, and keeps
 * only its own entries. Without overlap that is block Jacobi.
 */
class Schwarz extends RankPreconditioner {
  override readonly hasAdjoint: boolean;
  private readonly local: Preconditioner | undefined;
  private readonly halo: Halo | undefined;
  private readonly before: number;

  constructor(
    partition: Partition,
    local: Preconditioner | undefined,
    overlap: Overlap | undefined,
    description: PreconditionerDescription & { hasAdjoint: boolean },
  ) {
    super(partition, description);
    this.hasAdjoint = description.hasAdjoint;
    this.halo = overlap && new Halo(overlap.added, partition, this.workspace);
    this.before = overlap?.before ?? 0;
    this.local = local && this.hold(local);
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const { halo, workspace } = this;
    if (!halo) {
      this.local?.applyInto(r, z, adjoint);
      return;
    }
    const width = widthOf(this.fieldOfCall(r, z));
    const [begin, end] = [this.before * width, this.before * width + r.length];
    workspace.lend(halo.ghosts.length * width, (ghosts) => {
      workspace.lend(r.length + ghosts.length, (input) => {
        workspace.lend(input.length, (output) => {
          if (adjoint) {
            input.fill(0).set(r, begin);
          } else {
            halo.fetch(width, r, ghosts, () => {
              input.set(r, begin);
            });
            input.set(ghosts.subarray(0, begin));
            input.set(ghosts.subarray(begin), end);
          }
          this.local?.applyInto(input, output, adjoint);
          z.set(output.subarray(begin, end));
          if (!adjoint) return;
          ghosts.set(output.subarray(0, begin));
          ghosts.set(output.subarray(end), begin);
          halo.giveBack(width, ghosts, { y: z, alpha: 1 }, () => undefined);
        });
      });
    });
  }
}

/** Collective. `build` returns a new preconditioner, and is not called on a rank without rows. */
export function onSubdomains(
  A: DistributedRows,
  layers: number,
  build: (block: SparseMatrix) => Preconditioner,
): Preconditioner {
  if (A.rows !== A.cols) {
    const message = `A distributed preconditioner needs a square matrix, but A is ${A.rows}×${A.cols}.`;
    throw new SkewsolveError('ERR_STRUCTURE', message);
  }
  const overlap = layers > 0 ? extend(A, layers) : undefined;
  using extended = overlap?.block;
  using mirrored = withStructureOf(A, extended ?? A.block);
  const block = mirrored ?? extended ?? A.block;
  using local = block.rows === 0 ? undefined : buildAlone(A, block, build);
  return new Schwarz(A.partitions.rows, local, overlap, describeWhole(A, local, layers));
}

function extend(A: DistributedRows, layers: number): Overlap & { block: SparseMatrix } {
  using own = A.ownRows();
  const { offsets } = A.partitions.rows;
  const { triplets, ...overlap } = mpi.overlappingSubdomain(own.toCsr(), offsets, layers);
  const rows = own.rows + overlap.added.length;
  const block = SparseMatrix.fromTriplets({ rows, cols: rows, field: A.field, ...triplets });
  return { ...overlap, block };
}

/** A block that is made to have the structure of the whole, if by itself it is too far from that. */
function withStructureOf(
  { structure }: DistributedRows,
  block: SparseMatrix,
): SparseMatrix | undefined {
  if (block.has(structure) || structure === 'shifted-skew') return undefined;
  const conjugates = structure.endsWith('hermitian');
  using opposite = block.whileHeld(() => (conjugates ? block.adjoint() : block.transpose()));
  return addMatrices(0.5, block, structure.startsWith('skew') ? -0.5 : 0.5, opposite);
}

function buildAlone(
  A: DistributedRows,
  block: SparseMatrix,
  build: (block: SparseMatrix) => Preconditioner,
): Preconditioner {
  try {
    return withSharing(false, () => block.whileHeld(() => build(block)));
  } catch (error) {
    if (!(error instanceof SkewsolveError) || error.code !== 'ERR_FACTORIZATION') throw error;
    const { begin, end } = A.rowRange;
    const place = `Rows are counted within the block for rows ${begin} to ${end - 1} of A.`;
    throw new SkewsolveError(error.code, `${error.message} ${place}`);
  }
}

/** The whole has a trait only if every rank's part has it. */
function describeWhole(
  A: DistributedRows,
  local: Preconditioner | undefined,
  layers: number,
): PreconditionerDescription & { hasAdjoint: boolean } {
  const traits = [local?.fixed, local?.symmetric, local?.definite, local?.hasAdjoint];
  const flags = [local !== undefined, local?.warning !== undefined, local?.field === 'complex'];
  const parts = fromEachRank([...flags, ...traits, local?.fill ?? 0].map(Number));
  const built = parts.filter(([isBuilt]) => isBuilt);
  const [fixed, symmetric, definite, hasAdjoint] = traits.map((_, k) =>
    built.every((part) => part[flags.length + k]),
  );
  const firstWith = (flag: number): number => parts.findIndex((part) => part[flag]);
  const localId = built.length > 0 ? broadcast(local?.id, firstWith(0)) : 'none';
  const warner = firstWith(1);
  const isJacobi = localId === 'jacobi';
  const isRestricted = layers > 0 && parts.length > 1 && !isJacobi;
  return {
    id: isJacobi ? localId : `${layers > 0 ? 'schwarz' : 'block-jacobi'}(${localId})`,
    size: A.rows,
    field: firstWith(2) < 0 ? A.field : 'complex',
    fixed,
    symmetric: symmetric && !isRestricted,
    definite: definite && !isRestricted,
    hasAdjoint,
    fill: parts.reduce((sum, part) => sum + part[part.length - 1], 0) || undefined,
    warning: warner < 0 ? undefined : `Rank ${warner}: ${broadcast(local?.warning, warner)}`,
  };
}
