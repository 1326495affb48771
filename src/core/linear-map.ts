import { types } from 'node:util';
import { vectorKernels } from '../native/vectors.js';
import { SkewsolveError } from './errors.js';
import { outputVector, overlap, sizedVector, type VectorInput } from './input.js';
import { checkOptions } from './options.js';
import { Resource } from './resource.js';
import type { AnyFloat64Array } from './returned.js';
import { commonField, type Field, widthOf } from './scalar.js';
import type { Vector } from './vector-space.js';

export interface ApplyOptions {
  /** 'complex' marks a complex vector for a real map. */
  field?: Field;
}

export const fieldRule = {
  type: 'choice',
  choices: ['real', 'complex'],
  about: "'complex' marks interleaved complex values",
} as const;

/** Writes its result into `out`, which arrives zeroed, or returns it. It must leave `x` as it is. */
export type VectorFunction = (x: AnyFloat64Array, out: AnyFloat64Array) => unknown;

/** What operators and preconditioners have in common. */
export abstract class LinearMap extends Resource {
  /** Whether the adjoint can be applied. */
  readonly hasAdjoint: boolean = true;

  constructor(
    readonly rows: number,
    readonly cols: number,
    readonly field: Field,
  ) {
    super();
  }

  /**
   * @internal y = this·x, or this*·x, without checks. The vectors do not overlap. A real map also
   * takes complex vectors, which it knows by their doubled length.
   */
  abstract applyInto(x: Vector, y: Vector, adjoint: boolean): void;

  /** @internal The same for several vectors. */
  applyManyInto(x: readonly Vector[], y: readonly Vector[], adjoint: boolean): void {
    for (const [k, input] of x.entries()) this.applyInto(input, y[k], adjoint);
  }

  /** How many entries of this·x ('rows') or of x ('cols') this process holds. */
  protected localSize(side: 'rows' | 'cols'): number {
    return this[side];
  }

  /** The field of the vectors in a call to applyInto. */
  protected fieldOfCall(x: Vector, y: Vector): Field {
    const realLength = this.localSize('rows') + this.localSize('cols');
    return x.length + y.length > realLength ? 'complex' : this.field;
  }

  /** Applies a real function to complex vectors, one part at a time. */
  protected applyByParts(x: Vector, y: Vector, apply: (x: Vector, y: Vector) => void): void {
    this.workspace.lend(x.length / 2, (input) => {
      this.workspace.lend(y.length / 2, (output) => {
        for (const part of [0, 1] as const) {
          vectorKernels.copyPart(x, part, input, false);
          apply(input, output);
          vectorKernels.copyPart(y, part, output, true);
        }
      });
    });
  }

  /** The checked form behind the public products. */
  protected applyChecked(
    x: VectorInput,
    out: Float64Array | undefined,
    options: ApplyOptions | undefined,
    adjoint: boolean,
  ): Float64Array {
    this.assertLive();
    if (options !== undefined) checkOptions(options, 'product', { field: fieldRule });
    if (adjoint && !this.hasAdjoint) {
      throw new SkewsolveError('ERR_UNSUPPORTED', 'This object was given no adjoint.');
    }
    const width = widthOf(commonField(this.field, options?.field ?? 'real'));
    const input = sizedVector(x, 'x', this.localSize(adjoint ? 'rows' : 'cols') * width);
    const output = outputVector(out, this.localSize(adjoint ? 'cols' : 'rows') * width);
    this.applyInto(out && overlap(input, out) ? input.slice() : input, output, adjoint);
    return output;
  }
}

/** Runs a caller's function so that its result ends up in y. */
export function callVectorFunction(
  apply: VectorFunction,
  name: string,
  x: Vector,
  y: Vector,
): void {
  const returned = apply(x, y.fill(0));
  if (types.isPromise(returned)) {
    throw new SkewsolveError('ERR_INVALID_ARGUMENT', `${name} must not be asynchronous.`);
  }
  if (returned !== y && (Array.isArray(returned) || ArrayBuffer.isView(returned))) {
    y.set(sizedVector(returned, `The result of ${name}`, y.length));
  }
}
