import type { RoundSteps } from '../../core/column-driver.js';
import type { Iterate } from '../../core/column.js';
import { Counters, countEvent } from '../../core/counters.js';
import type { Session } from '../../core/driver.js';
import { hasCode } from '../../core/errors.js';
import type { SolverOptions } from '../../core/method.js';
import type { LinearOperator } from '../../core/operator.js';
import type { ControlOptions } from '../../core/request.js';
import type { Run } from '../../core/run.js';
import { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { IncompleteFactorization } from '../../preconditioners/incomplete/factorization.js';
import { ilut } from '../../preconditioners/incomplete/ilut.js';
import { glsqrSteps } from './glsqr.js';
import type { AdjointResult, Pair } from './pair.js';
import { QmrDual, qmrDualSteps } from './qmr-dual.js';
import { SplitSolver } from './split-solver.js';

/** `qmr-dual`, and `glsqr` wherever that cannot start. */
export class AutomaticPair extends SplitSolver {
  protected readonly needsShadow = true;

  /** `id` is the name that errors give it. */
  constructor(A: LinearOperator, options: SolverOptions, id: string = QmrDual.definition.id) {
    super({ ...QmrDual.definition, id }, A, options);
  }

  /** @internal */
  override *pairSession(
    pair: Pair,
    onIteration: ControlOptions['onIteration'],
  ): Session<AdjointResult> {
    const switches = new Counters(this);
    const result = yield* switches.watch(super.pairSession(pair, onIteration));
    if (switches.events > 0)
      for (const part of [result, result.forward, result.adjoint]) part.method = 'glsqr';
    return result;
  }

  protected *pairSteps(run: Run, forward: Iterate, adjoint: Iterate): RoundSteps {
    if ((yield* qmrDualSteps(run, forward, adjoint)) === undefined) return undefined;
    countEvent(this);
    return yield* glsqrSteps(run, this.split, forward, adjoint);
  }
}

/** What `auto` preconditions with when it is given nothing: `ilut`, if that gives stable factors. */
export function automaticPreconditioner(A: LinearOperator): IncompleteFactorization | undefined {
  if (!(A instanceof SparseMatrix) || A.rows !== A.cols) return undefined;
  try {
    const M = ilut(A);
    if (M.warning === undefined) return M;
    M.dispose();
  } catch (error) {
    if (!hasCode(error, 'ERR_FACTORIZATION') && !hasCode(error, 'ERR_MEMORY_BUDGET')) throw error;
  }
  return undefined;
}
