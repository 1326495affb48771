import { abs, add, conj, div, mul, type Scalar, sub } from '../core/scalar.js';

/** The unitary matrix [c s; −conj(s) c], with c real. */
export interface Rotation {
  readonly c: number;
  readonly s: Scalar;
}

export const noRotation: Rotation = { c: 1, s: 0 };

/** The rotation that takes (a, b) to (r, 0). For (0, 0) it is the swap, and r is 0. */
export function rotationOf(a: Scalar, b: Scalar): Rotation & { r: Scalar } {
  const size = abs(a);
  const length = Math.hypot(size, abs(b));
  if (length === 0) return { c: 0, s: 1, r: 0 };
  const phase = size === 0 ? 1 : div(a, size);
  return { c: size / length, s: mul(phase, div(conj(b), length)), r: mul(phase, length) };
}

export function rotate({ c, s }: Rotation, a: Scalar, b: Scalar): [Scalar, Scalar] {
  return [add(mul(c, a), mul(s, b)), sub(mul(c, b), mul(conj(s), a))];
}
