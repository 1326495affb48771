// The complete factorizations: what each needs of A, and the options that they take.
import type { MethodDefinition, SolverOptions } from '../core/method.js';
import type { OptionSchema } from '../core/options.js';
import type { DirectMethod, FactorOrdering, FactorPrecision } from '../native/direct.js';

export interface CholeskySettings {
  /**
   * 'auto', the default, takes whichever of 'amd' and 'nested-dissection' predicts less work, and
   * 'dense' for a skew matrix that is at least half full.
   */
  ordering?: FactorOrdering | 'auto';
  /**
   * That of the stored factors; 'double' by default. 'single' halves their memory and the time of
   * the arithmetic, and each solve refines its way to the same accuracy. 'auto' takes 'single' where
   * that pays for a few solves. Both give way to 'double' if A is singular or too badly conditioned.
   */
  precision?: FactorPrecision | 'auto';
}

export interface PivotingSettings extends CholeskySettings {
  /**
   * A pivot must be at least this share of the largest entry in its column. A higher value is more
   * stable and can cost fill. Default: 0.01, 0.001 for 'skew-ldl', and 1 if dense.
   */
  pivotThreshold?: number;
}

export interface SkewLdlSettings extends PivotingSettings {
  /**
   * 'threshold' is the default. 'rook' and 'partial' are Bunch's rules, applied without scaling;
   * 'partial' makes the factorization dense.
   */
  pivoting?: 'threshold' | 'rook' | 'partial';
}

export interface QrSettings {
  /** The order of the columns. 'auto', the default, is 'amd', which also cuts up dense rows. */
  ordering?: 'auto' | 'amd' | 'natural';
}

const choleskySchema: OptionSchema<CholeskySettings> = {
  ordering: {
    type: 'choice',
    choices: ['auto', 'amd', 'nested-dissection', 'natural', 'dense'],
    about: 'the order of elimination (auto)',
  },
  precision: {
    type: 'choice',
    choices: ['double', 'single', 'auto'],
    about: 'that of the stored factors; the accuracy of x is the same (double)',
  },
};

const pivotingSchema = (usual: number): OptionSchema<PivotingSettings> => ({
  ...choleskySchema,
  pivotThreshold: {
    type: 'number',
    above: 0,
    max: 1,
    about: `least share of its column's largest entry that a pivot must be (${usual})`,
  },
});

export const defaultThreshold = (method: DirectMethod): number =>
  method === 'skew-ldl' ? 1e-3 : 1e-2;

type Definition<Settings> = MethodDefinition<SolverOptions & Settings>;

const direct = { complex: true, needsEntries: true, preconditioner: 'none' } as const;

export const luDefinition = {
  ...direct,
  id: 'lu',
  summary: 'Sparse LU factorization with threshold pivoting, for any square matrix',
  options: pivotingSchema(defaultThreshold('lu')),
} as const satisfies Definition<PivotingSettings>;

export const choleskyDefinition = {
  ...direct,
  id: 'cholesky',
  summary: 'Sparse Cholesky factorization, for positive definite matrices',
  structures: ['hermitian'],
  assumes: 'definite',
  options: choleskySchema,
} as const satisfies Definition<CholeskySettings>;

export const ldlDefinition = {
  ...direct,
  id: 'ldl',
  summary: 'Sparse LDLᵀ factorization with 1×1 and 2×2 pivots, for symmetric indefinite matrices',
  structures: ['symmetric', 'hermitian'],
  options: pivotingSchema(defaultThreshold('ldl')),
} as const satisfies Definition<PivotingSettings>;

export const skewLdlDefinition = {
  ...direct,
  id: 'skew-ldl',
  summary: 'Sparse or dense LDLᵀ factorization with 2×2 pivots, for skew-symmetric matrices',
  structures: ['skew'],
  options: {
    ...pivotingSchema(defaultThreshold('skew-ldl')),
    pivoting: {
      type: 'choice',
      choices: ['threshold', 'rook', 'partial'],
      about: 'how 2×2 pivots are chosen (threshold)',
    },
  },
} as const satisfies Definition<SkewLdlSettings>;

export const qrDefinition = {
  ...direct,
  id: 'qr',
  summary: 'Sparse QR factorization: the shortest least-squares solution, for any shape and rank',
  rectangular: true,
  options: {
    ordering: {
      type: 'choice',
      choices: ['auto', 'amd', 'natural'],
      about: 'the order of the columns (auto)',
    },
  },
} as const satisfies Definition<QrSettings>;

export const directDefinitions = {
  lu: luDefinition,
  cholesky: choleskyDefinition,
  ldl: ldlDefinition,
  'skew-ldl': skewLdlDefinition,
  qr: qrDefinition,
} as const;
