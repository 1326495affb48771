import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import type { Run, Steps } from '../../core/run.js';
import { permutationMatrix } from '../../matrix/algebra.js';
import { requireEntries, type SparseMatrix } from '../../matrix/sparse-matrix.js';
import { orderingKernels } from '../../native/ordering.js';
import { ilu0 } from '../../preconditioners/incomplete/ilu0.js';
import { ilut } from '../../preconditioners/incomplete/ilut.js';
import { Equivalent, matchAndScale } from '../../preconditioners/splitting/skew-symmetrizer.js';
import { between, transformedSteps } from '../transformed.js';
import {
  type OuterOptions,
  outerSchema,
  type OuterSettings,
  outerSettings,
  outerSteps,
} from './outer-method.js';
import { SplittingSolver } from './splitting-solver.js';

export interface MpsRcmOptions extends SolverOptions, OuterOptions {
  /** Default: 'ilut'. */
  factorization?: 'ilut' | 'ilu0';
  /** Of 'ilut'. Default: 1e-2. */
  dropTolerance?: number;
}

interface Baseline {
  system: Equivalent;
  M: Preconditioner;
}

/**
 * Maximum-product matching with scaling, reverse Cuthill-McKee, and incomplete LU inside a Krylov
 * method on the scaled system: the baseline of Manguoglu and Mehrmann (2021, §4.1).
 */
export class MpsRcm extends SplittingSolver<Baseline> {
  static {
    portable(this, 'MpsRcm');
  }

  static readonly definition = {
    id: 'mps-rcm',
    summary: 'matching, scaling, RCM and incomplete LU inside GMRES or TFQMR',
    complex: false,
    needsEntries: true,
    preconditioner: 'none',
    options: {
      ...outerSchema,
      factorization: { type: 'choice', choices: ['ilut', 'ilu0'], about: 'which ILU (ilut)' },
      dropTolerance: { type: 'number', min: 0, about: 'of ilut (1e-2)' },
    },
  } as const satisfies MethodDefinition<MpsRcmOptions>;

  private readonly outer: OuterSettings;

  constructor(A: Operator, options: MpsRcmOptions = {}) {
    super(MpsRcm.definition, A, options);
    const { factorization = 'ilut', dropTolerance = 1e-2 } = options;
    this.outer = outerSettings(options);
    this.prepare('breakdown', () => {
      const system = this.own(matchAndReorder(requireEntries(this.A, this.method)));
      const settings = { dropTolerance, matching: false, ordering: 'natural' } as const;
      const M = factorization === 'ilu0' ? ilu0(system.matrix) : ilut(system.matrix, settings);
      return { system, M: this.own(M) };
    });
  }

  protected stepsWith({ system, M }: Baseline, run: Run): Steps {
    const { matrix: operator, left, right } = system;
    const scaled = { operator, M, ...between(left, right), residual: 'relative' } as const;
    return transformedSteps(run, scaled, (inner) => outerSteps(inner, this.outer));
  }

  protected override describeSetUp(): { preconditioner?: string; fill?: number; warning?: string } {
    const M = this.prepared?.M;
    return { preconditioner: M?.id, fill: M?.fill, warning: M?.warning };
  }
}

function matchAndReorder(A: SparseMatrix): Equivalent {
  using matched = matchAndScale(A);
  using P = permutationMatrix(orderingKernels.ordering(matched.matrix.handle, 'rcm'));
  using back = P.transpose();
  const left = P.times(matched.left);
  return new Equivalent(left, A, matched.right.times(back));
}
