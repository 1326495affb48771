// The types of what the library hands back, where only the running program knows the exact one.
// Each is as loose as it must be for ordinary code to pass under `strict`, and no looser.
/* eslint-disable @typescript-eslint/no-explicit-any, @typescript-eslint/ban-ts-comment */
// As interfaces, the arrays do not set off a user's lint rules against `any`.
/* eslint-disable @typescript-eslint/no-empty-object-type */

/** Before TypeScript 5.7 a typed array has no parameter for its buffer, and needs none. */
type UnlessOldCompiler<Plain, WithBuffer> = ArrayBufferLike extends ReturnType<
  Float64Array['slice']
>['buffer']
  ? Plain
  : WithBuffer;

/**
 * A Float64Array that goes wherever one is expected, be its buffer declared an ArrayBuffer or not.
 * The buffer is an ArrayBuffer unless the caller supplied the array.
 * @ts-ignore for those older compilers */
export interface AnyFloat64Array extends UnlessOldCompiler<Float64Array, Float64Array<any>> {}

/**
 * The same for an Int32Array.
 * @ts-ignore for those older compilers */
export interface AnyInt32Array extends UnlessOldCompiler<Int32Array, Int32Array<any>> {}

/** A number for a real problem and a Complex for a complex one. A matrix's type does not say which. */
export type FieldScalar = any;
