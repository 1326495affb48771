// The substitution kernels, reached through SSOR, whose factors are the triangles of A itself.
import {
  type Csr,
  type Field,
  ilu0,
  ilut,
  SparseMatrix,
  ssor,
  setThreads,
  runtimeInfo,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { onEveryKernelPath } from '../../support/kernel-paths.js';
import { randomMatrix, randomStream, randomVector } from '../../support/matrices.js';

/** Random entries at the offsets that `offsetsOf` gives each row, under a dominant diagonal. */
function banded(n: number, field: Field, offsetsOf: (i: number) => number[]) {
  const random = randomStream(n);
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  for (let i = 0; i < n; i++) {
    for (const offset of [0, ...offsetsOf(i)]) {
      if (i + offset < 0 || i + offset >= n) continue;
      rowIndices.push(i);
      columnIndices.push(i + offset);
      values.push(random() + (offset === 0 ? 12 : 0));
      if (field === 'complex') values.push(random());
    }
  }
  return SparseMatrix.fromTriplets({ rows: n, cols: n, field, rowIndices, columnIndices, values });
}

/** A grid's neighbours along each axis, where strides[k + 1] is the length that axis k spans. */
const grid = (strides: number[]) => (i: number) =>
  strides.slice(0, -1).flatMap((stride, k) => {
    const place = i % strides[k + 1];
    return [
      ...(place >= stride ? [-stride] : []),
      ...(place + stride < strides[k + 1] ? [stride] : []),
    ];
  });

/** Solves (D + E)·D⁻¹·(D + F)·y = x by rows, for complex x. */
function gaussSeidel({ rows, field, rowPointers, columnIndices, values }: Csr, x: Float64Array) {
  const y = new Float64Array(2 * rows);
  const relax = (i: number) => {
    let [re, im, dRe, dIm] = [x[2 * i], x[2 * i + 1], 0, 0];
    for (let p = rowPointers[i]; p < rowPointers[i + 1]; p++) {
      const j = columnIndices[p];
      const a = field === 'complex' ? values[2 * p] : values[p];
      const b = field === 'complex' ? values[2 * p + 1] : 0;
      if (j === i) {
        dRe = a;
        dIm = b;
      } else {
        re -= a * y[2 * j] - b * y[2 * j + 1];
        im -= a * y[2 * j + 1] + b * y[2 * j];
      }
    }
    y[2 * i] = (re * dRe + im * dIm) / (dRe ** 2 + dIm ** 2);
    y[2 * i + 1] = (im * dRe - re * dIm) / (dRe ** 2 + dIm ** 2);
  };
  for (let i = 0; i < rows; i++) relax(i);
  for (let i = rows - 1; i >= 0; i--) relax(i);
  return y;
}

function adjointOf(A: SparseMatrix) {
  const { rowPointers, columnIndices, values, ...shape } = A.toCsr();
  const conjugated = values.map((v, k) => (A.field === 'complex' && k % 2 === 1 ? -v : v));
  return SparseMatrix.fromCsc({
    ...shape,
    columnPointers: rowPointers,
    rowIndices: columnIndices,
    values: conjugated,
  }).toCsr();
}

const worst = (x: Float64Array, y: Float64Array) =>
  x.reduce((most, value, k) => Math.max(most, Math.abs(value - y[k])), 0);

const shapes: [string, number, (i: number) => number[]][] = [
  ['a chain', 101, grid([1, 101])],
  ['a five-point stencil', 330, grid([1, 30, 330])],
  ['a seven-point stencil large enough for threads', 36864, grid([1, 64, 4096, 36864])],
  ['a wide band', 203, () => [-40, -17, -9, -8, -5, -3, -2, -1, 1, 2, 4, 6, 7, 11, 30]],
  ['a band without neighbours', 200, () => [-9, -4, 3, 7]],
  [
    'rows of no pattern',
    300,
    (i) => Array.from({ length: i % 19 }, (_, k) => ((i * k * k) % 97) - 48),
  ],
  [
    'long rows of no pattern',
    400,
    (i) => (i % 50 < 5 ? Array.from({ length: 150 + (i % 7) }, (_, k) => k - 75) : [-2 - (i % 5)]),
  ],
  [
    'rows of no pattern that reach further than 16 bits',
    66000,
    (i) => [-65800 - (i % 3), -1 - (i % 5), 65700 + (i % 7)],
  ],
  [
    'independent blocks of no pattern, large enough for threads',
    40000,
    (i) => [3, 7, 11, 13, 17].map((k) => ((i * k + k) % 200) - (i % 200)),
  ],
];

describe.each(['real', 'complex'] as const)('%s triangular solves', (field) => {
  const width = field === 'complex' ? 2 : 1;

  it.each(shapes)('match plain substitution on %s', (_, n, offsetsOf) => {
    using A = banded(n, field, offsetsOf);
    using M = ssor(A);
    const x = randomVector(2 * n);
    const own = (v: Float64Array) => (width === 2 ? v : v.filter((_, k) => k % 2 === 0));
    const expected = gaussSeidel(A.toCsr(), x);
    const [ownX, ownExpected] = [own(x), own(expected)];
    const expectedAdjoint = own(gaussSeidel(adjointOf(A), x));
    onEveryKernelPath((path) => {
      expect(worst(M.apply(ownX), ownExpected), path).toBeLessThan(1e-15);
      expect(worst(M.applyAdjoint(ownX), expectedAdjoint), path).toBeLessThan(1e-15);
      expect(worst(M.apply(x, undefined, { field: 'complex' }), expected), path).toBeLessThan(
        1e-15,
      );
    });
  });

  it.each([shapes[2], shapes[8]])(
    'give the same bits on any number of threads: %s',
    (_, n, offsetsOf) => {
      using A = banded(n, field, offsetsOf);
      const x = randomVector(width * n);
      const { threads } = runtimeInfo();
      const results = [1, 2, 5].map((count) => {
        setThreads(count);
        using M = ilu0(A);
        return M.apply(x);
      });
      setThreads(threads);
      for (const result of results) expect(worst(result, results[0])).toBe(0);
    },
  );

  it.each([shapes[1], shapes[5]])(
    'are near enough in single precision on %s',
    (_, n, offsetsOf) => {
      using A = banded(n, field, offsetsOf);
      using M = ssor(A, { precision: 'single' });
      const x = randomVector(2 * n);
      const errors = [
        worst(M.apply(x, undefined, { field: 'complex' }), gaussSeidel(A.toCsr(), x)),
        worst(M.applyAdjoint(x, undefined, { field: 'complex' }), gaussSeidel(adjointOf(A), x)),
      ];
      expect(Math.min(...errors)).toBeGreaterThan(1e-12);
      expect(Math.max(...errors)).toBeLessThan(1e-8);
    },
  );

  it('solve for many vectors as for each alone', () => {
    const random = randomMatrix(150, { field, diagonal: 1 });
    const cases = [
      ...shapes.map(([, n, offsetsOf]) => ssor(banded(Math.min(n, 9000), field, offsetsOf))),
      ilut(random),
      ...ilut(random).halves(),
    ];
    for (const M of cases) {
      const x = Array.from({ length: 11 }, (_, k) => randomVector(width * M.rows, k));
      for (const adjoint of [false, true]) {
        const alone = x.map((v) => (adjoint ? M.applyAdjoint(v) : M.apply(v)));
        const scale = worst(alone[0], new Float64Array(alone[0].length));
        onEveryKernelPath(
          (path) => {
            for (const count of [2, 3, 5, 11]) {
              const y = x.slice(0, count).map((v) => new Float64Array(v.length));
              M.applyManyInto(x.slice(0, count), y, adjoint);
              const errors = y.map((v, k) => worst(v, alone[k]) / scale);
              expect(Math.max(...errors), path).toBeLessThan(1e-12);
            }
          },
          [2],
        );
      }
    }
  });
});
