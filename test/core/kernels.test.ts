// Every vector kernel and product, on every SIMD level and threaded, against plain loops.
import {
  type Csr,
  type Field,
  type MatrixOptions,
  type Scalar,
  SparseMatrix,
  type Structure,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { BoundOperator } from '#internal/core/bound-operator.js';
import { im, re } from '#internal/core/scalar.js';
import { type Terms, VectorSpace } from '#internal/core/vector-space.js';
import { onEveryKernelPath } from '../support/kernel-paths.js';
import { randomMatrix, randomStream, randomVector } from '../support/matrices.js';
import { type MeshOptions, meshRows } from '../support/meshes.js';
import { addScaled, dot, multiply, norm, type Pair, relativeError } from '../support/reference.js';

const pairOf = (a: Scalar): Pair => [re(a), im(a)];

function expectClose(actual: ArrayLike<number>, expected: ArrayLike<number>, path: string) {
  expect(relativeError(actual, expected), path).toBeLessThan(1e-11);
}

describe.each<Field>(['real', 'complex'])('%s vectors', (field) => {
  const scalar = (a: number): Scalar => (field === 'real' ? a : { re: a, im: 1 / a });

  // The sizes leave every ragged end, and the last is large enough to be threaded.
  describe.each([0, 1, 2, 3, 7, 13, 31, 75_003])('of size %i', (size) => {
    const space = new VectorSpace(size, field);
    const V = Array.from({ length: 7 }, (_, k) => randomVector(space.length, k + 1));
    const sum = (start: Float64Array, factors: Scalar[]) =>
      factors.reduce((y, a, k) => addScaled(y, pairOf(a), V[k]), start);

    it.each([1, 2, 3, 4])('combine %i terms, measure the result and move an iterate', (count) => {
      for (const factors of [[2, -3, 0.5, 7], [2, -3, 0.5, 7].map(scalar)]) {
        const expected = sum(space.allocate(), factors.slice(0, count));
        const [expectedDot, expectedNorm] = [dot(V[4], expected, field), norm(expected)];
        const step = scalar(0.25);
        const [turnedFirst, steppedFirst] = [expected, V[0]].map((d) =>
          addScaled(V[5], pairOf(step), d),
        );
        onEveryKernelPath((path) => {
          const y = V[0].slice();
          const terms = factors.slice(0, count).flatMap((a, k) => [a, k === 0 ? y : V[k]]) as Terms;
          expectClose(pairOf(space.combineDot(V[4], y, ...terms)), expectedDot, path);
          expectClose([space.measuredNorm(y)], [expectedNorm], path);
          const x = V[5].slice();
          space.turnAndStep({ iterate: x, step, direction: space.copy(y, V[0]) }, ...terms);
          expectClose(x, turnedFirst, path);
          space.copy(x, V[5]);
          space.stepAndTurn({ iterate: x, step, direction: space.copy(y, V[0]) }, ...terms);
          expectClose(x, steppedFirst, path);
          expectClose(y, expected, path);
        });
      }
    });

    it.each([1, 2, 3])('multiply a basis with %i vectors', (count) => {
      const W = Array.from({ length: count }, (_, k) => randomVector(space.length, k + 20));
      const conjugated = V.map((v) =>
        v.map((value, k) => (field === 'complex' && k % 2 ? -value : value)),
      );
      const [sesquilinear, bilinear] = [V, conjugated].map((left) =>
        W.flatMap((w) => left.flatMap((v) => dot(v, w, field))),
      );
      const columns = W.map((_w, j) => V.map((_v, i) => scalar(1 + i + 3 * j)));
      const expected = W.map((w, j) => sum(w, columns[j]));
      onEveryKernelPath((path) => {
        expectClose(space.innerProducts(V, W).flat().flatMap(pairOf), sesquilinear, path);
        expectClose(space.innerProducts(V, W, true).flat().flatMap(pairOf), bilinear, path);
        expectClose(pairOf(space.dotBilinear(V[0], W[0])), bilinear.slice(0, 2), path);
        const sums = W.map((w) => w.slice());
        space.accumulate(sums, V, columns);
        for (const [j, w] of sums.entries()) expectClose(w, expected[j], path);
        expectClose([space.accumulateNorm(W[0].slice(), V, columns[0])], [norm(expected[0])], path);
      });
    });
  });

  it.each([2 ** -1000, 2 ** -600, 2 ** 600, 2 ** 1000])('have a norm at scale %d', (scale) => {
    const space = new VectorSpace(10, field);
    const x = randomVector(space.length);
    expect(space.norm(x.map((value) => value * scale)) / scale).toBeCloseTo(norm(x), 14);
  });

  it('do not read a term whose coefficient is zero', () => {
    const space = new VectorSpace(5, field);
    const [x, garbage] = [randomVector(space.length), space.allocate().fill(NaN)];
    expect(space.combine(garbage.slice(), 0, garbage, 1, x)).toEqual(x);
    expect(space.combine(garbage.slice(), 0, garbage)).toEqual(space.allocate());
  });
});

/** Random entries on a few diagonals, some of them far from the main one. */
function bandedMatrix(
  n: number,
  options: MatrixOptions,
  diagonal: 'none' | 'constant' | 'varying',
) {
  const { field = 'real', structure = 'general' } = options;
  const random = randomStream(n);
  const offsets = [-1, -5, -Math.floor(n / 3), ...(structure === 'general' ? [2, n - 2] : [])];
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  for (let i = 0; i < n; i++) {
    for (const j of offsets.map((offset) => i + offset).filter((j) => j >= 0 && j < n)) {
      rowIndices.push(i);
      columnIndices.push(j);
      values.push(random(), ...(field === 'complex' ? [random()] : []));
    }
  }
  const mirrored = SparseMatrix.fromTriplets({
    rows: n,
    cols: n,
    field,
    structure,
    rowIndices,
    columnIndices,
    values,
  });
  const csr = mirrored.toCsr();
  const main = Array.from({ length: diagonal === 'none' ? 0 : n }, (_, i) => i);
  const entry = () =>
    (diagonal === 'constant' ? [3, 0] : [random(), random()]).slice(0, field === 'complex' ? 2 : 1);
  const rowOfEntries = Array.from({ length: n }, (_, i) =>
    new Array<number>(csr.rowPointers[i + 1] - csr.rowPointers[i]).fill(i),
  );
  const triplets = {
    rows: n,
    cols: n,
    field,
    rowIndices: rowOfEntries.flat().concat(main),
    columnIndices: [...csr.columnIndices].concat(main),
    values: [...csr.values].concat(main.flatMap(entry)),
  };
  return [options.layout, 'rows' as const].map((layout) =>
    SparseMatrix.fromTriplets({ ...triplets, layout }),
  );
}

/** Checks each kind of product with A against plain loops over `plain`. */
function checkProducts(A: SparseMatrix, plain: SparseMatrix | Csr) {
  const csr = plain instanceof SparseMatrix ? plain.toCsr() : plain;
  const bound = new BoundOperator(A, A.space(A.field), A.space(A.field, 'cols'));
  for (const adjoint of [false, true]) {
    const [from, to] = adjoint ? [bound.space, bound.domain] : [bound.domain, bound.space];
    const [x, z, w] = [from, to, to].map(({ length }, k) => randomVector(length, k + 1));
    const shift = A.rows === A.cols ? 0.75 : 0;
    const product = multiply(csr, x, adjoint);
    const fused = product.map((value, k) => -2 * (value + (shift && shift * x[k])) + 3 * z[k]);
    const sums = [...dot(w, fused, A.field), norm(fused)];
    onEveryKernelPath((path) => {
      const y = z.slice();
      const measured = pairOf(bound.updateDot(w, y, -2, x, 3, y, { adjoint, shift }));
      expectClose([...measured, to.measuredNorm(y)], sums, path);
      expectClose(y, fused, path);
      const Y = [y.fill(NaN), y.slice()];
      bound.applyMany(Y, [x, x], adjoint);
      expectClose(Y[1], product, path);
    });
  }
  expect(relativeError(A.toCsr().values, csr.values)).toBe(0);
  expect(relativeError(A.toCsr().columnIndices, csr.columnIndices)).toBe(0);
}

const kinds: [Field, Structure][] = [
  ['real', 'general'],
  ['real', 'symmetric'],
  ['real', 'skew'],
  ['complex', 'general'],
  ['complex', 'symmetric'],
  ['complex', 'hermitian'],
  ['complex', 'skew'],
  ['complex', 'skew-hermitian'],
];

describe.each(kinds)('products with a %s %s matrix', (field, structure) => {
  const layouts =
    structure === 'general'
      ? (['rows', 'diagonals'] as const)
      : (['half-rows', 'half-tiles', 'diagonals'] as const);

  it.each(layouts)('held as %s', (layout) => {
    const cases = [
      [9, 'none'],
      [77, 'constant'],
      [77, 'varying'],
      [field === 'real' ? 21_001 : 11_001, 'varying'],
    ] as const;
    for (const [n, diagonal] of cases) {
      const [A, plain] = bandedMatrix(n, { field, structure, layout }, diagonal);
      expect(A.layout).toBe(layout);
      checkProducts(A, plain);
    }
  });
});

describe.each<Field>(['real', 'complex'])('%s products', (field) => {
  it.each([
    [0, 3],
    [3, 0],
    [40, 7],
    [7, 40],
    [20_000, 900],
  ])('with a %i×%i matrix', (rows, cols) => {
    const A = randomMatrix(rows, { cols, field });
    checkProducts(A, A);
  });
});

it.each<[number, MeshOptions]>([
  [60, { structure: 'general', field: 'complex' }],
  [40, { nodeSize: 3, shuffled: true }],
  [40, { nodeSize: 3, missing: 0.03, structure: 'skew' }],
  [30, { nodeSize: 3, missing: 0.03, structure: 'general' }],
  [40, { nodeSize: 2, missing: 0.02, structure: 'general', shuffled: true }],
  [25, { nodeSize: 4, missing: 0.02 }],
  [15, { nodeSize: 6 }],
])('multiplies with a mesh of side %i and %j', (m, options) => {
  const csr = meshRows(m, options);
  const A = SparseMatrix.fromCsr(csr);
  checkProducts(A, csr);
  const moduli = { ...csr, values: csr.values.map(Math.abs) };
  const x = randomVector(A.rows);
  if (A.field === 'real') expectClose(A.applyModuli(x, x.slice(), false), multiply(moduli, x), '');
});

it('holds the nodes of a mesh in blocks, with few indices', () => {
  const A = SparseMatrix.fromCsr(meshRows(40, { nodeSize: 3 }));
  expect(A.bytes / A.nnz).toBeLessThan(5.5);
});

it.each(['rows', 'half-rows'] as const)(
  'holds columns far apart as %s',
  { tags: 'long' },
  (layout) => {
    const csr = randomMatrix(70_000, { structure: 'symmetric', perRow: 2 }).toCsr();
    checkProducts(SparseMatrix.fromCsr({ ...csr, layout }), csr);
  },
);

it('holds a large scattered matrix in tiles', () => {
  const [A, plain] = (['automatic', 'rows'] as const).map((layout) =>
    randomMatrix(140_000, { structure: 'symmetric', diagonal: 1, perRow: 2, layout }),
  );
  expect(A.layout).toBe('half-tiles');
  checkProducts(A, plain);
});

it('multiplies a real matrix with a complex vector', () => {
  const A = randomMatrix(12, { cols: 5 });
  const [x, y] = [randomVector(10), randomVector(24)];
  expectClose(A.multiply(x, undefined, { field: 'complex' }), multiply(A, x), 'plain');
  expectClose(
    A.multiplyAdjoint(y, undefined, { field: 'complex' }),
    multiply(A, y, true),
    'adjoint',
  );
});
