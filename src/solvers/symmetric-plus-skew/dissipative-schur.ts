import { resolveAliases, withAlias } from '../../core/aliases.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { LinearOperator, Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import type { Run, Steps } from '../../core/run.js';
import type { Vector } from '../../core/vector-space.js';
import {
  addMatrices,
  diagonalPower,
  hermitianPartOf,
  skewPartOf,
  tripleProduct,
} from '../../matrix/algebra.js';
import {
  blockOf,
  leadingSplitRule,
  signsIfSymmetric,
  splitOf,
} from '../../matrix/dissipative-blocks.js';
import { requireEntries, SparseMatrix } from '../../matrix/sparse-matrix.js';
import { SchurOperator } from '../../preconditioners/block/elimination.js';
import { choleskyInverse, nonsingularInverse } from '../../preconditioners/splitting/inverses.js';
import { checkDenseLimit } from '../../preconditioners/splitting/staircase-form.js';
import { imagesOf, unitVectors } from '../../processes/column-span.js';
import { gmresCycle } from '../general/gmres-cycle.js';
import { transformedSteps } from '../transformed.js';
import { rapoportSteps, widlundSteps } from './dissipative-steps.js';
import { SplittingSolver } from './splitting-solver.js';

const schurMethods = ['rapoport', 'widlund', 'gmres'] as const;
type SchurMethod = (typeof schurMethods)[number];

export interface DissipativeSchurOptions extends SolverOptions {
  /** The order of A₁₁. Default: read off the diagonal. */
  split?: number;
  /**
   * 'rapoport' and 'widlund' form the Schur complement densely, up to order 1000; 'gmres' only
   * applies it. Default: 'rapoport' up to order 300, and 'gmres' beyond.
   */
  outerMethod?: SchurMethod;
  /** @deprecated Use `outerMethod`. */
  schurMethod?: SchurMethod;
}

interface Reduction {
  schur: SchurOperator;
  signs: SparseMatrix | undefined;
  method: SchurMethod;
  /** What the method multiplies by and solves with. */
  operator: LinearOperator;
  inverse: Preconditioner;
}

const rankDeficient =
  'The Schur complement is not positive definite: A₁₁ must be, and G must have full column rank. ' +
  "Use 'staircase' or 'lu'.";

/**
 * Solves [A₁₁ G; −G* C] through its Schur complement C + G*·A₁₁⁻¹·G, whose Hermitian part is definite
 * although that of A is not (Güdücü, Liesen, Mehrmann and Szyld 2022, §6.3). A₁₁ is factored.
 */
export class DissipativeSchur extends SplittingSolver<Reduction> {
  static {
    portable(this, 'DissipativeSchur');
  }

  static readonly definition = {
    id: 'dissipative-schur',
    summary: 'Schur complement method for [A G; −G* 0], where A has a definite Hermitian part',
    assumes: 'blocks',
    complex: true,
    needsEntries: true,
    preconditioner: 'none',
    options: {
      split: leadingSplitRule,
      ...withAlias('schurMethod', {
        type: 'choice',
        choices: schurMethods,
        about: 'for the Schur complement (rapoport up to order 300, then gmres)',
      }),
    },
  } as const satisfies MethodDefinition<DissipativeSchurOptions>;

  constructor(A: Operator, options: DissipativeSchurOptions = {}) {
    super(DissipativeSchur.definition, A, options);
    this.prepare('singular', () => this.reduce(requireEntries(this.A, this.method), options));
  }

  protected stepsWith({ schur, signs, method, operator, inverse }: Reduction, run: Run): Steps {
    const r = signs ? run.vector() : run.r;
    signs?.applyInto(run.r, r, false);
    const system = {
      operator,
      M: inverse,
      reduce(_r: Vector, rhs: Vector): void {
        schur.reduce(r, rhs);
      },
      expand(p: Vector, change: Vector): void {
        schur.expand(r, p, change);
      },
      residual: 'equal',
    } as const;
    const dense = method === 'widlund' ? widlundSteps : rapoportSteps;
    return transformedSteps(run, system, (inner) =>
      method === 'gmres'
        ? gmresCycle(inner, 100, 'right')
        : dense(inner, { S: operator, inverse, usesA: false }),
    );
  }

  protected override describeSetUp(): { fill?: number } {
    const { prepared } = this;
    return prepared ? { fill: (prepared.schur.Z.fill ?? 0) + (prepared.inverse.fill ?? 0) } : {};
  }

  private reduce(A: SparseMatrix, options: DissipativeSchurOptions): Reduction {
    const split = splitOf(A, options.split);
    const { outerMethod: method = A.rows - split <= 300 ? 'rapoport' : 'gmres' } =
      resolveAliases(options);
    if (method !== 'gmres') {
      checkDenseLimit(`The Schur complement for '${method}'`, A.rows - split, "Use 'gmres'.");
    }
    const signs = signsIfSymmetric(A, split);
    using signed = signs && this.own(signs).times(A);
    using leading = blockOf(A, split, 0, 0);
    using Z = nonsingularInverse(leading, "The first block is singular. Check split, or use 'lu'.");
    const schur = this.own(new SchurOperator(signed ?? A, split, 0, Z));

    using formed = method === 'gmres' ? diagonalEstimate(schur, leading) : formDensely(schur);
    using H = hermitianPartOf(formed);
    const inverse = this.own(choleskyInverse(H, rankDeficient));
    const operator = method === 'gmres' ? schur : this.own(skewPartOf(formed));
    return { schur, signs, method, operator, inverse };
  }
}

function formDensely(schur: SchurOperator): SparseMatrix {
  const { field } = schur;
  using transposed = SparseMatrix.fromDense(imagesOf(schur, unitVectors(schur.space(field))), {
    field,
  });
  return transposed.transpose();
}

/** The Schur complement with A₁₁ replaced by its diagonal, which is sparse. */
function diagonalEstimate(schur: SchurOperator, leading: SparseMatrix): SparseMatrix {
  using reciprocal = diagonalPower(leading, -1);
  using product = tripleProduct(schur.toKept, reciprocal, schur.fromKept);
  return addMatrices(1, schur.kept, -1, product);
}
