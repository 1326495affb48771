import type { Handle } from '../native/addon.js';
import { matrixKernels } from '../native/matrix.js';
import { runtime } from '../native/runtime.js';
import type { VectorInput } from './input.js';
import {
  type ApplyOptions,
  callVectorFunction,
  LinearMap,
  type VectorFunction,
} from './linear-map.js';
import { portable } from './portable.js';
import type { AnyFloat64Array } from './returned.js';
import type { Field } from './scalar.js';
import type { Vector } from './vector-space.js';

/** What a preconditioner declares of itself, so that a method can refuse one that is unfit. */
export interface PreconditionerTraits {
  /** It is one linear map. An inner iteration is not. */
  fixed: boolean;
  /** It equals its adjoint. */
  symmetric: boolean;
  /** r*M⁻¹r > 0 for every r ≠ 0. */
  definite: boolean;
}

export interface PreconditionerDescription extends PreconditionerTraits {
  id: string;
  size: number;
  /** @internal The length of what it is applied to, if it is the inverse of a rectangular matrix. */
  inputSize?: number;
  field: Field;
  fill?: number | undefined;
  /** Why it may fail, such as an unstable factor. A solve that does not converge repeats it. */
  warning?: string | undefined;
}

/** A caller's own preconditioner. Traits that it leaves out are taken on trust. */
export interface CustomPreconditioner extends Partial<PreconditionerTraits> {
  apply(r: AnyFloat64Array, out: AnyFloat64Array): unknown;
  applyAdjoint?(r: AnyFloat64Array, out: AnyFloat64Array): unknown;
}

/** The settings of each preconditioner, by id. Each preconditioner's file adds its own entry. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface PreconditionerKinds {}

export type PreconditionerId = keyof PreconditionerKinds;

export type PreconditionerInput =
  | 'none'
  | PreconditionerId
  | { [Id in PreconditionerId]: { kind: Id } & PreconditionerKinds[Id] }[PreconditionerId]
  | Preconditioner
  | { asPreconditioner(): Preconditioner }
  | CustomPreconditioner
  | VectorFunction;

/** An approximate inverse M⁻¹. */
export abstract class Preconditioner extends LinearMap implements PreconditionerTraits {
  readonly id: string;
  readonly fixed: boolean;
  readonly symmetric: boolean;
  readonly definite: boolean;
  /** The nonzeros of its factors, if it has any. */
  readonly fill: number | undefined;
  readonly warning: string | undefined;

  constructor(description: PreconditionerDescription) {
    super(description.size, description.inputSize ?? description.size, description.field);
    this.id = description.id;
    this.fixed = description.fixed;
    this.symmetric = description.symmetric;
    this.definite = description.definite;
    this.fill = description.fill;
    this.warning = description.warning;
  }

  /** M⁻¹·r. */
  apply(r: VectorInput, out?: Float64Array, options?: ApplyOptions): AnyFloat64Array {
    return this.applyChecked(r, out, options, false);
  }

  /** M⁻*·r. */
  applyAdjoint(r: VectorInput, out?: Float64Array, options?: ApplyOptions): AnyFloat64Array {
    return this.applyChecked(r, out, options, true);
  }

  /** @internal */
  override get typeName(): string {
    return 'Preconditioner';
  }

  /** @internal */
  protected override summary(): object {
    const { id, rows, field, fill } = this;
    return { id, rows, field, fill };
  }
}

/** A preconditioner that is one native LinearMap. */
export class NativePreconditioner extends Preconditioner {
  static {
    portable(this, 'NativePreconditioner');
  }

  /** @internal */
  readonly handle: Handle;
  /** The native memory that it holds. */
  readonly bytes: number;

  constructor(handle: Handle, description: PreconditionerDescription) {
    super(description);
    this.handle = this.ownHandle(handle);
    this.bytes = runtime.bytesOf(handle);
  }

  /** @internal */
  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    matrixKernels.apply(this.handle, adjoint, r, z);
  }

  /** @internal */
  override applyManyInto(r: readonly Vector[], z: readonly Vector[], adjoint: boolean): void {
    matrixKernels.applyMany(this.handle, adjoint, r, z);
  }
}

/** A caller's function or object. It receives the solve's vectors as they are, real or complex. */
export class CallbackPreconditioner extends Preconditioner {
  override readonly hasAdjoint: boolean;
  private readonly plain: VectorFunction;
  private readonly adjoint: VectorFunction;

  constructor(given: CustomPreconditioner | VectorFunction, size: number, field: Field) {
    const custom = typeof given === 'function' ? { apply: given } : given;
    const { fixed = true, symmetric = true, definite = true }: CustomPreconditioner = custom;
    super({ id: 'custom', size, field, fixed, symmetric, definite });
    const adjoint = 'applyAdjoint' in custom ? custom.applyAdjoint?.bind(custom) : undefined;
    this.plain = custom.apply.bind(custom);
    this.adjoint = adjoint ?? this.plain;
    this.hasAdjoint = adjoint !== undefined || symmetric;
  }

  applyInto(r: Vector, z: Vector, adjoint: boolean): void {
    callVectorFunction(adjoint ? this.adjoint : this.plain, 'the preconditioner', r, z);
  }
}
