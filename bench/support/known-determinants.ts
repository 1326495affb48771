// Well-conditioned matrices whose determinant, Pfaffian and inertia have a closed form, and changes
// to them whose effect on those is known. Nothing here eliminates.
import { SparseMatrix } from 'skewsolve';

export type Entry = [row: number, column: number, re: number, im: number];

/** exp(logAbs + i·angle). */
export interface Polar {
  logAbs: number;
  angle: number;
}

export interface Known {
  order: number;
  /** Duplicates add up. */
  entries: Entry[];
  symmetry: 'none' | 'hermitian' | 'symmetric' | 'skew';
  /** The Pfaffian if the matrix is skew, and otherwise the determinant. */
  value: Polar;
  /** The negative eigenvalues of a Hermitian matrix. */
  negative?: number;
  /** It is well conditioned only in other units, so the plain error of an x would say nothing. */
  isRescaled?: boolean;
}

/** Numbers in (0, 1). */
export type Random = () => number;

export const range = (n: number): number[] => Array.from({ length: n }, (_, i) => i);
export const below = (n: number, random: Random): number => Math.floor(n * random());
export const sum = (terms: number[]): number => terms.reduce((total, term) => total + term, 0);

const real = (value: number): Polar => ({
  logAbs: Math.log(Math.abs(value)),
  angle: value < 0 ? Math.PI : 0,
});
const product = (factors: Polar[]): Polar => ({
  logAbs: sum(factors.map(({ logAbs }) => logAbs)),
  angle: factors.reduce((total, { angle }) => (total + angle) % (2 * Math.PI), 0),
});
const power = ({ logAbs, angle }: Polar, k: number): Polar => ({
  logAbs: k * logAbs,
  angle: k * angle,
});

function mirrored([i, j, re, im]: Entry, symmetry: Known['symmetry']): Entry {
  return [j, i, symmetry === 'skew' ? -re : re, symmetry === 'symmetric' ? im : -im];
}

/** Builds from one triangle where there is a symmetry, so that rounding cannot break it. */
export function matrixOf({ order, entries, symmetry }: Omit<Known, 'value'>): SparseMatrix {
  const isComplex = entries.some((entry) => entry[3] !== 0);
  const kept = entries.filter(
    ([i, j]) => symmetry === 'none' || j < i || (j === i && symmetry !== 'skew'),
  );
  return SparseMatrix.fromTriplets({
    rows: order,
    cols: order,
    field: isComplex ? 'complex' : 'real',
    structure: symmetry === 'none' ? undefined : symmetry,
    rowIndices: kept.map(([i]) => i),
    columnIndices: kept.map(([, j]) => j),
    values: kept.flatMap(([i, j, re, im]) =>
      isComplex ? [re, i === j && symmetry === 'hermitian' ? 0 : im] : [re],
    ),
  });
}

/** A weight, and how far it reaches in each direction. */
export type Tap = [across: number, down: number, re: number, im: number];

/**
 * A stencil on a periodic grid, which is a circulant if the height is 1. Its eigenvalues are the
 * stencil's Fourier transform. Undefined if the condition number is above 100.
 */
export function periodic(
  width: number,
  height: number,
  stencil: Tap[],
  symmetry: 'none' | 'hermitian' | 'symmetric' = 'none',
): Known | undefined {
  const opposite = ([dx, dy, re, im]: Tap): Tap => [
    -dx,
    -dy,
    re,
    symmetry === 'hermitian' ? -im : im,
  ];
  const taps = symmetry === 'none' ? stencil : [...stencil, ...stencil.map(opposite)];
  const points = range(width * height).map((k) => [k % width, Math.floor(k / width)]);
  const eigenvalues = points.map(([x, y]): Polar => {
    let [u, v] = [0, 0];
    for (const [dx, dy, re, im] of taps) {
      const phase = 2 * Math.PI * ((x * dx) / width + (y * dy) / height);
      u += re * Math.cos(phase) - im * Math.sin(phase);
      v += re * Math.sin(phase) + im * Math.cos(phase);
    }
    return { logAbs: Math.log(Math.hypot(u, v)), angle: Math.atan2(v, u) };
  });
  const largest = eigenvalues.reduce((most, { logAbs }) => Math.max(most, logAbs), 0);
  if (eigenvalues.some(({ logAbs }) => logAbs < largest - Math.log(100))) return undefined;

  const wrap = (k: number, period: number): number => ((k % period) + period) % period;
  const entries = points.flatMap(([x, y], i) =>
    taps.map(([dx, dy, re, im]): Entry => [
      i,
      wrap(y + dy, height) * width + wrap(x + dx, width),
      re,
      im,
    ]),
  );
  const negative = eigenvalues.filter(({ angle }) => Math.cos(angle) < 0).length;
  return {
    order: points.length,
    entries,
    symmetry,
    value: product(eigenvalues),
    negative: symmetry === 'hermitian' ? negative : undefined,
  };
}

/** The weights are at offsets 0, 1, 2 and so on. */
export function circulant(order: number, weights: number[]): Known | undefined {
  return periodic(
    order,
    1,
    weights.map((weight, offset) => [offset, 0, weight, 0]),
  );
}

/** The entries that are not zero, of a real matrix. */
function tabulated(order: number, entry: (i: number, j: number) => number, value: Polar): Known {
  const entries = range(order).flatMap((i) =>
    range(order).map((j): Entry => [i, j, entry(i, j), 0]),
  );
  return { order, entries: entries.filter(([, , re]) => re !== 0), symmetry: 'none', value };
}

/** Partial pivoting doubles its last column at every step (Wilkinson 1961). */
export function wilkinson(n: number): Known {
  const entry = (i: number, j: number): number => (i === j || j === n - 1 ? 1 : j < i ? -1 : 0);
  return tabulated(n, entry, power(real(2), n - 1));
}

/**
 * The trapezoid rule for a Volterra equation (Foster 1994): a triangle T, less a sixth in the last
 * column. T⁻¹·1 holds the powers of two, which gives the determinant.
 */
export function foster(n: number): Known {
  const triangle = (i: number, j: number): number =>
    j > i ? 0 : i === 0 ? 1 : j === 0 ? -1 / 3 : j === i ? 2 / 3 : -2 / 3;
  const value = product([power(real(4 / 3), n - 1), real(2 ** (1 - n) - 1 / 6)]);
  return tabulated(n, (i, j) => triangle(i, j) - (j === n - 1 ? 1 / 6 : 0), value);
}

/**
 * Multiple shooting for y′ = [−1/6 1; 1 −1/6]·y with y(0) + y(end) given (Wright 1993). A step
 * multiplies y by a matrix M, and the determinant is that of I + M^steps.
 */
export function wright(steps: number, h = 0.3): Known {
  const rates = [(5 / 6) * h, (-7 / 6) * h];
  const [growing, decaying] = rates.map(Math.exp);
  const order = 2 * steps + 2;
  const entries = range(order).flatMap((i): Entry[] => {
    if (i < 2)
      return [
        [i, i, 1, 0],
        [i, order - 2 + i, 1, 0],
      ];
    return [
      [i, i, 1, 0],
      [i, i - 2, -(growing + decaying) / 2, 0],
      [i, (i - 2) ^ 1, -(growing - decaying) / 2, 0],
    ];
  });
  const logs = rates.map(
    (r) => Math.max(r, 0) * steps + Math.log1p(Math.exp(-Math.abs(r) * steps)),
  );
  return { order, entries, symmetry: 'none', value: { logAbs: sum(logs), angle: 0 } };
}

/** The product of I + w·shift for each weight w, the shift going down for the first `lower`. */
export function banded(order: number, weights: number[], lower: number): Known {
  let entries = range(order).map((i): Entry => [i, i, 1, 0]);
  for (const [k, weight] of weights.entries()) {
    const step = k < lower ? -1 : 1;
    const shifted = entries.map(([i, j, re]): Entry => [i, j + step, weight * re, 0]);
    entries = [...entries, ...shifted.filter(([, j]) => j >= 0 && j < order)];
  }
  return { order, entries, symmetry: 'none', value: real(1) };
}

/** [0 B; B* 0], [0 B; Bᵀ 0] or [0 B; −Bᵀ 0]. */
export function doubled(B: Known, symmetry: 'hermitian' | 'symmetric' | 'skew'): Known {
  const n = B.order;
  const corner = B.entries.map(([i, j, re, im]): Entry => [i, n + j, re, im]);
  const value =
    symmetry === 'skew'
      ? product([B.value, power(real(-1), ((n * (n - 1)) / 2) % 2)])
      : product([
          power(symmetry === 'hermitian' ? { ...B.value, angle: 0 } : B.value, 2),
          power(real(-1), n % 2),
        ]);
  return {
    order: 2 * n,
    entries: [...corner, ...corner.map((entry) => mirrored(entry, symmetry))],
    symmetry,
    value,
    negative: symmetry === 'hermitian' ? n : undefined,
  };
}

/** S·A·Sᵀ, where S adds a part of some earlier row to most rows. It fills A and changes no value. */
export function sheared(A: Known, random: Random): Known {
  const takers = range(A.order).map((i): [number, number][] => [[i, 1]]);
  for (let i = 1; i < A.order; i++) takers[below(i, random)].push([i, random() - 0.5]);
  const entries = A.entries.flatMap(([i, j, re, im]) =>
    takers[i].flatMap(([k, s]) => takers[j].map(([l, t]): Entry => [k, l, s * t * re, s * t * im])),
  );
  return { ...A, entries };
}

/** The same equations and unknowns, numbered at random. */
export function renumbered(A: Known, random: Random): Known {
  const place = range(A.order);
  let sign = 1;
  for (let i = 1; i < A.order; i++) {
    const j = below(i + 1, random);
    [place[i], place[j]] = [place[j], place[i]];
    if (i !== j && A.symmetry === 'skew') sign = -sign;
  }
  const entries = A.entries.map(([i, j, re, im]): Entry => [place[i], place[j], re, im]);
  return { ...A, entries, value: product([A.value, real(sign)]) };
}

/** Each row and column times a power of ten up to 10^±decades, in a way that keeps any symmetry. */
export function rescaled(A: Known, decades: number, random: Random): Known {
  const draw = (): number[] =>
    range(A.order).map(() => 10 ** (below(2 * decades + 1, random) - decades));
  const left = draw();
  const right = A.symmetry === 'none' ? draw() : left;
  const entries = A.entries.map(([i, j, re, im]): Entry => {
    const scale = left[i] * right[j];
    return [i, j, scale * re, scale * im];
  });
  const scales = A.symmetry === 'skew' ? left : [...left, ...right];
  return { ...A, entries, isRescaled: true, value: product([A.value, ...scales.map(real)]) };
}

/**
 * More unknowns, tied to A's at random and held by a penalty of 1e30 on the diagonal. Each multiplies
 * the determinant by that, to thirty digits. A must not be skew.
 */
export function penalized(A: Known, count: number, random: Random): Known {
  const added = range(count).flatMap((k): Entry[] => {
    const i = A.order + k;
    const ties = range(3).map((): Entry => [i, below(i, random), 2 * random() - 1, 0]);
    return [[i, i, 1e30, 0], ...ties, ...ties.map((tie) => mirrored(tie, 'symmetric'))];
  });
  const value = product([A.value, power(real(1e30), count)]);
  return { ...A, order: A.order + count, entries: [...A.entries, ...added], value };
}
