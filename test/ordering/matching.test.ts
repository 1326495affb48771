import fc from 'fast-check';
import { gallery, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { orderingKernels, type Scaling } from '#internal/native/ordering.js';
import { bordered, entriesOf, type Entry, fromEntries } from '../support/graphs.js';
import { randomMatrix, randomStream, scaledMatrix } from '../support/matrices.js';
import { toDense } from '../support/reference.js';

const matching = (A: SparseMatrix) => orderingKernels.matching(A.handle);

const scaledEntries = (A: SparseMatrix, { rowScale, columnScale }: Scaling) =>
  entriesOf(A).map(([i, j, a]): Entry => [i, j, Math.abs(a * (rowScale[i] * columnScale[j]))]);

const largest = (entries: Entry[]) => entries.reduce((most, [, , a]) => Math.max(most, a), 0);

/** Scales that make the matched entries 1 and no entry larger prove the product greatest. */
function expectOptimal(A: SparseMatrix) {
  const found = matching(A);
  const scaled = scaledEntries(A, found);
  const matched = scaled.filter(([i, j, a]) => found.columnOfRow[i] === j && a > 1 - 1e-11);
  expect(new Set(matched.map(([, j]) => j)).size).toBe(A.rows);
  expect(largest(scaled)).toBeLessThan(1 + 1e-12);
  expect(found.matched).toBe(A.rows);
  return found;
}

/** The same pattern with moduli spread over `decades` powers of ten. */
function spread(A: SparseMatrix, decades: number) {
  const random = randomStream(9);
  return A.withValues(A.toCsr().values.map(() => 10 ** ((decades / 2) * random())));
}

/** The most nonzeros that a permutation can cover, and the largest product, by trying each. */
function exhaustive(rows: number[][], columns = rows.map((_, j) => j)): [number, number] {
  if (rows.length === 0) return [0, 1];
  const trials = columns.map((j) => {
    const [count, product] = exhaustive(
      rows.slice(1),
      columns.filter((k) => k !== j),
    );
    return [count + Number(rows[0][j] !== 0), product * Math.abs(rows[0][j])];
  });
  return [Math.max(...trials.map(([count]) => count)), Math.max(...trials.map(([, p]) => p))];
}

describe('maximum-product matching', () => {
  it('agrees with trying every permutation, on singular matrices too', () => {
    fc.assert(
      fc.property(fc.nat(6), fc.nat(5), fc.nat(), (n, perRow, seed) => {
        const A = randomMatrix(n, { perRow, seed });
        const rows = toDense(A);
        const [rank, product] = exhaustive(rows);
        const found = matching(A);
        const diagonal = rows.map((row, i) => Math.abs(row[found.columnOfRow[i]]));
        expect([...found.columnOfRow].sort()).toEqual(rows.map((_, i) => i));
        expect(found.matched).toBe(rank);
        expect(diagonal.filter((a) => a > 0)).toHaveLength(rank);
        expect(diagonal.reduce((a, b) => a * b, 1)).toBeCloseTo(product, 11);
        expect(largest(scaledEntries(A, found))).toBeLessThan(1 + 1e-12);
      }),
      { seed: 2, numRuns: 300 },
    );
  });

  it('is optimal on stencils full of ties, and beside a dense row and column', () => {
    expectOptimal(gallery.iso(12).A);
    expectOptimal(gallery.nine(20).A);
    expectOptimal(bordered(gallery.poisson(20_000, 1).A, 9, 1));
  });

  it('is optimal, with mild scales, where irregular values make the searches long', () => {
    const { A } = gallery.iso(30);
    const { columnScale } = expectOptimal(spread(SparseMatrix.fromCsr(A.toCsr()), 1));
    const sorted = columnScale.toSorted();
    expect(sorted[A.rows - 1] / sorted[0]).toBeLessThan(1e3);
  });

  it('is optimal under a uniform flow, where the scales must slope across the grid', () => {
    expectOptimal(gallery.convectionDiffusion(24, 3, 10).A);
    expectOptimal(gallery.convectionDiffusion(23, 3, 10).A);
  });

  it('copes with entries from 1e-30 to 1e30', () => {
    expectOptimal(spread(SparseMatrix.fromCsr(gallery.nine(8).A.toCsr()), 60));
  });

  it('keeps the diagonal where entries tie', () => {
    const ones = SparseMatrix.fromDense([0, 1, 2, 3].map(() => [1, -1, 1, 1]));
    expect([...matching(ones).columnOfRow]).toEqual([0, 1, 2, 3]);
  });

  it('compares complex entries by modulus', () => {
    const rows = [
      [4, 0, 3, 3],
      [0, 4, 0, -4],
    ];
    const A = SparseMatrix.fromDense(rows, { field: 'complex' });
    expect([...matching(A).columnOfRow]).toEqual([1, 0]);
  });

  it('finds the structural rank of a large singular matrix', () => {
    expect(matching(gallery.iso(21).A).matched).toBe(21 ** 3 - 1);
  });

  it('falls back on equilibration where exact scales would overflow', () => {
    const entries = Array.from({ length: 1000 }, (_, i): Entry[] => [
      [i, i, 1],
      [i, Math.max(i - 1, 0), 10],
    ]);
    const A = fromEntries(1000, entries.flat());
    const scaled = scaledEntries(A, matching(A));
    expect(scaled.every(([, , a]) => a > 0.01 && a < 1 + 1e-12)).toBe(true);
  });
});

describe('pivot pairs', () => {
  it.each(['single', 'paired'] as const)('pair entries of A, with leftovers %s', (leftovers) => {
    fc.assert(
      fc.property(fc.nat(40), fc.nat(3), fc.nat(), (n, perRow, seed) => {
        const structure = leftovers === 'paired' ? 'skew' : 'symmetric';
        const A = randomMatrix(n, { perRow, seed, structure, diagonal: (seed % 2) / 3 });
        const { partner, scale } = orderingKernels.pivotPairs(A.handle, leftovers);
        const rows = toDense(A);
        expect(partner.every((j, i) => partner[j] === i)).toBe(true);
        if (leftovers === 'paired') expect(partner.filter((j, i) => j === i)).toHaveLength(n % 2);
        else expect(partner.every((j, i) => j === i || rows[i][j] !== 0)).toBe(true);
        const scaled = scaledEntries(A, { rowScale: scale, columnScale: scale });
        expect(largest(scaled)).toBeLessThan(1 + 1e-11);
      }),
      { seed: 3 },
    );
  });

  it('follow the strongest direction of a skew stencil', () => {
    const { partner } = orderingKernels.pivotPairs(gallery.aniso(6).A.handle, 'paired');
    expect(partner.every((j, i) => j === (i ^ 1))).toBe(true);
  });

  it('leave over the best diagonal entry of an odd cycle', () => {
    const A = SparseMatrix.fromDense([
      [0, 1, 1],
      [1, 0.5, 1],
      [1, 1, 0.1],
    ]);
    expect([...orderingKernels.pivotPairs(A.handle, 'single').partner]).toEqual([2, 1, 0]);
  });
});

const bothSides = (scale: Float64Array) => ({ rowScale: scale, columnScale: scale });
const scalings = {
  matching,
  pairing: (A: SparseMatrix) => bothSides(orderingKernels.pivotPairs(A.handle, 'paired').scale),
  Ruiz: (A: SparseMatrix) => orderingKernels.ruizScaling(A.handle),
  'symmetric Ruiz': (A: SparseMatrix) => bothSides(orderingKernels.symmetricRuizScaling(A.handle)),
};

describe.each(Object.entries(scalings))('scaling by %s', (name, scalingOf) => {
  const { A } = gallery.scaled(6);

  it('brings the largest entry of each row and column near 1', () => {
    const scaled = scaledEntries(A, scalingOf(A)).filter(([, , a]) => a > 0.95);
    expect(new Set(scaled.map(([i]) => i)).size).toBe(A.rows);
    expect(new Set(scaled.map(([, j]) => j)).size).toBe(A.rows);
    expect(largest(scaled)).toBeLessThan(1 + 1e-11);
  });

  it('gives the same bits for A times a power of two', () => {
    const odd = name === 'matching' || name === 'Ruiz' ? [-301, 7] : [];
    for (const exponent of [-300, 300, ...odd]) {
      const B = scaledMatrix(A, 2 ** exponent);
      expect(scaledEntries(B, scalingOf(B))).toEqual(scaledEntries(A, scalingOf(A)));
    }
  });

  it('leaves empty rows and columns a finite scale', () => {
    const { rowScale, columnScale } = scalingOf(fromEntries(3, [[1, 1, 4]]));
    expect([...rowScale, ...columnScale].every((s) => s > 0 && s < Infinity)).toBe(true);
  });
});
