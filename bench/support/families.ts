// Seeded systems with a known solution, in the disguises that real ones wear. Each starts as a
// matrix whose condition number is known, so the error that a converged x may have is known too.
import { type Field, SparseMatrix } from 'skewsolve';
import { randomStream } from './problems.js';

export const shapes = [
  'general',
  'definite',
  'indefinite',
  'skew',
  'shifted-skew',
  'grid',
  'periodic',
] as const;
export type Shape = (typeof shapes)[number];

/** Those from 'symmetric scaling' on keep a symmetric matrix symmetric. */
export const disguises = [
  'scaled rows',
  'scaled columns',
  'scaled rows and columns',
  'identity rows',
  'symmetric scaling',
  'scaled regions',
  'penalties',
  'none',
] as const;
export type Disguise = (typeof disguises)[number];

export interface Recipe {
  shape: Shape;
  disguise: Disguise;
  /** The order, roughly. */
  size: number;
  field: Field;
  seed: number;
}

export interface KnownSystem {
  A: SparseMatrix;
  b: Float64Array;
  /** A bound on the condition number of A without its disguise. */
  condition: number;
  /** The relative error of x in the ∞-norm: the worse of that as given and that without disguise. */
  errorOf: (x: Float64Array) => number;
}

interface Entry {
  i: number;
  j: number;
  re: number;
  im: number;
}

interface Base {
  n: number;
  entries: Entry[];
  condition: number;
}

type Random = () => number;
const real = (i: number, j: number, re: number): Entry => ({ i, j, re, im: 0 });
const range = (n: number): number[] => [...Array(n).keys()];

/** Random entries, outweighed by half by one in each row and column: so σ lies in [½, 2½]·that. */
function dominant(shape: Shape, size: number, isComplex: boolean, random: Random): Base {
  const n = size + (size % 2);
  const sign = shape === 'skew' || shape === 'shifted-skew' ? -1 : 1;
  const entries = range(2 * n).flatMap((k): Entry[] => {
    const i = k % n;
    const j = (i + (k < n ? 1 : 1 + Math.floor(random() * Math.min(n - 1, 20)))) % n;
    const entry = { i, j, re: 2 * random() - 1, im: isComplex ? 2 * random() - 1 : 0 };
    const mirror = { i: j, j: i, re: sign * entry.re, im: -entry.im };
    return [entry, shape === 'general' ? { ...mirror, re: 2 * random() - 1 } : mirror];
  });
  const sums = new Float64Array(2 * n);
  for (const { i, j, re, im } of entries) for (const k of [i, n + j]) sums[k] += Math.hypot(re, im);
  const large = 1.5 * sums.reduce((most, sum) => Math.max(most, sum));
  for (let i = 0; i < n; i++) {
    if (shape === 'skew') entries.push(real(i, i ^ 1, i % 2 === 0 ? large : -large));
    else entries.push(real(i, i, shape === 'indefinite' && 3 * i >= 2 * n ? -large : large));
  }
  return { n, entries, condition: 5 };
}

function gridEdges(m: number): [number, number][] {
  return range(m * m).flatMap((i) =>
    [i % m < m - 1 ? i + 1 : m * m, i + m]
      .filter((j) => j < m * m)
      .map((j): [number, number] => [i, j]),
  );
}

/** The five-point Laplacian, held at zero on the boundary. */
function grid(size: number): Base {
  const m = Math.max(Math.round(Math.sqrt(size)), 2);
  const entries = gridEdges(m).flatMap(([i, j]) => [real(i, j, -1), real(j, i, -1)]);
  for (let i = 0; i < m * m; i++) entries.push(real(i, i, 4));
  return { n: m * m, entries, condition: Math.tan(Math.PI / (2 * m + 2)) ** -2 };
}

/** A circulant of three small integers. Its singular values are the moduli of its symbol. */
function periodic(n: number, random: Random): Base {
  const stencil = range(3).map(() => Math.round(8 * random() - 4));
  const first = -Math.floor(3 * random());
  const moduli = range(n).map((k) => {
    const part = (wave: (angle: number) => number): number =>
      stencil.reduce((sum, a, p) => sum + a * wave((2 * Math.PI * k * p) / n), 0);
    return Math.hypot(part(Math.cos), part(Math.sin));
  });
  const condition =
    moduli.reduce((s, t) => Math.max(s, t)) / moduli.reduce((s, t) => Math.min(s, t));
  if (!(condition < 100)) return periodic(n, random);
  const entries = range(n).flatMap((i) =>
    stencil.map((a, p) => real(i, (i + n + first + p) % n, a)),
  );
  return { n, entries, condition };
}

/** The factors of the rows and of the columns. They span up to 24 decades. */
function scalesFor(disguise: Disguise, n: number, random: Random): number[][] {
  const decades = 1 + 11 * random();
  const draw = (count: number): number[] =>
    range(count).map(() => 10 ** (decades * (2 * random() - 1)));
  const [ones, rows, columns, levels] = [range(n).map(() => 1), draw(n), draw(n), draw(3)];
  const regions = range(n).map((i) => levels[Math.floor((3 * i) / n)]);
  const chosen: Partial<Record<Disguise, number[][]>> = {
    'scaled rows': [rows, ones],
    'scaled columns': [ones, columns],
    'scaled rows and columns': [rows, columns],
    'symmetric scaling': [rows, rows],
    'scaled regions': [regions, regions],
  };
  return chosen[disguise] ?? [ones, ones];
}

/** Holds some unknowns as engineers do: by a huge diagonal, or by rows of I among tiny ones. */
function constrained({ n, entries }: Base, disguise: Disguise, random: Random): Entry[] {
  const isHeld = range(n).map((i) => i === 0 || random() < 0.1);
  const held = range(n).filter((i) => isHeld[i]);
  const size = 10 ** Math.round(4 + 26 * random());
  if (disguise === 'penalties') return [...entries, ...held.map((i) => real(i, i, size))];
  const free = entries.filter(({ i }) => !isHeld[i]);
  const tiny = free.map((entry) => ({ ...entry, re: entry.re / size, im: entry.im / size }));
  return [...tiny, ...held.map((i) => real(i, i, 1))];
}

/** Holding unknowns keeps the condition number only where the diagonal carries the matrix. */
export const canWear = (shape: Shape, disguise: Disguise): boolean =>
  (disguise !== 'penalties' && disguise !== 'identity rows') ||
  (shape !== 'skew' && shape !== 'periodic');

export function knownSystem({ shape, disguise, size, field, seed }: Recipe): KnownSystem {
  const random = seeded(seed);
  const isComplex = field === 'complex' && shape !== 'shifted-skew';
  const base =
    shape === 'grid'
      ? grid(size)
      : shape === 'periodic'
        ? periodic(size, random)
        : dominant(shape, size, isComplex, random);
  const isHeld = disguise === 'penalties' || disguise === 'identity rows';
  const [rows, columns] = scalesFor(disguise, base.n, random);
  const entries = (isHeld ? constrained(base, disguise, random) : base.entries).map((entry) => {
    const factor = rows[entry.i] * columns[entry.j];
    return { ...entry, re: entry.re * factor, im: entry.im * factor };
  });
  const A = assemble(base.n, entries, field);
  const width = field === 'complex' ? 2 : 1;
  const unitOf = (k: number): number => columns[Math.floor(k / width)];
  const exact = Float64Array.from(range(base.n * width), (k) => (2 * random() - 1) / unitOf(k));
  const errorOf = (x: Float64Array): number =>
    Math.max(relativeError(x, exact), relativeError(x, exact, unitOf));
  return { A, b: A.multiply(exact), condition: base.condition, errorOf };
}

/**
 * A grid's Laplacian with whole random weights and no boundary, plus `shift`·I. For a shift that is
 * 0 or a power of two, b = A·x is exact. Without a shift, the error leaves out the constant in x.
 */
export function floatingSystem(size: number, shift: number, seed: number): KnownSystem {
  const random = seeded(seed);
  const m = Math.max(Math.round(Math.sqrt(size)), 2);
  const entries = gridEdges(m).flatMap(([i, j]) => {
    const weight = 1 + Math.floor(4 * random());
    return [real(i, j, -weight), real(j, i, -weight), real(i, i, weight), real(j, j, weight)];
  });
  const A = assemble(m * m, [...entries, ...range(m * m).map((i) => real(i, i, shift))], 'real');
  const exact = Float64Array.from(range(m * m), () => Math.floor(8 * random()));
  const centred = (x: Float64Array): Float64Array => {
    const mean = shift > 0 ? 0 : x.reduce((sum, entry) => sum + entry) / x.length;
    return x.map((entry) => entry - mean);
  };
  const condition = 32 / (shift || 4 * Math.sin(Math.PI / (2 * m)) ** 2);
  const errorOf = (x: Float64Array): number => relativeError(centred(x), centred(exact));
  return { A, b: A.multiply(exact), condition, errorOf };
}

/** Neighbouring seeds would otherwise give nearly the same first numbers. */
const seeded = (seed: number): Random => randomStream(1 + ((seed * 2654435761) % 2147483646));

function assemble(n: number, entries: Entry[], field: Field): SparseMatrix {
  return SparseMatrix.fromTriplets({
    rows: n,
    cols: n,
    field,
    rowIndices: entries.map(({ i }) => i),
    columnIndices: entries.map(({ j }) => j),
    values: entries.flatMap(({ re, im }) => (field === 'complex' ? [re, im] : [re])),
  });
}

export function relativeError(
  x: Float64Array,
  exact: Float64Array,
  unitOf: (k: number) => number = () => 1,
): number {
  let [error, size] = [0, 0];
  for (const [k, entry] of exact.entries()) {
    error = Math.max(error, unitOf(k) * Math.abs(x[k] - entry));
    size = Math.max(size, unitOf(k) * Math.abs(entry));
  }
  return error / size;
}
