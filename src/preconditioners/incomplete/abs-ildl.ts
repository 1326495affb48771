import { definePreconditioner } from '../../core/define-preconditioner.js';
import type { Preconditioner } from '../../core/preconditioner.js';
import { ProductPreconditioner } from '../composition/product.js';
import { ildl, type IldlSettings } from './ildl.js';

export type AbsIldlSettings = Omit<IldlSettings, 'absolute'>;

declare module '../../core/preconditioner.js' {
  interface PreconditionerKinds {
    'abs-ildl': AbsIldlSettings;
  }
}

const { absolute: _absolute, ...options } = ildl.definition.options;

/** The absolute form of 'ildl', L·|D|·L* (Gill, Murray, Ponceleón and Saunders 1992). */
export const absIldl = definePreconditioner<AbsIldlSettings, Preconditioner>(
  {
    id: 'abs-ildl',
    summary: "incomplete L|D|L*, which is definite and so suits 'minres'",
    structures: ['hermitian'],
    options,
  },
  (A, settings) => {
    using M = ildl(A, { ...settings, absolute: true });
    const { rows: size, field, fixed, symmetric, definite, fill, warning } = M;
    const description = { size, field, fixed, symmetric, definite, fill, warning };
    return new ProductPreconditioner([M], { id: 'abs-ildl', ...description });
  },
);
