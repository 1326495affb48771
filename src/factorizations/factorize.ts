import { type BuildOptions, withinLimits } from '../core/define-preconditioner.js';
import { refuseFixed } from '../core/fixed.js';
import { checkOperatorFits } from '../core/method.js';
import { checkOption, type OptionSchema } from '../core/options.js';
import { requireEntries, type SparseMatrix } from '../matrix/sparse-matrix.js';
import { analyze, directMethodFor } from './analysis.js';
import {
  type CholeskySettings,
  directDefinitions,
  type PivotingSettings,
  type SkewLdlSettings,
} from './definitions.js';
import { Factorization } from './factorization.js';

export type FactorizeOptions = BuildOptions &
  (
    | ({ method?: 'auto' | 'skew-ldl' } & SkewLdlSettings)
    | ({ method: 'lu' | 'ldl' } & PivotingSettings)
    // So that any DirectMethod goes with any ordering. 'qr' refuses those that it lacks.
    | ({ method: 'cholesky' | 'qr' } & CholeskySettings)
  );

const choices = ['auto', ...Object.keys(directDefinitions)];

/**
 * Factors A completely. A singular matrix gives a factorization of lower `rank`. By default a
 * rectangular matrix gets 'qr', a skew one 'skew-ldl', a symmetric or Hermitian one 'ldl', and any
 * other 'lu'.
 */
export function factorize(A: SparseMatrix, options: FactorizeOptions = {}): Factorization {
  requireEntries(A, 'factorize').assertLive();
  checkOption('options', options, { type: 'object' });
  const { method: asked = 'auto', ...rest } = options;
  checkOption('method', asked, { type: 'choice', choices });
  const method = asked === 'auto' ? directMethodFor(A) : asked;
  refuseFixed(options, `createSolver(A, { method: '${method}', fixed }) keeps the factors.`);
  const definition = directDefinitions[method];
  checkOperatorFits(definition, A);
  // 'qr' has fewer options, and its schema refuses the others.
  const schema = definition.options as OptionSchema<CholeskySettings>;
  return withinLimits(`'${method}'`, rest, schema, (settings: CholeskySettings) => {
    using analysis = analyze(A, method, settings);
    return new Factorization(A, analysis, { ...settings, isMethodChosen: asked === 'auto' });
  });
}
