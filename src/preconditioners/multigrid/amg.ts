// Algebraic multigrid by smoothed aggregation (Vaněk, Mandel and Brezina 1996).
import { withAlias } from '../../core/aliases.js';
import { definePreconditioner } from '../../core/define-preconditioner.js';
import { invalidArgument } from '../../core/errors.js';
import { checkedVector, type VectorInput } from '../../core/input.js';
import { portable } from '../../core/portable.js';
import { NativePreconditioner } from '../../core/preconditioner.js';
import { requireEntries, type SparseMatrix } from '../../matrix/sparse-matrix.js';
import {
  multigridKernels,
  type MultigridLevel,
  type NativeMultigrid,
} from '../../native/multigrid.js';

export interface AmgSettings {
  /** A coupling is strong if it exceeds this share of the largest in its row. Default: 0.35. */
  strengthThreshold?: number;
  /** Smoothing steps before and after each coarse correction. Default: 2. */
  smoothingSteps?: number;
  /** @deprecated Use `smoothingSteps`. */
  sweeps?: number;
  /** A level of at most this order is solved exactly. Default: 100. */
  coarsestSize?: number;
  /** How many consecutive unknowns belong to one node of the mesh. Default: 1. */
  blockSize?: number;
  /**
   * Vectors that A nearly annihilates, such as the rigid motions of an elastic body. Default: a
   * constant for each component of a node.
   */
  nearNullspace?: readonly VectorInput[];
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

  /** @internal */
  constructor(A: SparseMatrix, { handle, definite, levels }: NativeMultigrid) {
    const symmetric = A.has('hermitian');
    super(handle, { id: 'amg', size: A.rows, field: A.field, fixed: true, symmetric, definite });
    this.levels = levels;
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
        about: "share of a row's largest coupling that counts as strong (0.35)",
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
      blockSize: { type: 'integer', min: 1, about: 'consecutive unknowns at each node (1)' },
      nearNullspace: { type: 'object', about: 'vectors that A nearly annihilates (constants)' },
    },
  },
  (operator, settings) => {
    const A = requireEntries(operator, "'amg'");
    const {
      strengthThreshold = 0.35,
      smoothingSteps = 2,
      coarsestSize = 100,
      blockSize = 1,
    } = settings;
    const vectors = checkedVectors(settings.nearNullspace ?? [], A);
    return new Multigrid(
      A,
      multigridKernels.multigrid(
        A.handle,
        strengthThreshold,
        smoothingSteps,
        coarsestSize,
        blockSize,
        vectors,
      ),
    );
  },
);
