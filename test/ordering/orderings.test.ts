import fc from 'fast-check';
import { gallery, setThreads, runtimeInfo, type SparseMatrix } from 'skewsolve';
import { describe, expect, it, onTestFinished } from 'vitest';
import { orderingKernels } from '#internal/native/ordering.js';
import {
  bandwidth,
  bordered,
  choleskyFill,
  entriesOf,
  type Entry,
  fromEntries,
  gridEdges,
  laplacian,
} from '../support/graphs.js';
import { randomMatrix, randomStream } from '../support/matrices.js';

const methods = ['amd', 'dissection', 'rcm'] as const;
type Method = (typeof methods)[number];

const range = (n: number) => Array.from({ length: n }, (_, i) => i);

function order(A: SparseMatrix, method: Method) {
  const found = orderingKernels.ordering(A.handle, method);
  expect(found.length).toBe(A.rows);
  expect(found.toSorted().every((index, k) => index === k)).toBe(true);
  return found;
}

const fill = (A: SparseMatrix, method: Method) => choleskyFill(A, order(A, method));

function shuffled(A: SparseMatrix) {
  const keys = range(A.rows).map(randomStream(5));
  const label = range(A.rows).sort((i, j) => keys[i] - keys[j]);
  return fromEntries(
    A.rows,
    entriesOf(A).map(([i, j, value]) => [label[i], label[j], value]),
  );
}

describe.each(methods)('%s', (method) => {
  it('gives a permutation of any pattern, empty and disconnected ones included', () => {
    const sizes = fc.oneof(fc.nat(4), fc.nat(900));
    fc.assert(
      fc.property(sizes, fc.nat(6), fc.nat(), (n, perRow, seed) => {
        order(randomMatrix(n, { perRow, seed }), method);
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it('orders a full matrix, and cliques that no separator can cut', () => {
    const cliques = (count: number, size: number) =>
      range(count * size).flatMap((i) => range(size).map((j): Entry => [i, i - (i % size) + j, 1]));
    expect(fill(fromEntries(150, cliques(1, 150)), method)).toBe((150 * 149) / 2);
    expect(fill(fromEntries(900, cliques(30, 30)), method)).toBe((900 * 29) / 2);
  });

  it('numbers a dense row last, and the rest as if it were absent', () => {
    const { A } = gallery.poisson(40, 2);
    expect([...order(bordered(A, 1, 1), method)]).toEqual([...order(A, method), A.rows]);
  });

  it('handles a path of 300,000 vertices', () => {
    order(gallery.poisson(300_000, 1).A, method);
  });

  it('refuses a rectangular matrix', () => {
    expect(() => order(randomMatrix(3, { cols: 4 }), method)).toThrow(/square/);
  });
});

describe('minimum degree', () => {
  it('eliminates a tree without fill', () => {
    const random = randomStream(3);
    const edges = range(1999).map((i): Entry => [i + 1, Math.floor(Math.abs(random()) * i), 1]);
    expect(fill(shuffled(laplacian(2000, edges)), 'amd')).toBe(1999);
  });

  it('adds no fill to a tree of hubs, and joins only the hubs where nodes lie between two', () => {
    const edges = range(9999).map((i): Entry => [i + 1, Math.floor(i / 300), 1]);
    expect(fill(shuffled(laplacian(10_000, edges)), 'amd')).toBe(9999);
    const between = range(5000).flatMap((i): Entry[] => [
      [20 + i, i % 20, 1],
      [20 + i, (i + 1 + (i % 19)) % 20, 1],
    ]);
    expect(fill(shuffled(laplacian(5020, between)), 'amd')).toBe(2 * 5000 + (20 * 19) / 2);
  });

  it('gives a permutation where hubs of all sizes share long elements', () => {
    for (const seed of [1, 2, 3]) {
      const random = randomStream(seed);
      const edges = range(9000).map((k): Entry => [k % 3000, Math.floor(3000 * random() ** 6), 1]);
      order(laplacian(3000, edges), 'amd');
    }
  });

  it('comes within 10% of exact minimum degree on random graphs', () => {
    for (const seed of [1, 2, 3]) {
      const A = randomMatrix(300, { structure: 'symmetric', seed });
      const graph = new Map(range(300).map((i) => [i, new Set<number>()]));
      for (const [i, j] of entriesOf(A)) graph.get(i)?.add(j);
      let exact = 0;
      while (graph.size > 0) {
        const [pivot, clique] = [...graph].reduce((a, b) => (b[1].size < a[1].size ? b : a));
        exact += clique.size;
        graph.delete(pivot);
        for (const i of clique) {
          graph.get(i)?.delete(pivot);
          for (const j of clique) if (j !== i) graph.get(i)?.add(j);
        }
      }
      expect(fill(A, 'amd')).toBeLessThan(1.1 * exact);
    }
  });
});

describe('nested dissection', () => {
  it('has a third less fill than minimum degree on a cube, however it is numbered', () => {
    const { A } = gallery.poisson(24, 3);
    for (const cube of [A, shuffled(A)]) {
      expect(fill(cube, 'dissection')).toBeLessThan((2 / 3) * fill(cube, 'amd'));
    }
  });

  it("stays under half of George's 31/4·n·log₂m on a square", () => {
    const bound = (31 / 4) * 128 ** 2 * 7;
    expect(fill(gallery.poisson(128, 2).A, 'dissection')).toBeLessThan(bound / 2);
  });

  it('ends with the narrow bridge between two meshes', () => {
    const half = 30 * 30;
    const edges = gridEdges(30).flatMap(([i, j]): Entry[] => [
      [i, j, 1],
      [half + i, half + j, 1],
    ]);
    const bridge: Entry[] = [
      [465, 2 * half, 1],
      [half + 465, 2 * half, 1],
    ];
    const last = order(laplacian(2 * half + 1, [...edges, ...bridge]), 'dissection').at(-1);
    expect([465, half + 465, 2 * half]).toContain(last);
  });

  it('keeps the unknowns of one node together', () => {
    const nodes = entriesOf(gallery.poisson(25, 2).A);
    const blocks = nodes.flatMap(([i, j]) =>
      range(9).map((k): Entry => [3 * i + (k % 3), 3 * j + Math.floor(k / 3), 1]),
    );
    const found = order(fromEntries(3 * 625, blocks), 'dissection');
    expect(found.every((index, k) => index === found[k - (k % 3)] + (k % 3))).toBe(true);
  });

  it('does not depend on the number of threads', () => {
    const { threads } = runtimeInfo();
    onTestFinished(() => {
      setThreads(threads);
    });
    const { A } = gallery.poisson(20, 3);
    const [one, four] = [1, 4].map((count) => {
      setThreads(count);
      return order(A, 'dissection');
    });
    expect(four).toEqual(one);
  });
});

describe('reverse Cuthill–McKee', () => {
  it('recovers the band of a shuffled path and a shuffled grid', () => {
    const path = shuffled(gallery.poisson(500, 1).A);
    const grid = shuffled(gallery.poisson(30, 2).A);
    expect(bandwidth(path, order(path, 'rcm'))).toBe(1);
    expect(bandwidth(grid, order(grid, 'rcm'))).toBeLessThanOrEqual(31);
  });

  it('is reversed, so that a star has no fill', () => {
    const edges = range(20).map((i): Entry => [0, i + 1, 1]);
    expect(fill(laplacian(21, edges), 'rcm')).toBe(20);
  });
});
