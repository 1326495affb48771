import fc from 'fast-check';
import { gallery, skewIldl, skewIldl0, solve, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomMatrix, randomVector } from '../../support/matrices.js';
import { dot, norm, residual } from '../../support/reference.js';
import {
  columnMaximum,
  dense,
  distance,
  factorsOf,
  largest,
  product,
  refusal,
  rightLooking,
  size,
  skewPivots,
  survivors,
  tabulate,
} from './dense.js';

const plain = { ordering: 'natural', scaling: 'none' } as const;
const complete = { ...plain, dropTolerance: 0 };
const skew = (n: number, seed: number, perRow = 5) =>
  randomMatrix(n, { structure: 'skew', seed, perRow });

/** Bunch (1982): the largest entry of the next two columns, or with rook one largest in both of its own. */
const bunchPivot = (rook: boolean) => (s: number[][], waiting: number[]) => {
  const maximum = (j: number) => columnMaximum(s, waiting, j);
  const isLargest = (i: number, j: number) =>
    Math.abs(s[j][i]) * (1 + 1e-12) >= Math.max(maximum(i).most, maximum(j).most);
  const [first, second] = waiting;
  if (isLargest(first, second)) return [first, second];
  let i = maximum(second).most > maximum(first).most ? second : first;
  while (rook && !isLargest(i, maximum(i).row)) i = maximum(i).row;
  return [i, maximum(i).row];
};

describe('the examples of Lau (2009)', () => {
  const examples = [
    ['2.1', gallery.lau21, [12, 41 / 12, 57 / 41], 3249],
    ['2.2', gallery.lau22, [10, 12, 41 / 12, 57 / 41], 324900],
  ] as const;

  it.each(examples)(
    'Example %s has its pivots and its determinant',
    (_, make, pivots, determinant) => {
      const { A } = make();
      for (const pivoting of ['partial', 'rook'] as const) {
        const { D, M } = factorsOf(skewIldl(A, { ...complete, pivoting }));
        const found = skewPivots(D);
        expect(distance(M, dense(A))).toBeLessThan(1e-15);
        expect(found.reduce((all, d) => all * d * d, 1 / determinant)).toBeCloseTo(1, 12);
        if (pivoting === 'partial')
          pivots.forEach((d, k) => {
            expect(found[k]).toBeCloseTo(d, 12);
          });
      }
    },
  );

  it('Example 2.1 has multipliers up to 5/4 under partial pivoting and 13/15 under rook', () => {
    const multiplier = (pivoting: 'partial' | 'rook') => {
      const { L } = factorsOf(skewIldl(gallery.lau21().A, { ...complete, pivoting }));
      return largest(tabulate(6, (i, j) => (i === j ? [0, 0] : L[i][j])));
    };
    expect(multiplier('partial')).toBeCloseTo(1.25, 12);
    expect(multiplier('rook')).toBeCloseTo(13 / 15, 12);
  });

  it('Example 2.2 ends in the order 1 2 3 7 5 6 4 8', () => {
    const { order } = factorsOf(skewIldl(gallery.lau22().A, { ...complete, pivoting: 'partial' }));
    expect(order.map((i) => i + 1)).toEqual([1, 2, 3, 7, 5, 6, 4, 8]);
  });
});

describe.each(['partial', 'rook'] as const)('%s pivoting', (pivoting) => {
  const cases = [
    ['entry', 0, Infinity],
    ['entry', 0.1, Infinity],
    ['entry', 0.01, 6],
    ['block', 0.15, Infinity],
    ['block', 0.01, 4],
  ] as const;

  it.each(cases)(
    'equals dense Bunch elimination, dropping by %s at %d with cap %d',
    (dropRule, dropTolerance, fillCap) => {
      const keep = (sizes: number[]) =>
        survivors(sizes, dropTolerance * Math.hypot(...sizes), fillCap);
      for (const seed of [1, 2, 3]) {
        const A = skew(24, seed);
        const expected = rightLooking(A, bunchPivot(pivoting === 'rook'), (columns, order) => {
          const blockSize = (k: number) =>
            Math.hypot(
              ...columns.flatMap((column) => [column[order[2 * k]], column[order[2 * k + 1]]]),
            );
          const blocks = keep(Array.from({ length: 12 }, (_, k) => blockSize(k)));
          for (const column of columns) {
            const kept =
              dropRule === 'entry'
                ? keep(column.map(Math.abs))
                : column.map((_, i) => blocks[order.indexOf(i) >> 1]);
            column.forEach((value, i) => (column[i] = kept[i] ? value : 0));
          }
        });
        const { order, M } = factorsOf(
          skewIldl(A, { ...plain, pivoting, dropRule, dropTolerance, fillCap }),
        );
        expect(order).toEqual(expected.order);
        expect(distance(M, expected.M)).toBeLessThan(1e-13);
      }
    },
  );
});

describe('invariants', () => {
  const pairs = fc.integer({ min: 3, max: 10 });
  const settings = fc.record({
    ordering: fc.constantFrom('natural', 'rcm', 'amd', 'matched', 'matched-rcm'),
    scaling: fc.constantFrom('none', 'ruiz', 'matching'),
  });

  it('complete factors reproduce A, real or complex', () => {
    fc.assert(
      fc.property(
        pairs,
        fc.nat(),
        settings,
        fc.constantFrom('real', 'complex'),
        (half, seed, chosen, field) => {
          const A = randomMatrix(2 * half, { structure: 'skew', field, seed, perRow: 6 });
          expect(
            distance(factorsOf(skewIldl(A, { ...chosen, dropTolerance: 0 })).M, dense(A)),
          ).toBeLessThan(1e-13);
        },
      ),
    );
  });

  it('rook pivoting keeps L within 1/u', () => {
    fc.assert(
      fc.property(pairs, fc.nat(), fc.constantFrom(1, 0.5, 0.1), (half, seed, pivotThreshold) => {
        const { L } = factorsOf(skewIldl(skew(2 * half, seed), { ...complete, pivotThreshold }));
        expect(largest(L) * pivotThreshold).toBeLessThan(1 + 1e-11);
      }),
    );
  });

  it('M is skew, and its absolute form is L·|D|·Lᵀ', () => {
    fc.assert(
      fc.property(pairs, fc.nat(), settings, (half, seed, chosen) => {
        const A = skew(2 * half, seed);
        const M = skewIldl(A, { ...chosen, dropTolerance: 0.1 });
        const y = randomVector(A.rows, seed);
        expect(Math.abs(dot(y, M.apply(y))[0])).toBeLessThan(1e-12 * norm(y) * norm(M.apply(y)));

        const unscaled = { ...chosen, scaling: 'none', dropTolerance: 0.1 } as const;
        const { L, D, U } = factorsOf(skewIldl(A, unscaled));
        const absolute = factorsOf(skewIldl(A, { ...unscaled, absolute: true }));
        const sizes = tabulate(A.rows, (i, j) => [i === j ? size(D[i][i ^ 1]) : 0, 0]);
        expect(
          distance(product(absolute.L, absolute.D, absolute.U), product(L, sizes, U)),
        ).toBeLessThan(1e-14);
      }),
    );
  });

  it('ILDL(0) matches A on its block pattern and has no entry outside it', () => {
    const { A } = gallery.aniso(4);
    const a = dense(A);
    const { L, M } = factorsOf(skewIldl0(A, plain));
    const inPattern = (i: number, j: number) =>
      [0, 1].some((di) => [0, 1].some((dj) => size(a[i ^ di][j ^ dj]) > 0));
    expect(
      distance(
        tabulate(64, (i, j) => (inPattern(i, j) ? M[i][j] : [0, 0])),
        a,
      ),
    ).toBeLessThan(1e-15);
    expect(largest(tabulate(64, (i, j) => (inPattern(i, j) ? [0, 0] : L[i][j])))).toBe(0);
    expect(distance(M, a)).toBeGreaterThan(1e-3);
  });

  it('complete factors in absolute form bring skew-MINRES to the solution in two steps', () => {
    const { A, b } = gallery.aniso(6);
    const result = solve(A, b, {
      method: 'skew-minres',
      preconditioner: { kind: 'skew-ildl', dropTolerance: 0, absolute: true },
    });
    expect(result.iterations).toBe(2);
    expect(residual(A, result.x, b)).toBeLessThan(1e-8);
  });
});

describe('breakdowns', () => {
  it.each([skewIldl, skewIldl0])('refuses what is not skew, and an odd order', (build) => {
    expect(refusal(() => build(randomMatrix(6)))).toMatch(/^ERR_STRUCTURE/);
    expect(refusal(() => build(gallery.iso(2, 0.1).A))).toMatch(/^ERR_STRUCTURE.*zero diagonal/);
    expect(refusal(() => build(gallery.iso(3).A))).toMatch(
      /^ERR_FACTORIZATION.*odd order \(27\).*'skew-minres'/,
    );
  });

  it('replaces and counts a pivot whose columns vanish', () => {
    const star = SparseMatrix.fromDense(
      [
        [0, 0, 0, 0],
        [1, 0, 0, 0],
        [2, 0, 0, 0],
        [3, 0, 0, 0],
      ],
      { structure: 'skew' },
    );
    expect(skewIldl(star).substitutedPivots).toBe(1);
    const result = solve(star, [1, 1, 1, 1], { method: 'gmres', preconditioner: 'skew-ildl' });
    expect(result.converged).toBe(false);
    expect(result.message).toMatch(/replaced 1 vanished pivot/);
  });

  it('does the same when dropping is the cause', () => {
    // The last pair is coupled only through the first, by the entries that the cap removes.
    const A = SparseMatrix.fromDense(
      [
        [0, 0, 0, 0],
        [4, 0, 0, 0],
        [1, 0, 0, 0],
        [0, 1, 0, 0],
      ],
      { structure: 'skew' },
    );
    expect(skewIldl(A, complete).substitutedPivots).toBe(0);
    expect(skewIldl(A, { ...complete, fillCap: 0 }).substitutedPivots).toBe(1);
  });
});

describe('on 24³ grids', () => {
  const table21 = {
    kind: 'skew-ildl',
    ...plain,
    pivoting: 'partial',
    dropRule: 'block',
    fillCap: 50,
  } as const;
  const unstable = [
    ['ILDL(0)', { kind: 'skew-ildl0', ...plain }],
    ['Table 2.1 at 1e-2', { ...table21, dropTolerance: 1e-2 }],
    ['Table 2.1 at 1e-3', { ...table21, dropTolerance: 1e-3 }],
  ] as const;

  it.each(unstable)('left GMRES with %s is not taken for converged', (_, preconditioner) => {
    const { A, b } = gallery.iso(24);
    const result = solve(A, b, {
      method: 'gmres',
      side: 'left',
      preconditioner,
      tolerance: 1e-6,
      maxIterations: 60,
    });
    const trueResidual = residual(A, result.x, b);
    expect(trueResidual).toBeGreaterThan(0.1);
    expect(result.converged).toBe(false);
    expect(result.relativeResidual / trueResidual).toBeCloseTo(1, 6);
    expect(result.message).toMatch(/unstable.*'skew-ldl'/);
  });

  it('the default solves the anisotropic problem in few steps with little fill', () => {
    const { A, b } = gallery.aniso(24);
    using M = skewIldl(A);
    const result = solve(A, b, { method: 'gmres', preconditioner: M, tolerance: 1e-6 });
    expect(residual(A, result.x, b)).toBeLessThan(1e-6);
    expect(result.iterations).toBeLessThanOrEqual(15);
    expect(M.fill).toBeLessThanOrEqual(325_000);
    expect(M.warning).toBeUndefined();
  });
});
