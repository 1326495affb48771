// Seeded families of matrices with known determinants, and the judge of their factorizations.
import {
  type Complex,
  type Factorization,
  factorize,
  type FactorizeOptions,
  type SignedLog,
} from 'skewsolve';
import {
  banded,
  below,
  circulant,
  doubled,
  foster,
  type Known,
  matrixOf,
  penalized,
  periodic,
  type Polar,
  type Random,
  range,
  renumbered,
  rescaled,
  sheared,
  type Tap,
  wilkinson,
  wright,
} from './known-determinants.js';

/** Park and Miller (1988). The first draws of neighbouring seeds are alike, so they are dropped. */
export function seeded(seed: number): Random {
  let state = seed + 1;
  const next = (): number => (state = (state * 48271) % 2147483647) / 2147483647;
  range(3).forEach(next);
  return next;
}

const oneOf = <T>(choices: readonly T[], random: Random): T =>
  choices[below(choices.length, random)];

function stencil(random: Random, isComplex: boolean, symmetry?: 'hermitian' | 'symmetric'): Known {
  for (;;) {
    const height = oneOf([1, 1, 2, 3 + below(12, random)], random);
    const width = 8 + below(300 / height, random);
    const weight = (): number => 8 * (random() - 0.5) * random();
    const taps = range(2 + below(4, random)).map((): Tap => [
      below(7, random) - 3,
      below(3, random) - 1,
      weight(),
      isComplex ? weight() : 0,
    ]);
    const known = periodic(width, height, taps, symmetry);
    if (known) return known;
  }
}

/** Half are renumbered, and a quarter filled in as well. */
function disguised(A: Known, random: Random): Known {
  const draw = random();
  return draw < 0.5 ? A : renumbered(draw < 0.75 ? A : sheared(A, random), random);
}

function general(random: Random, isComplex = false): Known {
  return disguised(stencil(random, isComplex), random);
}

function indefinite(random: Random, isComplex = false): Known {
  const symmetry = isComplex && random() < 0.5 ? 'symmetric' : 'hermitian';
  const A =
    random() < 0.5
      ? stencil(random, isComplex, symmetry)
      : doubled(stencil(random, isComplex), symmetry);
  return disguised(A, random);
}

function skew(random: Random, isComplex = false): Known {
  return disguised(doubled(stencil(random, isComplex), 'skew'), random);
}

function band(random: Random): Known {
  const weights = range(2 + below(3, random)).map(
    () => oneOf([-1, 1], random) * (0.3 + 0.45 * random()),
  );
  return banded(20 + below(400, random), weights, below(weights.length + 1, random));
}

function growing(random: Random): Known {
  const n = 20 + below(100, random);
  const A = oneOf([wilkinson, foster, () => wright(4 * n, 0.05 + 0.3 * random())], random)(n);
  return random() < 0.7 ? A : doubled(A, oneOf(['hermitian', 'skew'] as const, random));
}

export const families = {
  'periodic stencils': general,
  'band matrices': band,
  'growth under partial pivoting': growing,
  'symmetric indefinite': indefinite,
  skew,
  complex: (random) => oneOf([general, indefinite, skew], random)(random, true),
  'scaled rows and columns': (random) => {
    const A = oneOf([general, indefinite, skew, band], random)(random, random() < 0.25);
    return rescaled(A, oneOf([1, 3, 10, 30], random), random);
  },
  penalties: (random) => {
    const A = oneOf([general, indefinite, band], random)(random, random() < 0.25);
    return penalized(A, 1 + below(40, random), random);
  },
} satisfies Record<string, (random: Random) => Known>;

/** Every well-conditioned circulant of this order with three whole weights from −4 to 4, none 0. */
export function* smallCirculants(order: number): Generator<Known> {
  const weights = [-4, -3, -2, -1, 1, 2, 3, 4];
  for (const k of range(8 ** 3)) {
    const known = circulant(
      order,
      [k >> 6, (k >> 3) & 7, k & 7].map((digit) => weights[digit]),
    );
    if (known) yield known;
  }
}

/** The defaults half of the time, and otherwise what a caller might ask for. */
export function someOptions(random: Random): FactorizeOptions {
  const others: FactorizeOptions[] = [
    { method: 'lu' },
    { pivotThreshold: 1e-8 },
    { pivotThreshold: 1 },
    { ordering: 'natural' },
    { ordering: 'nested-dissection' },
    { ordering: 'dense' },
  ];
  return random() < 0.5 ? {} : oneOf(others, random);
}

function distance({ sign, logAbs }: SignedLog, expected: Polar): number {
  const { re, im } = typeof sign === 'number' ? { re: sign, im: 0 } : (sign as Complex);
  const { angle } = expected;
  return Math.hypot(logAbs - expected.logAbs, re - Math.cos(angle), im - Math.sin(angle));
}

function errorOfApply({ order, entries }: Known, F: Factorization): number {
  const width = F.field === 'complex' ? 2 : 1;
  const random = seeded(order);
  const x = range(order * width).map(() => 2 * random() - 1);
  const b = new Float64Array(x.length);
  for (const [i, j, re, im] of entries) {
    b[width * i] += re * x[width * j] - (width === 2 ? im * x[2 * j + 1] : 0);
    if (width === 2) b[2 * i + 1] += re * x[2 * j + 1] + im * x[2 * j];
  }
  return F.apply(b).reduce((most, y, k) => Math.max(most, Math.abs(y - x[k])), 0);
}

export interface Finding {
  /** What is wrong, if anything. */
  fault: string | undefined;
  /** The relative error of the determinant, or of the Pfaffian if that is larger. */
  valueError: number;
  /** The largest error in an x from `apply`, whose entries are up to 1. */
  applyError: number;
  attempts: number;
}

export function judgeFactors(known: Known, F: Factorization): Finding {
  const { order, value, negative } = known;
  const times = known.symmetry === 'skew' ? 2 : 1;
  const { logDeterminant, pfaffian, inertia, rank, attempts } = F;
  const valueError = Math.max(
    distance(logDeterminant, { logAbs: times * value.logAbs, angle: times * value.angle }),
    pfaffian ? distance(pfaffian, value) : 0,
  );

  const applyError = known.isRescaled ? 0 : errorOfApply(known, F);
  const fault = [
    rank !== order && `rank ${rank} of ${order}`,
    !(valueError < 1e-8) && `value off by ${valueError}`,
    inertia &&
      negative !== undefined &&
      inertia.negative !== negative &&
      `${inertia.negative} negative, not ${negative}`,
    !(applyError < 1e-7) && `apply off by ${applyError}`,
    F.warning,
    logDeterminant.warning,
  ].find((text) => typeof text === 'string');
  return { fault, valueError, applyError, attempts };
}

export function judge(known: Known, options: FactorizeOptions = {}): Finding {
  using A = matrixOf(known);
  using F = factorize(A, options);
  return judgeFactors(known, F);
}

/** The member of a family that a seed gives, under the options that it gives. */
export function judgeMember(family: (random: Random) => Known, seed: number): Finding {
  const random = seeded(seed);
  return judge(family(random), someOptions(random));
}
