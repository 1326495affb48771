import { hasCode } from '../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import { breakdown, indefinite } from '../core/result.js';
import { requireEntries } from '../matrix/sparse-matrix.js';
import type { DirectMethod } from '../native/direct.js';
import { type Analysis, analyze } from './analysis.js';
import type { SkewLdlSettings } from './definitions.js';
import { Factorization } from './factorization.js';
import { Refinement } from './refinement.js';

/** Factors A at set-up. A matrix that cannot be factored gives each solve a status that says why. */
export abstract class DirectSolver extends Refinement {
  /** `prepared` is an analysis of A for this method, which stays the caller's. */
  constructor(
    definition: MethodDefinition & { id: DirectMethod },
    A: Operator,
    options: SolverOptions & SkewLdlSettings,
    prepared?: Analysis,
  ) {
    super(definition, A, options);
    this.setUp(() => {
      const matrix = requireEntries(this.A, `'${definition.id}'`);
      using fresh = prepared ? undefined : analyze(matrix, definition.id, options);
      const analysis = (prepared ?? fresh) as Analysis;
      try {
        this.use(this.own(new Factorization(matrix, analysis, options)));
      } catch (error) {
        if (!hasCode(error, 'ERR_FACTORIZATION')) throw error;
        this.refusal = (definition.id === 'cholesky' ? indefinite : breakdown)(error.message);
      }
    });
  }
}
