import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import { indefinite } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import {
  buildHss,
  type HssPreconditioner,
  hssSchema,
  type HssSettings,
  notSemidefinite,
} from '../../preconditioners/splitting/hss.js';
import { adjointOnDemand } from './dissipative-solver.js';
import { SplittingSolver } from './splitting-solver.js';

export interface HssOptions extends SolverOptions, HssSettings {}

const defaultInnerTolerance = 1e-2;

/**
 * The Hermitian/skew-Hermitian splitting iteration (Bai, Golub and Ng 2003; Šípek and Zítko 2004),
 * in a correction form that tolerates loose half steps. A step is one sweep of both.
 */
export class Hss extends SplittingSolver<HssPreconditioner> {
  static {
    portable(this, 'Hss');
  }

  static readonly definition = {
    id: 'hss',
    summary: 'alternating shifted solves with the Hermitian and the skew part',
    assumes: 'definite-symmetric-part',
    complex: true,
    needsAdjoint: true,
    preconditioner: 'none',
    options: hssSchema(defaultInnerTolerance),
  } as const satisfies MethodDefinition<HssOptions>;

  protected override readonly isNested: boolean;

  constructor(A: Operator, options: HssOptions = {}) {
    super(adjointOnDemand(Hss.definition), A, options);
    const { innerTolerance = defaultInnerTolerance } = options;
    this.isNested = innerTolerance > 0;
    this.prepare('indefinite', () =>
      this.own(buildHss(this.builder, this.A, { ...options, innerTolerance })),
    );
  }

  /** α; undefined if A does not suit the method. */
  get shift(): number | undefined {
    return this.prepared?.shift;
  }

  protected *stepsWith(splitting: HssPreconditioner, run: Run): Steps {
    const { A, space, x, r } = run;
    const change = run.vector();
    for (let norm = run.residualNorm; ;) {
      for (const half of [0, 1] as const) {
        if (!splitting.halfStep(half, r, change)) return indefinite(notSemidefinite);
        space.combine(x, 1, x, 1, change);
        norm = A.residual(r, change, r);
      }
      yield norm;
    }
  }

  protected override describeSetUp(): { fill?: number } {
    return { fill: this.prepared?.fill };
  }
}
