// What `auto` sees in matrices as they come from assembly.
import {
  createSolver,
  gallery,
  planSolve,
  runtimeInfo,
  solve,
  solveAsync,
  solveMany,
  SparseMatrix,
} from 'skewsolve';
import { dhMidpoint } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import { entriesOf, type Entry, fromEntries, gridEdges, laplacian } from '../support/graphs.js';
import { randomStream, randomVector } from '../support/matrices.js';
import { multiply, norm, relativeError, subtract } from '../support/reference.js';
import { truss } from '../support/trusses.js';

const changed = (A: SparseMatrix, value: (entry: Entry) => number) =>
  fromEntries(
    A.rows,
    entriesOf(A).map((entry) => [entry[0], entry[1], value(entry)]),
  );

/** Solves for a known x, and checks it. */
function solved(A: SparseMatrix, accuracy: number) {
  const expected = randomVector(A.rows * (A.field === 'complex' ? 2 : 1), 4);
  const result = solve(A, multiply(A, expected));
  expect(result.status, result.reason).toBe('converged');
  expect(relativeError(result.x, expected), result.reason).toBeLessThan(accuracy);
  return result;
}

const withBoundary = (A: SparseMatrix) =>
  changed(A, ([i, j, a]) => (i % 101 === 0 ? Number(i === j) : a));
const withScaledRows = (A: SparseMatrix) => changed(A, ([i, , a]) => a * 10 ** (3 * Math.sin(i)));
const negated = (A: SparseMatrix) => changed(A, ([, , a]) => -a);

const disguises: [string, (A: SparseMatrix) => SparseMatrix, RegExp][] = [
  ['rows of the identity', withBoundary, /boundary values are moved/],
  ['scaled rows', withScaledRows, /rows are scaled/],
  ['a minus sign', negated, /rows are negated/],
  ['all three', (A) => withBoundary(withScaledRows(negated(A))), /moved to b and its rows/],
];

describe('symmetry in disguise', () => {
  const square = gallery.poisson(45, 2).A;

  it.each(disguises)('is seen through %s, and factored to full accuracy', (_, disguise, told) => {
    const A = disguise(square);
    const result = solved(A, 1e-12);
    expect(result).toMatchObject({ method: 'cholesky', rank: A.rows, reason: planSolve(A).reason });
    expect(result.reason).toMatch(told);
  });

  it.each(disguises)('is seen through %s, and iterated on', { tags: 'long' }, (_, disguise) => {
    const result = solved(disguise(gallery.poisson(28, 3).A), 1e-6);
    expect(result).toMatchObject({ method: 'cg', preconditioner: 'amg' });
  });

  it('is seen in a saddle point with a block row of the other sign', () => {
    const { A, split } = gallery.stokesChannel(16);
    const flipped = changed(A, ([i, , a]) => (i >= split ? -a : a));
    expect(flipped.structure).toBe('general');
    expect(solved(flipped, 1e-9).method).toBe('ldl');
  });

  it.each([
    ['hermitian', (i: number, j: number) => 0.1 * Math.sign(i - j), 'cholesky'],
    ['symmetric', () => 0.1, 'ldl'],
  ])('is seen in a complex %s matrix', (structure, imaginary, method) => {
    const entries = entriesOf(square);
    const A = SparseMatrix.fromTriplets({
      rows: square.rows,
      cols: square.rows,
      field: 'complex',
      rowIndices: entries.map(([i]) => i),
      columnIndices: entries.map(([, j]) => j),
      values: entries.flatMap(([i, j, a]) =>
        [i === j ? a + 0.1 : a, imaginary(i, j)].map((part) => part * (1 + (i % 5))),
      ),
    });
    const result = solved(A, 1e-11);
    expect(result.method).toBe(method);
    expect(result.reason).toContain(structure);
  });

  it('is seen in entries that went through single precision', () => {
    const A = changed(square, ([i, j, a]) => a * (1 + 3e-8 * Math.sin(i + 2 * j)));
    expect(solved(A, 1e-12).reason).toMatch(/symmetric to single precision.*'cholesky'/);
  });

  it.each([
    ['convection', gallery.convectionDiffusion(45, 2, 1).A],
    ['strong convection', gallery.convectionDiffusion(45, 2, 1000).A],
    ['one odd entry', changed(square, ([i, j, a]) => (i === 1500 && j === 1501 ? 1.01 * a : a))],
  ])('is not seen in %s', (_, A) => {
    expect(solved(A, 1e-10).reason).toMatch(/^Chose 'lu'/);
  });

  it('leaves the least-squares solution that of A itself', () => {
    const A = changed(laplacian(1600, gridEdges(40)), ([i, , a]) => a * (1 + (i % 3)));
    const b = randomVector(A.rows).map((entry) => entry + 1);
    const result = solve(A, b);
    expect(result.status, result.reason).toBe('least-squares');
    expect(norm(multiply(A, subtract(b, multiply(A, result.x)), true))).toBeLessThan(
      1e-7 * norm(b),
    );
  });

  it('serves many columns, new values and workers, and frees all it made', async () => {
    const [A, other] = [withBoundary(square), withBoundary(withScaledRows(square))];
    const expected = [1, 2, 3].map((seed) => randomVector(A.rows, seed));
    const columns = expected.map((x) => multiply(A, x));
    // The first call leaves work space with the thread, for the next.
    solveMany(A, columns);
    const before = runtimeInfo().memoryInUse;
    for (const [k, { x }] of solveMany(A, columns).entries()) {
      expect(relativeError(x, expected[k])).toBeLessThan(1e-12);
    }
    expect(runtimeInfo().memoryInUse).toBeLessThanOrEqual(before);
    using solver = createSolver(A);
    using next = solver.refactor(other);
    expect(relativeError(next.solve(multiply(other, expected[0])).x, expected[0])).toBeLessThan(
      1e-12,
    );
    for (const { x } of [await solver.solveAsync(columns[0]), await solveAsync(A, columns[0])]) {
      expect(relativeError(x, expected[0])).toBeLessThan(1e-12);
    }
  });
});

/** The mass matrix of trilinear elements on a cube of m³ nodes, and central differences on it. */
function transport(m: number) {
  const band = (below: number, on: number, above: number) =>
    fromEntries(
      m,
      Array.from({ length: m }, (_, i): Entry[] => [
        [i, i, on],
        ...(i > 0
          ? ([
              [i, i - 1, below],
              [i - 1, i, above],
            ] as Entry[])
          : []),
      ]).flat(),
    );
  const [mass, flux] = [band(1 / 8, 3 / 4, 1 / 8), band(-0.5, 0, 0.5)];
  return { E: mass.kron(mass).kron(mass), J: flux.kron(mass).kron(mass) };
}

describe('what is nearly free', () => {
  it('is a short recurrence around the diagonal, for a mass matrix plus a skew one', () => {
    const { E, J } = transport(20);
    const A = fromEntries(E.rows, [...entriesOf(E), ...entriesOf(J)]);
    expect(solved(A, 1e-6)).toMatchObject({ method: 'fmr', preconditioner: 'jacobi' });
  });

  it('is tried first where nothing tells how well it will do', () => {
    const result = solved(transport(22).E, 1e-6);
    expect(result).toMatchObject({ method: 'cg', preconditioner: 'jacobi' });
    expect(result.reason).toContain('may be well conditioned');
  });

  it('is soon given up where it is slow', () => {
    const sign = (i: number) => (Math.sin(i * i) > 0 ? 1 : -1);
    const A = changed(gallery.poisson(160, 2).A, ([i, j, a]) => a * sign(i) * sign(j));
    const result = solved(A, 1e-11);
    expect(result.reason).toMatch(/'jacobi' ended as 'stagnated'.*Chose 'cholesky'/);
    expect(result.iterations).toBeLessThan(50);
  });

  it('is sure to do well on a matrix that is dominant only by columns', () => {
    const [n, random] = [20_000, randomStream(1)];
    const links = Array.from({ length: 4 * n }, (_, k): Entry => {
      return [Math.floor(n * Math.abs(random()) ** 3), k % n, -0.95 / 4];
    });
    const identity = Array.from({ length: n }, (_, i): Entry => [i, i, 1]);
    const result = solved(fromEntries(n, [...identity, ...links]), 1e-6);
    expect(result.reason).toMatch(/^Chose 'bicgstab'.*diagonally dominant\.$/);
  });
});

describe('multigrid in auto', { tags: 'long' }, () => {
  it('is given the coordinates, also through a renumbering', () => {
    const { A, points } = truss([28, 18, 18], 0.1);
    const expected = randomVector(A.rows);
    const b = multiply(A, expected);
    const [without, ...given] = [
      {},
      { coordinates: points },
      { coordinates: points, renumber: true },
    ].map((options) => solve(A, b, options));
    for (const { preconditioner, iterations, x } of given) {
      expect(preconditioner).toBe('amg');
      expect(iterations).toBeLessThan(0.7 * without.iterations);
      expect(relativeError(x, expected)).toBeLessThan(1e-5);
    }
    expect(() => solve(A, b, { coordinates: [[0, 0]] })).toThrow(/coordinates/);
  });

  it('takes a network with uneven weights', () => {
    const [n, random] = [20_000, randomStream(2)];
    const edges = Array.from({ length: 4 * n }, (_, k): Entry => {
      const other = k < n ? (k + 1) % n : Math.floor(n * random() ** 2);
      return [k % n, other, 100 ** random()];
    });
    const result = solved(
      laplacian(
        n,
        edges.filter(([i, j]) => i !== j),
        1e-3,
      ),
      1e-4,
    );
    expect(result).toMatchObject({ method: 'cg', preconditioner: 'amg' });
    expect(result.iterations).toBeLessThan(40);
  });
});

describe('for many solves', () => {
  it('a solver factors what it would iterate on for one', () => {
    const { A } = gallery.poisson(24, 3);
    const expected = randomVector(A.rows);
    using solver = createSolver(A, { expectedSolves: 100 });
    const { x, method } = solver.solve(multiply(A, expected));
    expect([planSolve(A).method, method]).toEqual(['cg', 'cholesky']);
    expect(relativeError(x, expected)).toBeLessThan(1e-12);
  });

  it('dhMidpoint factors, and keeps the energy', () => {
    const { E, J } = transport(10);
    using stepper = dhMidpoint(E, J, fromEntries(E.rows, []), { step: 2 });
    const start = randomVector(E.rows);
    const { x, method } = stepper.step(start);
    expect(method).toBe('lu');
    expect(
      relativeError(
        multiply(E, subtract(x, start)),
        multiply(
          J,
          x.map((v, i) => v + start[i]),
        ),
      ),
    ).toBeLessThan(1e-12);
    expect(stepper.energy(x) / stepper.energy(start)).toBeCloseTo(1, 12);
  });
});
