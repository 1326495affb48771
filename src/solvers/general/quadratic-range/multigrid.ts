import { countProducts } from '../../../core/counters.js';
import { invalidArgument, SkewsolveError } from '../../../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../../../core/method.js';
import type { Operator } from '../../../core/operator.js';
import { checkOptions, type OptionSchema } from '../../../core/options.js';
import { portable } from '../../../core/portable.js';
import type { Preconditioner } from '../../../core/preconditioner.js';
import type { Run, Steps } from '../../../core/run.js';
import { IterativeSolver } from '../../../core/solver.js';
import type { Vector } from '../../../core/vector-space.js';
import { factorize } from '../../../factorizations/factorize.js';
import { tripleProduct } from '../../../matrix/algebra.js';
import { BlockOperator } from '../../../matrix/block-operator.js';
import { toSparseMatrix } from '../../../matrix/operators.js';
import { requireEntries, SparseMatrix } from '../../../matrix/sparse-matrix.js';
import { blockKernels } from '../../../native/blocks.js';
import { innerSolver } from '../../../preconditioners/composition/inner-solver.js';
import { splitOf, type SplitOption, splitRule } from '../../blocks.js';
import { Gmres } from '../gmres.js';
import { Qfom } from './methods.js';

/** A coarser level. */
export interface QfomLevel {
  /** To the level above. Default: linear interpolation within each block, for a 1-D numbering. */
  prolongation?: SparseMatrix;
  /** Default: half the adjoint of the prolongation. */
  restriction?: SparseMatrix;
  /** Default: restriction·A·prolongation. */
  matrix?: SparseMatrix;
  /** Default: half the split above, rounded down. */
  split?: number;
}

export interface QfomMultigridOptions extends SolverOptions, SplitOption {
  /** From fine to coarse; the last is solved directly. Default: halve down to 16 unknowns. */
  levels?: readonly QfomLevel[];
  /** Steps of the smoother before each coarse correction. Default: 2. */
  smoothingSteps?: number;
  /** 'gmres' is for comparison: it does not smooth an indefinite problem. Default: 'qfom'. */
  smoother?: 'qfom' | 'gmres';
}

const levelSchema: OptionSchema<QfomLevel> = {
  prolongation: { type: 'operator', about: 'to the level above' },
  restriction: { type: 'operator', about: 'from the level above' },
  matrix: { type: 'operator', about: 'the coarse matrix' },
  split: splitRule,
};

const coarsestOrder = 16;

interface Level {
  A: SparseMatrix;
  smoother: Preconditioner;
  restriction: SparseMatrix;
  prolongation: SparseMatrix;
}

/** V-cycles with QFOM as the smoother (Frommer, Jacob, Kahl, Wyss and Zwaan 2019, section 5.1). */
export class QfomMultigrid extends IterativeSolver {
  static {
    portable(this, 'QfomMultigrid');
  }

  static readonly definition = {
    id: 'qfom-multigrid',
    summary: 'geometric multigrid smoothed by QFOM, for 2×2 blocks with a spectral gap',
    assumes: 'blocks',
    complex: true,
    needsEntries: true,
    preconditioner: 'none',
    options: {
      split: splitRule,
      levels: { type: 'object', about: 'the coarser levels (halve each block)' },
      smoothingSteps: { type: 'integer', min: 1, about: 'steps before each coarse correction (2)' },
      smoother: { type: 'choice', choices: ['qfom', 'gmres'], about: 'the smoother (qfom)' },
    },
  } as const satisfies MethodDefinition<QfomMultigridOptions>;

  private readonly levels: Level[] = [];
  private readonly coarsest: Preconditioner;

  constructor(K: Operator, options: QfomMultigridOptions = {}) {
    const joined = K instanceof BlockOperator ? toSparseMatrix(K) : undefined;
    super(QfomMultigrid.definition, joined ?? K, options);
    if (joined) this.own(joined);
    this.coarsest = this.setUp(() => {
      const { levels: given } = options;
      const isList: boolean = Array.isArray(given);
      if (given && !isList) throw invalidArgument('levels', given, 'an array');
      let A = requireEntries(this.A, this.method);
      let split = splitOf(K instanceof BlockOperator ? K : A, options.split, this.method);
      const halvable = (): boolean => A.rows > coarsestOrder && Math.min(split, A.rows - split) > 1;
      for (let k = 0; given ? k < given.length : halvable(); k++) {
        const level = given ? given[k] : {};
        checkOptions(level, `levels[${k}]`, levelSchema);
        A = this.addLevel(A, split, level, options);
        split = level.split ?? Math.floor(split / 2);
      }
      return this.own(factorize(A));
    });
  }

  protected *steps(run: Run): Steps {
    const { A, space, b, x, r } = run;
    const correction = run.vector();
    const work = this.levels.map(({ restriction }) => ({
      fine: run.vector(restriction.space(space.field, 'cols')),
      coarse: run.vectors(2, restriction.space(space.field)),
    }));
    const cycle = (depth: number, rhs: Vector, e: Vector): void => {
      if (depth === this.levels.length) {
        this.coarsest.applyInto(rhs, e, false);
        return;
      }
      const { A: matrix, smoother, restriction, prolongation } = this.levels[depth];
      const { fine, coarse } = work[depth];
      const here = matrix.space(space.field);
      smoother.applyInto(rhs, e, false);
      countProducts(matrix);
      matrix.applyInto(e, fine, false);
      restriction.applyInto(here.combine(fine, 1, rhs, -1, fine), coarse[0], false);
      cycle(depth + 1, coarse[0], coarse[1]);
      prolongation.applyInto(coarse[1], fine, false);
      here.combine(e, 1, e, 1, fine);
    };

    let [lowest, sinceLowest] = [run.residualNorm, 0];
    while (sinceLowest < 10) {
      cycle(0, r, correction);
      const norm = A.residual(r, space.combine(x, 1, x, 1, correction), b);
      [lowest, sinceLowest] = norm < lowest ? [norm, 0] : [lowest, sinceLowest + 1];
      yield norm;
    }
    return undefined;
  }

  /** Puts A into the hierarchy, and returns the matrix of the level below it. */
  private addLevel(
    A: SparseMatrix,
    split: number,
    level: QfomLevel,
    { smoothingSteps = 2, smoother = 'qfom' }: QfomMultigridOptions,
  ): SparseMatrix {
    const part = (
      name: Exclude<keyof QfomLevel, 'split'>,
      make: () => SparseMatrix,
      rows: number,
      cols?: number,
    ): SparseMatrix => {
      if (!level[name]) return this.own(make());
      const X = requireEntries(level[name], `A level's ${name}`);
      X.assertLive();
      const [fits, shape] = [
        X.rows === rows && X.cols === (cols ?? X.cols),
        `${rows}×${cols ?? X.cols}`,
      ];
      if (fits && (X.field === 'real' || this.A.field === 'complex')) return this.hold(X);
      const found = `levels[${this.levels.length}].${name} is ${X.field} and ${X.rows}×${X.cols}`;
      throw new SkewsolveError(
        'ERR_SIZE_MISMATCH',
        `${found}; expected ${this.A.field} and ${shape}.`,
      );
    };
    const interpolation = (): SparseMatrix =>
      SparseMatrix.adopt(blockKernels.blockInterpolation(split, A.rows - split));
    const prolongation = part('prolongation', interpolation, A.rows);
    const order = prolongation.cols;
    const restriction = part('restriction', () => halfAdjoint(prolongation), order, A.rows);
    const coarse = part('matrix', () => tripleProduct(restriction, A, prolongation), order, order);

    const restart = smoothingSteps;
    using method =
      smoother === 'qfom' ? new Qfom(A, { split, restart }) : new Gmres(A, { restart });
    const smoothing = this.own(innerSolver(method, { tolerance: 0, maxIterations: restart }));
    this.levels.push({ A, smoother: smoothing, restriction, prolongation });
    return coarse;
  }
}

function halfAdjoint(P: SparseMatrix): SparseMatrix {
  using adjoint = P.adjoint();
  return adjoint.times(0.5);
}
