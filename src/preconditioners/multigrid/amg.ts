// Algebraic multigrid by smoothed aggregation (Vaněk, Mandel and Brezina 1996).
import { withAlias } from '../../core/aliases.js';
import { definePreconditioner } from '../../core/define-preconditioner.js';
import { invalidArgument } from '../../core/errors.js';
import { checkedVector, type VectorInput } from '../../core/input.js';
import { portable } from '../../core/portable.js';
import { reuse } from '../../core/precedents.js';
import { NativePreconditioner } from '../../core/preconditioner.js';
import { requireEntries, type SparseMatrix } from '../../matrix/sparse-matrix.js';
import {
  multigridKernels,
  type MultigridLevel,
  type NativeMultigrid,
} from '../../native/multigrid.js';
import { checkedCoordinates, type Coordinates, coordinatesRule } from './coordinates.js';

export interface AmgSettings {
  /** A coupling is strong if it exceeds this share of the largest in its row. Default: 0.3. */
  strengthThreshold?: number;
  /** Smoothing steps before and after each coarse correction. Default: 2. */
  smoothingSteps?: number;
  /** @deprecated Use `smoothingSteps`. */
  sweeps?: number;
  /** A level of at most this order is solved exactly. Default: 100. */
  coarsestSize?: number;
  /** How many consecutive unknowns belong to one node of the mesh. Default: found from A. */
  blockSize?: number;
  /** Where the nodes are, from which the rigid motions of an elastic body follow. */
  coordinates?: Coordinates;
  /**
   * Vectors that A nearly annihilates, such as the rigid motions of an elastic body. Default: a
   * constant for each component of a node.
   */
  nearNullspace?: readonly VectorInput[];
  /**
   * How the levels are stored; the arithmetic is always in double. 'auto' takes single, unless A is
   * so ill-conditioned that it would cost steps. Default: 'auto'.
   */
  precision?: 'double' | 'single' | 'auto';
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    amg: AmgSettings;
  }
}

/** One V-cycle. */
export class Multigrid extends NativePreconditioner {
  static {
    portable(this, 'Multigrid');
  }

  /** From A itself down to the coarsest matrix. */
  readonly levels: readonly MultigridLevel[];
  /** The unknowns at a node that no support has reduced. */
  readonly blockSize: number;
  /** How the levels are stored. */
  readonly precision: 'double' | 'single';

  /** @internal */
  constructor(A: SparseMatrix, { handle, definite, single, blockSize, levels }: NativeMultigrid) {
    const symmetric = A.has('hermitian');
    super(handle, { id: 'amg', size: A.rows, field: A.field, fixed: true, symmetric, definite });
    this.levels = levels;
    this.blockSize = blockSize;
    this.precision = single ? 'single' : 'double';
  }
}

function checkedVectors(given: unknown, A: SparseMatrix): Float64Array[] {
  if (!Array.isArray(given)) throw invalidArgument('nearNullspace', given, 'an array of vectors');
  const { length } = A.space(A.field);
  return Array.from(given, (vector, k) => checkedVector(vector, `nearNullspace[${k}]`, length));
}

/** Algebraic multigrid, for matrices from diffusion, elasticity and similar elliptic problems. */
export const amg = definePreconditioner<AmgSettings, Multigrid>(
  {
    id: 'amg',
    summary: 'Smoothed-aggregation multigrid, for large diffusion and elasticity problems',
    options: {
      strengthThreshold: {
        type: 'number',
        min: 0,
        max: 0.99,
        about: "share of a row's largest coupling that counts as strong (0.3)",
      },
      ...withAlias('sweeps', {
        type: 'integer',
        min: 1,
        max: 8,
        about: 'smoothing steps on each side (2)',
      }),
      coarsestSize: {
        type: 'integer',
        min: 1,
        max: 2000,
        about: 'largest level to solve exactly (100)',
      },
      blockSize: {
        type: 'integer',
        min: 1,
        about: 'consecutive unknowns at each node (found from A)',
      },
      coordinates: coordinatesRule,
      nearNullspace: { type: 'object', about: 'vectors that A nearly annihilates (constants)' },
      precision: {
        type: 'choice',
        choices: ['double', 'single', 'auto'],
        about: 'how the levels are stored (auto)',
      },
    },
  },
  (operator, settings) => {
    const A = requireEntries(operator, "'amg'");
    const {
      strengthThreshold = 0.3,
      smoothingSteps = 2,
      coarsestSize = 100,
      blockSize = 0,
      precision = 'auto',
      coordinates,
    } = settings;
    const vectors = checkedVectors(settings.nearNullspace ?? [], A);
    const { numbers, dimensions } =
      coordinates === undefined
        ? { numbers: new Float64Array(), dimensions: 0 }
        : checkedCoordinates(coordinates);
    const native = {
      strengthThreshold,
      smoothingSteps,
      coarsestSize,
      blockSize,
      precision,
      dimensions,
    };
    const earlier = reuse(Multigrid, (M) => (M.rows === A.rows ? M.handle : undefined));
    return new Multigrid(
      A,
      multigridKernels.multigrid(A.handle, native, numbers, vectors, earlier),
    );
  },
);
