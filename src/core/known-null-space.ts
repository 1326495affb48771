// The option `nullSpace`: null vectors that the caller knows, checked and made orthonormal.
import { SkewsolveError } from './errors.js';
import { checkedVector, toFloat64, type VectorInput, widened } from './input.js';
import type { LinearOperator } from './operator.js';
import { type Field, neg } from './scalar.js';
import type { Vector, VectorSpace } from './vector-space.js';

export type NullSpaceInput = 'constant' | readonly VectorInput[];

/** Orthonormal vectors, or what LinearOperator.removeConstants removes. */
export type NullVectors = 'constant' | readonly Vector[];

/** Null vectors of A, to remove from x, and of A*, to remove from b. */
export interface KnownNullSpace {
  right: NullVectors;
  left: NullVectors;
}

/** ‖A·v‖/(‖A‖·‖v‖) up to which a caller is believed. It allows for entries in single precision. */
const givenImage = 1e-6;
const roundedImage = 64 * Number.EPSILON;
/** A vector is taken to depend on those before it if no more than this share of it is new. */
const leastNovelty = 1e-10;

/** Removes from w its part in the span of the orthonormal V, and returns the norm of the rest. */
export function removeSpan(space: VectorSpace, V: readonly Vector[], w: Vector): number {
  if (V.length === 0) return space.norm(w);
  const pass = (): number => space.accumulateNorm(w, V, space.innerProducts(V, [w])[0].map(neg));
  pass();
  return pass();
}

/** Checks the option, and finds out on which sides of A each vector is a null vector. */
export function knownNullSpace(
  A: LinearOperator,
  field: Field,
  given: NullSpaceInput,
): KnownNullSpace {
  const test = new NullTest(A, field, givenImage);
  if (given === 'constant') {
    const ones = test.ones();
    return constantsOf(
      A,
      test,
      ones,
      test.sidesOf(ones, "nullSpace is 'constant', but a constant"),
    );
  }
  const known = { right: [], left: [] };
  for (const [k, input] of given.entries()) {
    const name = `nullSpace[${k}]`;
    const v = test.inField(toFloat64(input, name), name);
    if (test.space.norm(v) === 0) continue;
    const sides = test.sidesOf(v, name);
    for (const side of ['right', 'left'] as const)
      if (sides[side]) extend(test.space, known[side], v);
  }
  return known;
}

/** For a square A whose rows are known to add up to zero. */
export function evidentConstants(A: LinearOperator, field: Field): KnownNullSpace {
  if (isNormal(A) && A.removeConstants) return { right: 'constant', left: 'constant' };
  const test = new NullTest(A, field, roundedImage);
  const ones = test.ones();
  return constantsOf(A, test, ones, { right: true, left: isNormal(A) || test.isNull(ones, true) });
}

type Sides = Record<keyof KnownNullSpace, boolean>;

/** A and A* then have the same null vectors. */
const isNormal = (A: LinearOperator): boolean => A.has('hermitian') || A.has('skew-hermitian');

function constantsOf(
  A: LinearOperator,
  { space }: NullTest,
  ones: Vector,
  sides: Sides,
): KnownNullSpace {
  const whole: Vector[] = [];
  extend(space, whole, ones);
  const right = !sides.right ? [] : A.removeConstants ? 'constant' : whole;
  return { right, left: isNormal(A) ? right : sides.left ? whole : [] };
}

class NullTest {
  readonly space: VectorSpace;
  private readonly realLength: number;
  private readonly level: number;

  constructor(
    private readonly A: LinearOperator,
    field: Field,
    mostImage: number,
  ) {
    this.space = A.space(field, 'cols');
    this.realLength = A.space('real', 'cols').length;
    this.level = mostImage * this.imageOf(this.space.noise(this.space.allocate()), false);
  }

  ones(): Vector {
    return this.inField(new Float64Array(this.realLength).fill(1), 'nullSpace');
  }

  /** A real vector also serves a complex system. */
  inField(given: Vector, name: string): Vector {
    const { space, realLength } = this;
    const isWidened = space.length > realLength && given.length === realLength;
    checkedVector(given, name, isWidened ? realLength : space.length);
    return isWidened ? widened(given) : given;
  }

  isNull(v: Vector, adjoint: boolean): boolean {
    return this.space.size === 0 || this.imageOf(v, adjoint) <= this.level;
  }

  /** Without an adjoint to try, a null vector of A is trusted to be one of A*. */
  sidesOf(v: Vector, name: string): Sides {
    const { A } = this;
    const right = this.isNull(v, false);
    const left = A.rows === A.cols && (isNormal(A) || !A.hasAdjoint ? right : this.isNull(v, true));
    if (right || left) return { right, left };
    throw new SkewsolveError('ERR_INVALID_ARGUMENT', `${name} is not a null vector of A.`);
  }

  /** ‖A·v‖/‖v‖. */
  private imageOf(v: Vector, adjoint: boolean): number {
    const { A, space } = this;
    const range = A.space(space.field);
    return A.workspace.lend(range.length, (image) => {
      A.applyInto(v, image, adjoint);
      return range.norm(image) / space.norm(v);
    });
  }
}

function extend(space: VectorSpace, basis: Vector[], v: Vector): void {
  const w = space.combine(space.allocate(), 1 / space.norm(v), v);
  const rest = removeSpan(space, basis, w);
  if (rest > leastNovelty) basis.push(space.combine(w, 1 / rest, w));
}
