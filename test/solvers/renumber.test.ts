// The option `renumber`. Whatever happens inside, the caller sees only the given numbering.
import {
  createSolver,
  gallery,
  ilu0,
  solve,
  solveAsync,
  solveMany,
  type SolveOptions,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { Renumbering } from '#internal/matrix/renumbering.js';
import { bandwidth, bordered } from '../support/graphs.js';
import { matrixFree, randomMatrix, randomVector } from '../support/matrices.js';
import { meshMatrix, type MeshOptions, meshRows } from '../support/meshes.js';
import { multiply, relativeError, toComplex } from '../support/reference.js';

const A = meshMatrix(50, { shuffled: true });
const exact = randomVector(A.rows);
const b = multiply(A, exact);
const cg = { method: 'cg', preconditioner: 'ic0', tolerance: 1e-11 } as const;

describe('the numbering', () => {
  it.each<MeshOptions>([
    {},
    { structure: 'general' },
    { structure: 'skew', nodeSize: 3, missing: 0.02 },
    { field: 'complex', nodeSize: 2 },
  ])('narrows a mesh with %j, and keeps its entries', (options) => {
    const mesh = meshMatrix(48, { ...options, shuffled: true });
    using renumbering = Renumbering.of(mesh) as Renumbering;
    const { matrix, order = [] } = renumbering;
    expect(matrix.structure).toBe(mesh.structure);
    expect(bandwidth(matrix, [...Array(mesh.rows).keys()])).toBeLessThan(mesh.rows / 10);
    const [moved, expected] = [matrix, mesh.submatrix(order, order)].map((B) => B.toCsr());
    expect(relativeError(moved.columnIndices, expected.columnIndices)).toBe(0);
    expect(relativeError(moved.values, expected.values)).toBe(0);
  });

  it('keeps the unknowns of a node together and in order', () => {
    const order = Renumbering.of(meshMatrix(30, { nodeSize: 3, shuffled: true }))?.order ?? [];
    expect(order).toHaveLength(2700);
    expect(order.every((i, k) => i === order[k - (k % 3)] + (k % 3))).toBe(true);
  });

  it('puts a dense row last', () => {
    const B = bordered(A, 0.001, 10);
    const { order = [], matrix } = Renumbering.of(B, true) as Renumbering;
    expect(order[A.rows]).toBe(A.rows);
    expect(matrix.toCsr()).toEqual(B.submatrix(order, order).toCsr());
  });

  it('is left alone for a grid, a banded mesh, a random graph and an operator', () => {
    const random = randomMatrix(5000, { structure: 'symmetric', diagonal: 9 });
    for (const B of [gallery.iso(14).A, meshMatrix(50), random, randomMatrix(5, { cols: 3 })]) {
      expect(Renumbering.of(B)).toBeUndefined();
    }
    const options = { method: 'cg', renumber: 'auto' } as const;
    expect(solve(matrixFree(A), b, options).converged).toBe(true);
  });
});

describe('a renumbered solve', () => {
  it('takes fewer steps with incomplete factors', () => {
    const [given, moved] = [false, 'auto' as const].map((renumber) =>
      solve(A, b, { ...cg, renumber, history: true }),
    );
    expect(relativeError(moved.x, exact)).toBeLessThan(1e-8);
    expect(moved).toMatchObject({ converged: true, method: 'cg', preconditioner: 'ic0' });
    expect(moved.iterations).toBeLessThan(0.85 * given.iterations);
    expect(moved.history).toHaveLength(moved.iterations + 1);
    expect(moved.matvecs).toBeLessThanOrEqual(moved.iterations + 2);
  });

  const diagonal = randomVector(A.rows, 2).map((value) => 6 + value / 10);
  const inverseDiagonal = (r: Float64Array) => r.map((value, i) => value / diagonal[i]);
  it.each<[string, SolveOptions]>([
    ['no preconditioner', { method: 'minres' }],
    ['a built one', { method: 'bicg', preconditioner: ilu0(A) }],
    ['a function', { method: 'cg', preconditioner: inverseDiagonal }],
    ['nodes', { method: 'cg', preconditioner: { kind: 'amg', blockSize: 2 } }],
    ['vectors', { method: 'cg', preconditioner: { kind: 'amg', nearNullspace: [diagonal] } }],
    ['fixed unknowns', { ...cg, fixed: { indices: [7, 3], values: [exact[7], exact[3]] } }],
  ])('works with %s', (_, options) => {
    const [given, moved] = [false, true].map((renumber) =>
      solve(A, b, { ...options, renumber, tolerance: 1e-11 }),
    );
    expect(relativeError(moved.x, exact)).toBeLessThan(1e-8);
    expect(moved.iterations).toBeLessThan(1.3 * given.iterations);
  });

  it('takes a guess, a step limit and a complex b', () => {
    const options = { ...cg, renumber: true };
    expect(solve(A, b, { ...options, x0: exact }).iterations).toBe(0);
    expect(solve(A, b, { ...options, maxIterations: 3 })).toMatchObject({
      status: 'max-iterations',
      iterations: 3,
    });
    const { x } = solve(A, toComplex(b), { ...options, field: 'complex' });
    expect(relativeError(x, toComplex(exact))).toBeLessThan(1e-8);
  });

  it('solves many columns together, and on a worker', async () => {
    const columns = [b, multiply(A, diagonal)];
    const options = { ...cg, method: 'block-qmr', renumber: true } as const;
    const [first, second] = solveMany(A, columns, { ...options, history: true });
    expect(relativeError(first.x, exact)).toBeLessThan(1e-8);
    expect(relativeError(second.x, diagonal)).toBeLessThan(1e-8);
    const [cut] = solveMany(A, columns, { ...options, maxIterations: 2, x0: columns });
    expect(cut).toMatchObject({ status: 'max-iterations', iterations: 2 });
    using solver = createSolver(A, { ...cg, renumber: true });
    expect((await solver.solveAsync(b)).x).toEqual(solver.solve(b).x);
    expect((await solveAsync(A, b, { ...cg, renumber: true })).x).toEqual(solver.solve(b).x);
  });

  it('is judged against the entries as given', () => {
    const csr = meshRows(20, { shuffled: true });
    const values = csr.values.map((value, k) => value * (1 + (k % 3) * 2 ** -23));
    const rounded = SparseMatrix.fromCsr({ ...csr, values, structure: 'symmetric' });
    const x = randomVector(rounded.rows);
    for (const renumber of [true, 'auto'] as const) {
      const result = solve(rounded, multiply(rounded, x), { ...cg, renumber, tolerance: 1e-13 });
      expect(relativeError(result.x, x)).toBeLessThan(1e-10);
    }
  });

  it('names a faulty row as the caller knows it', () => {
    const B = SparseMatrix.fromDense([
      [0, 1, 0],
      [1, 2, 1],
      [0, 1, 2],
    ]);
    const options = { method: 'gmres', preconditioner: 'jacobi', renumber: true } as const;
    expect(() => solve(B, [1, 2, 3], options)).toThrow(/row 0/);
  });

  it.each<[SolveOptions, RegExp]>([
    [{ method: 'lu' }, /ordering of its own/],
    [{ method: 'bramble-pasciak', split: 2 }, /blocks of A/],
    [{ method: 'widlund', hermitianPart: A }, /'hermitianPart' is stated/],
    [{ method: 'cg', renumber: 'yes' as never }, /true, false or 'auto'/],
  ])('refuses %#', (options, message) => {
    expect(() => solve(A, b, { renumber: true, ...options })).toThrow(message);
  });
});
