import { driveColumns, type Round } from '../../core/column-driver.js';
import type { Column } from '../../core/column.js';
import type { Session } from '../../core/driver.js';
import { RowScales } from '../../core/judging/row-scales.js';
import type { MethodDefinition, SolverOptions } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import type { Request } from '../../core/request.js';
import type { SolveResult } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import type { Shadow } from '../../processes/two-sided.js';
import { qmrSteps } from '../general/qmr.js';

export interface ManyOptions extends SolverOptions {
  /**
   * The first left vectors, for complex data: the residuals or their conjugates. Default:
   * 'conjugate', as in the paper, unless A is Hermitian.
   */
  shadow?: Shadow;
}

/** A method of Kilmer, Miller and Rappaport. On a single column each of them is QMR. */
export abstract class ManySolver extends IterativeSolver {
  protected override readonly scalable = 'both';
  protected readonly shadow: Shadow;

  constructor(definition: MethodDefinition, A: Operator, options: ManyOptions) {
    super(definition, A, options);
    this.shadow = options.shadow ?? (this.A.has('hermitian') ? 'residual' : 'conjugate');
  }

  /** `previous` is the round before, in the same call. */
  protected abstract nextRound(open: readonly Column[], previous: Round | undefined): Round;

  /** @internal */
  override *sessionMany(requests: readonly Request[]): Session<SolveResult[]> {
    if (requests.length === 0) return [];
    // Projection would mix the rounding errors of the large rows into every column.
    if (requests[0].isBalanced && RowScales.of(this.A)?.isBad) {
      return yield* super.sessionMany(requests);
    }
    const { M, workspace } = this;
    let round: Round | undefined;
    const verdicts = yield* driveColumns(
      {
        A: this.bind(requests[0].field),
        M,
        workspace,
        rules: () => ({ adjoint: false, atLimit: 'best' }),
        nextRound: (open) => (round = this.nextRound(open, round)),
      },
      requests,
    );
    return verdicts.map((verdict) => this.resultOf(verdict));
  }

  protected steps(run: Run): Steps {
    return qmrSteps(run, this.shadow);
  }
}

/** The columns by falling relative residual. Those within 1e-8 of each other keep their order. */
export function worstFirst(columns: readonly Column[]): Column[] {
  const rank = (column: Column): number => Math.round(1e8 * Math.log(column.relativeNorm));
  return columns.toSorted((a, b) => rank(b) - rank(a));
}
