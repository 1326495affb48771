import { type BuildOptions, withinLimits } from '../core/define-preconditioner.js';
import { invalidArgument } from '../core/errors.js';
import type { OptionSchema } from '../core/options.js';
import type { Preconditioner, PreconditionerInput } from '../core/preconditioner.js';
import { resolvePreconditioner } from '../core/resolve-preconditioner.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { builder } from '../registry/builder.js';
import { DistributedMatrix } from './matrix.js';
import { onSubdomains } from './schwarz-preconditioner.js';
import { collectively } from './together.js';

export interface BlockJacobiOptions extends BuildOptions {
  /**
   * What each rank builds on its block: an id, { kind, ...settings }, or a function of the block
   * such as `factorize`, whose result is taken over. Default: 'ilu0'.
   */
  local?:
    | Extract<PreconditionerInput, string | { kind: string }>
    | ((block: SparseMatrix) => PreconditionerInput);
  /** Adds coarse levels, which keep the steps from growing with the ranks. Default: false. */
  coarse?: boolean;
}

export interface SchwarzOptions extends BlockJacobiOptions {
  /** How many layers of neighbouring rows each block takes in. Default: 1. */
  overlap?: number;
}

type Settings = Omit<SchwarzOptions, keyof BuildOptions>;

const schema: OptionSchema<Settings> = {
  local: { type: 'preconditioner', about: "the preconditioner of each block ('ilu0')" },
  coarse: { type: 'boolean', about: 'add coarse levels that couple all ranks (false)' },
  overlap: { type: 'integer', min: 0, max: 2 ** 31 - 1, about: 'layers of neighbouring rows (1)' },
};

/** A preconditioner for each rank's diagonal block. It is symmetric or definite if they all are. */
export function blockJacobi(
  A: DistributedMatrix,
  options: BlockJacobiOptions = {},
): Preconditioner {
  return build('blockJacobi', A, options, { local: schema.local, coarse: schema.coarse }, 0);
}

/** Restricted additive Schwarz (Cai and Sarkis 1999). It is not symmetric. */
export function schwarz(A: DistributedMatrix, options: SchwarzOptions = {}): Preconditioner {
  return build('schwarz', A, options, schema, 1);
}

function build(
  name: string,
  A: DistributedMatrix,
  options: SchwarzOptions,
  rules: OptionSchema,
  defaultOverlap: number,
): Preconditioner {
  const work = (settings: Settings): Preconditioner => {
    const { local = 'ilu0', overlap = defaultOverlap, coarse = false } = settings;
    if (!((A as unknown) instanceof DistributedMatrix)) {
      throw invalidArgument('A', A, 'a DistributedMatrix');
    }
    A.assertLive();
    const oneLevel = onSubdomains(A, overlap, (block) => {
      const given = typeof local === 'function' ? local(block) : local;
      const M = resolvePreconditioner(builder, given, block, 'local');
      if (!M) throw invalidArgument('local', given, 'a preconditioner');
      return M;
    });
    return coarse ? A.addCoarseLevels(oneLevel) : oneLevel;
  };
  return collectively({ name, options }, () => withinLimits(name, options, rules, work));
}
