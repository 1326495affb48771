import { factorize, solve, SparseMatrix } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { beam } from '../support/assembled.js';
import { entriesOf, type Entry, fromEntries } from '../support/graphs.js';
import { randomStream, randomVector, scaledMatrix } from '../support/matrices.js';
import { multiply, norm, relativeError, subtract } from '../support/reference.js';
import { neumann, ofRank, shortestSolution, withoutPartAlong } from '../support/singular.js';

describe.each(['real', 'complex'] as const)('a singular %s matrix', (field) => {
  const b = randomVector(field === 'real' ? 15 : 30, 6);

  it.each([
    ['lu', 'general'],
    ['auto', 'definite'],
    ['ldl', 'indefinite'],
    ['skew-ldl', 'skew'],
    ['auto', 'general'],
  ] as const)('gets the shortest least-squares solution from %s, if %s', async (method, kind) => {
    const A = ofRank([15, 15], 6, field, kind);
    const expected = shortestSolution(A, b);
    const outside = solve(A, b, { method });
    expect(outside).toMatchObject({ status: 'least-squares', converged: false, rank: 6 });
    expect(relativeError(outside.x, expected)).toBeLessThan(1e-11);

    const inside = solve(A, multiply(A, expected), { method });
    expect(inside.status).toBe('converged');
    expect(inside.message).toContain('one of many');
    expect(relativeError(inside.x, expected)).toBeLessThan(1e-11);

    const scaled = solve(scaledMatrix(A, 2 ** -300), b, { method }).x.map((v) => v * 2 ** -300);
    expect(relativeError(scaled, expected)).toBeLessThan(1e-11);
    using F = factorize(A, { method });
    expect((await F.solveAsync(b)).x).toEqual(F.solveMany([b, b])[1].x);
  });

  it('gets that of the adjoint system too', () => {
    const A = ofRank([15, 15], 6, field);
    const { x, status } = factorize(A).solveAdjoint(b);
    expect(status).toBe('least-squares');
    const { rowPointers, columnIndices, values } = A.toCsr();
    const adjoint = SparseMatrix.fromCsc({
      rows: 15,
      cols: 15,
      field,
      columnPointers: rowPointers,
      rowIndices: columnIndices,
      values: values.map((v, k) => (field === 'complex' && k % 2 === 1 ? -v : v)),
    });
    expect(relativeError(x, shortestSolution(adjoint, b))).toBeLessThan(1e-11);
  });
});

const range = (n: number) => Array.from({ length: n }, (_, i) => i);

function star(n: number, hubs = 1) {
  const spokes = range(n - hubs).flatMap((i) => range(hubs).map((hub) => [hub, i + hubs]));
  const entries = spokes.flatMap(([i, j]): Entry[] => [
    [i, j, 1],
    [j, i, 1],
  ]);
  return { A: fromEntries(n, entries), rank: 2, method: 'ldl' as const };
}

/** A tree's rank is twice its largest matching, which pairing each leaf with its parent finds. */
function tree(n: number) {
  const random = randomStream(3);
  const parents = range(n).map((i) => Math.floor((i * (random() + 1)) / 2));
  const matched = new Set<number>();
  const entries: Entry[] = [];
  for (let i = n - 1; i > 0; i--) {
    const weight = 1 + random() / 2;
    entries.push([i, parents[i], weight], [parents[i], i, -weight]);
    if (!matched.has(i) && !matched.has(parents[i])) matched.add(i).add(parents[i]);
  }
  return { A: fromEntries(n, entries), rank: matched.size, method: 'skew-ldl' as const };
}

function emptyRows(n: number) {
  const random = randomStream(4);
  const entries = range(n / 2).flatMap((k) =>
    range(3).map((j): Entry => [2 * k, 2 * k + j, 1 + random() / 2]),
  );
  const inside = entries.filter(([, j]) => j < n);
  return { A: fromEntries(n, inside), rank: n / 2, method: 'lu' as const };
}

/** The pattern does not show that each odd row is a multiple of the one before. */
function repeatedRows(n: number) {
  const single = emptyRows(n);
  const entries = entriesOf(single.A).flatMap(([i, j, value]): Entry[] => [
    [i, j, value],
    [i + 1, j, 0.3 * value],
  ]);
  return { ...single, A: fromEntries(n, entries) };
}

describe.each([
  ['a star', star],
  ['a star with two like hubs', (n: number) => star(n, 2)],
  ['a tree', tree],
  ['a matrix with empty rows', emptyRows],
  ['a matrix with repeated rows', repeatedRows],
])('%s', (_name, make) => {
  it('has sparse factors, and the shortest solution without a dense basis', () => {
    const n = 4000;
    const { A, rank, method } = make(n);
    using F = factorize(A, { method });
    expect(F.rank).toBe(rank);
    expect(F.bytes).toBeLessThan(1000 * n);
    const b = randomVector(2 * n);
    const { x, status } = F.solve(b, { field: 'complex' });
    expect(status).toBe('least-squares');
    const iterated = solve(A, b, { method: 'lsqr', field: 'complex', normalTolerance: 1e-14 });
    expect(relativeError(x, iterated.x)).toBeLessThan(1e-8);
  });

  it('still gives factors of the whole', () => {
    const { A, method } = make(400);
    const { L, D, U, rowOrder, columnOrder } = factorize(A, { method }).factors();
    const x = randomVector(400);
    const image = multiply(A, x);
    const product = multiply(
      L,
      multiply(
        D,
        multiply(
          U,
          [...columnOrder].map((j) => x[j]),
        ),
      ),
    );
    expect(
      relativeError(
        product,
        [...rowOrder].map((i) => image[i]),
      ),
    ).toBeLessThan(1e-12);
  });
});

it('finds the rank where the columns that a matching would keep are dependent', () => {
  const rows = range(100).map(() => new Array<number>(100).fill(0));
  rows[0].splice(0, 3, 4, 4, 1);
  rows[1].splice(0, 3, 4, 4, 2);
  const A = SparseMatrix.fromDense(rows);
  const b = randomVector(100);
  const { x, rank } = solve(A, b, { method: 'lu' });
  expect(rank).toBe(2);
  expect(relativeError(x, shortestSolution(A, b))).toBeLessThan(1e-12);
});

it('believes a negligible pivot that solves the system', () => {
  const rows = [
    [1, 1],
    [1, 1 + 2 ** -50],
  ];
  const { x, status } = solve(SparseMatrix.fromDense(rows), [0, 1], { method: 'lu' });
  expect(status).toBe('converged');
  expect(relativeError(x, [-(2 ** 50), 2 ** 50])).toBeLessThan(1e-14);
});

it.each(['auto', 'cholesky', 'lu'] as const)(
  '%s solves a Neumann problem whose sources do not balance',
  (method) => {
    const { A, b, x } = neumann(40);
    const result = solve(A, b, { method });
    expect(result.status).toBe('least-squares');
    expect(result.relativeResidual).toBeCloseTo((0.01 * 40) / norm(b), 12);
    expect(relativeError(result.x, x)).toBeLessThan(1e-9);
  },
);

it.each([10, 70, 200])(
  'a beam of %i elements on one pin has a least-squares solution',
  (elements) => {
    const { A, b } = beam(elements, 'pin');
    // It turns about the pin: every slope is 1, and every deflection the distance from it.
    const turn = range(A.rows).map((k) => (k % 2 === 1 ? (k + 1) / 2 / elements : 1));
    const { x, status } = solve(A, b);
    expect(status).toBe('least-squares');
    const reachable = withoutPartAlong(turn, b);
    expect(norm(subtract(multiply(A, x), reachable))).toBeLessThan(1e-4);
    expect(relativeError(withoutPartAlong(turn, x), x)).toBeLessThan(1e-6);
  },
);
