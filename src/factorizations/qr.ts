import type { SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import { requireEntries } from '../matrix/sparse-matrix.js';
import { analyze } from './analysis.js';
import { qrDefinition, type QrSettings } from './definitions.js';
import { Factorization } from './factorization.js';
import { QrRefinement } from './qr-refinement.js';

export interface QrOptions extends SolverOptions, QrSettings {}

/** A·P = Q·R by Householder reflectors, or the same for A* if A is wide. */
export class Qr extends QrRefinement {
  static {
    portable(this, 'Qr');
  }

  static readonly definition = qrDefinition;

  constructor(A: Operator, options: QrOptions = {}) {
    super(Qr.definition, A, options);
    this.setUp(() => {
      const matrix = requireEntries(this.A, "'qr'");
      using analysis = analyze(matrix, 'qr', options);
      this.use(this.own(new Factorization(matrix, analysis, options)));
    });
  }
}
