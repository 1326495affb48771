import { definePreconditioner } from '../../core/define-preconditioner.js';
import { invalidArgument, SkewsolveError } from '../../core/errors.js';
import { checkedVector } from '../../core/input.js';
import { checkOperatorFits } from '../../core/method.js';
import type { LinearOperator } from '../../core/operator.js';
import { checkOption } from '../../core/options.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import { LowRankSum } from '../../matrix/low-rank-sum.js';
import {
  type ExtremeEigenpairs,
  filteredEigenpairs,
  filterSchema,
  type FilterSettings,
} from '../../spectral/filtered-lanczos.js';
import { ProductPreconditioner } from '../composition/product.js';

type KnownPairs = Pick<ExtremeEigenpairs, 'values' | 'vectors' | 'opposite'>;

export interface SpectralSettings extends FilterSettings {
  /** The smallest eigenpairs of A, as `filteredLanczos` returns them. Default: computed. */
  eigenpairs?: KnownPairs;
  /** Precondition A + shift·I, which has the same eigenvectors. Default: 0. */
  shift?: number;
}

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'spectral-preconditioner': SpectralSettings;
  }
}

const id = 'spectral-preconditioner';

export function checkHermitian(user: string, A: LinearOperator): void {
  const needs = { structures: ['hermitian'], complex: true, preconditioner: 'none' } as const;
  checkOperatorFits({ id: user, summary: '', options: {}, ...needs }, A);
}

function readPairs(A: LinearOperator, { values, vectors, opposite }: KnownPairs): KnownPairs {
  checkOption('eigenpairs.opposite', opposite, { type: 'number' });
  if (!Array.isArray(vectors)) throw invalidArgument('eigenpairs.vectors', vectors, 'an array');
  const { length } = A.space(A.field);
  return {
    values: [...checkedVector(values, 'eigenpairs.values', vectors.length)],
    vectors: Array.from(vectors, (v, k) =>
      checkedVector(v, `eigenpairs.vectors[${k}]`, length).slice(),
    ),
    opposite,
  };
}

/** M⁻¹ = I + V·(λmax·Λ⁻¹ − I)·V*, which lifts the smallest eigenvalues Λ of a definite A to λmax. */
export const spectralPreconditioner = definePreconditioner<SpectralSettings, Preconditioner>(
  {
    id,
    summary: 'lifts the few smallest eigenvalues of a positive definite A; for cg',
    options: {
      ...filterSchema,
      eigenpairs: { type: 'object', about: 'a result of filteredLanczos (computed)' },
      shift: { type: 'number', about: 'precondition A + shift·I (0)' },
    },
  },
  (A, { eigenpairs, shift = 0, ...filter }) => {
    checkHermitian(id, A);
    const pairs = eigenpairs ? readPairs(A, eigenpairs) : filteredEigenpairs(A, filter);
    const [values, top] = [pairs.values.map((value) => value + shift), pairs.opposite + shift];
    if (!values.every((value) => top > 0 && value > Number.EPSILON * top)) {
      const message = `'${id}' needs a positive definite matrix. Use 'minres' without it.`;
      throw new SkewsolveError('ERR_FACTORIZATION', message);
    }
    const C = values.map((value, j) => values.map((_, i) => (i === j ? top / value - 1 : 0)));
    using lift = new LowRankSum(A.space(A.field), undefined, {
      U: pairs.vectors,
      C,
      V: pairs.vectors,
    });
    const traits = { fixed: true, symmetric: true, definite: true };
    return new ProductPreconditioner([lift], { id, size: A.rows, field: A.field, ...traits });
  },
);
