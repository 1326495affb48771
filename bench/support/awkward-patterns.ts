// Patterns that can be factored with fill in proportion to n, but tempt an analysis to take n².
import { SparseMatrix } from 'skewsolve';

/** The earlier vertices that vertex i > 0 is joined to. */
type Links = (i: number) => number[];

/** A number below `limit` that depends only on `key`, and looks random. */
function scattered(key: number, limit: number): number {
  const mixed = Math.imul(key ^ (key >>> 7), 0x9e3779b1);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 4) % limit;
}

export const awkwardPatterns: Record<string, (n: number) => Links> = {
  'two of √n/4 hubs': (n) => {
    const hubs = Math.floor(Math.sqrt(n) / 4);
    return (i) => (i < hubs ? [] : [scattered(2 * i, hubs), scattered(2 * i + 1, hubs)]);
  },
  arrow: () => (i) => [0, i - 1],
  'ten dense rows': () => (i) => [i - 1, ...Array(Math.min(i, 10)).keys()],
  'chain of stars': (n) => {
    const size = Math.floor(4 * Math.sqrt(n));
    return (i) => [i - (i % size || size)];
  },
  'binary tree': () => (i) => [(i - 1) >> 1],
  'random tree': () => (i) => [scattered(i, i)],
  chain: () => (i) => [i - 1],
  'strip of triangles': () => (i) => [i - 1, Math.max(i - 2, 0)],
  'random triangular': () => (i) => [0, 1, 2].map((k) => scattered(3 * i + k, i)),
};

/**
 * A nonsingular matrix of even order n on the pattern. A skew one has two unknowns at each of the
 * first n/2 vertices, since a star or a tree has no perfect matching.
 */
export function awkwardMatrix(
  links: Links,
  n: number,
  kind: 'definite' | 'general' | 'triangular' | 'skew',
): SparseMatrix {
  const [rowIndices, columnIndices, values]: number[][] = [[], [], []];
  const add = (i: number, j: number, value: number): void => {
    rowIndices.push(i);
    columnIndices.push(j);
    values.push(value);
  };
  const addSkew = (i: number, j: number, value: number): void => {
    add(i, j, value);
    add(j, i, -value);
  };
  for (let i = 0; i < (kind === 'skew' ? n / 2 : n); i++) {
    if (kind === 'skew') addSkew(2 * i, 2 * i + 1, 2);
    else add(i, i, 1);
    for (const j of i > 0 ? links(i) : []) {
      const weight = 0.5 + scattered(i + j, 1000) / 1000;
      if (kind === 'skew') {
        addSkew(2 * i, 2 * j, weight / 8);
        addSkew(2 * i, 2 * j + 1, weight / 4);
        addSkew(2 * i + 1, 2 * j + 1, 1 / 8);
        continue;
      }
      add(i, j, -weight);
      add(i, i, weight);
      if (kind === 'triangular') continue;
      add(j, i, kind === 'general' ? -weight / 2 : -weight);
      add(j, j, weight);
    }
  }
  return SparseMatrix.fromTriplets({ rows: n, cols: n, rowIndices, columnIndices, values });
}
