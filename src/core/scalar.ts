// Arithmetic on real or complex scalars. Real operands give a plain number and allocate nothing, so
// one method serves both fields.

export type Field = 'real' | 'complex';

export interface Complex {
  readonly re: number;
  readonly im: number;
}

export type Scalar = number | Complex;

/** How many numbers one scalar takes in a vector. */
export const widthOf = (field: Field): 1 | 2 => (field === 'complex' ? 2 : 1);

/** The field that holds all of these. */
export const commonField = (...fields: Field[]): Field =>
  fields.includes('complex') ? 'complex' : 'real';

export const complex = (real: number, imaginary: number): Complex => ({ re: real, im: imaginary });
export const re = (a: Scalar): number => (typeof a === 'number' ? a : a.re);
export const im = (a: Scalar): number => (typeof a === 'number' ? 0 : a.im);
export const fieldOf = (a: Scalar): Field => (im(a) === 0 ? 'real' : 'complex');

export const neg = (a: Scalar): Scalar => (typeof a === 'number' ? -a : complex(-a.re, -a.im));
export const conj = (a: Scalar): Scalar => (typeof a === 'number' ? a : complex(a.re, -a.im));
export const abs = (a: Scalar): number =>
  typeof a === 'number' ? Math.abs(a) : Math.hypot(a.re, a.im);

export const isZero = (a: Scalar): boolean => re(a) === 0 && im(a) === 0;
export const isFiniteScalar = (a: Scalar): boolean =>
  Number.isFinite(re(a)) && Number.isFinite(im(a));

export function add(a: Scalar, b: Scalar): Scalar {
  if (typeof a === 'number' && typeof b === 'number') return a + b;
  return complex(re(a) + re(b), im(a) + im(b));
}

export function sub(a: Scalar, b: Scalar): Scalar {
  if (typeof a === 'number' && typeof b === 'number') return a - b;
  return complex(re(a) - re(b), im(a) - im(b));
}

export function mul(a: Scalar, b: Scalar): Scalar {
  if (typeof a === 'number' && typeof b === 'number') return a * b;
  return complex(re(a) * re(b) - im(a) * im(b), re(a) * im(b) + im(a) * re(b));
}

export function div(a: Scalar, b: Scalar): Scalar {
  if (typeof b === 'number') return typeof a === 'number' ? a / b : complex(a.re / b, a.im / b);
  // Dividing by |b| twice never squares it.
  const size = abs(b);
  return div(mul(a, complex(b.re / size, -b.im / size)), size);
}

/** Scalar number `index` of a small interleaved array. */
export function readScalar(array: ArrayLike<number>, index: number, field: Field): Scalar {
  return field === 'real' ? array[index] : complex(array[2 * index], array[2 * index + 1]);
}

export function writeScalar(array: Float64Array, index: number, field: Field, a: Scalar): void {
  if (field === 'real') {
    array[index] = re(a);
  } else {
    array[2 * index] = re(a);
    array[2 * index + 1] = im(a);
  }
}

/** The power of two nearest to 1/size, by which a vector of that size scales exactly. */
export function unitScale(size: number): number {
  return 2 ** Math.max(-1022, Math.min(1023, -Math.round(Math.log2(size))));
}
