import { fieldRule, type VectorFunction } from '../../core/linear-map.js';
import { sizeRule } from '../../core/operator.js';
import { checkOption, checkOptions } from '../../core/options.js';
import { CallbackPreconditioner, type Preconditioner } from '../../core/preconditioner.js';
import type { Field } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { type TraitOptions, traitSchema } from './parts.js';

export interface CustomOptions extends TraitOptions {
  size: number;
  /** Default: 'real'. A real function is given the two parts of a complex vector in turn. */
  field?: Field;
  applyAdjoint?: VectorFunction;
}

class FunctionPreconditioner extends CallbackPreconditioner {
  override applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    const apply = (input: Vector, output: Vector): void => {
      super.applyInto(input, output, adjoint);
    };
    if (this.fieldOfCall(r, z) === this.field) apply(r, z);
    else this.applyByParts(r, z, apply);
  }
}

/** A function as a preconditioner that can be composed. Traits left out are taken on trust. */
export function customPreconditioner(
  apply: VectorFunction,
  options: CustomOptions,
): Preconditioner {
  checkOption('apply', apply, { type: 'function' });
  checkOptions(options, 'customPreconditioner', traitSchema, {
    size: { ...sizeRule, about: 'the order of the matrix' },
    field: fieldRule,
    applyAdjoint: { type: 'function', about: 'the adjoint' },
  });
  const { size, field = 'real', ...rest } = options;
  checkOption('size', size, sizeRule);
  return new FunctionPreconditioner({ apply, ...rest }, size, field);
}
