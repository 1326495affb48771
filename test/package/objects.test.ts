import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import {
  adjointOf,
  createSolver,
  factorize,
  Gmres,
  hssPreconditioner,
  ilu0,
  productOf,
  SolverPool,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, test } from 'vitest';
import { portableClasses } from '#internal/async/portable-classes.js';
import { root } from '../async/support.js';

const matrix = () =>
  SparseMatrix.fromDense([
    [4, 1],
    [0, 3],
  ]);

describe('console.log', () => {
  const A = matrix();
  test.each([
    [A, "SparseMatrix { rows: 2, cols: 2, field: 'real', structure: 'general', nnz: 3 }"],
    [
      productOf(A, adjointOf(A)),
      "LinearOperator { rows: 2, cols: 2, field: 'real', structure: 'symmetric' }",
    ],
    [ilu0(A), "Preconditioner { id: 'ilu0', rows: 2, field: 'real', fill: 3 }"],
    [
      factorize(A),
      /^Factorization \{ method: 'lu', rows: 2, field: 'real', rank: 2, ordering: '\w+', fill: \d \}$/,
    ],
    [createSolver(A), "Solver { method: 'auto', rows: 2, cols: 2, field: 'real' }"],
    [
      new Gmres(A, { preconditioner: 'ilu0' }),
      "Solver { method: 'gmres', rows: 2, cols: 2, field: 'real', preconditioner: 'ilu0', fill: 3 }",
    ],
    [
      new SolverPool({ size: 1 }),
      'SolverPool { size: 1, maxQueue: 1024, workers: 0, running: 0, queued: 0 }',
    ],
  ])('shows object %# in one line', (object, line) => {
    expect(inspect(object)).toEqual(typeof line === 'string' ? line : expect.stringMatching(line));
  });

  test('shows what has been disposed of, and names what lies too deep', () => {
    const objects = [matrix(), factorize(A), new Gmres(A)];
    for (const object of objects) object.dispose();
    for (const object of objects) expect(inspect(object)).toMatch(/, disposed: true \}$/);
    expect(inspect({ A }, { depth: 0 })).toBe('{ A: [SparseMatrix] }');
  });
});

describe("a method's class", () => {
  test('is the class of what createSolver makes, and can be extended', () => {
    class Derived extends Gmres {}
    expect(createSolver(matrix(), { method: 'gmres' }).constructor).toBe(Gmres);
    const derived = new Derived(matrix(), { preconditioner: 'ilu0' });
    expect(derived).toBeInstanceOf(Derived);
    expect(derived).toBeInstanceOf(Gmres);
    expect([...derived.solve([5, 3]).x]).toEqual([expect.closeTo(1), expect.closeTo(1)]);
  });

  test.each([null, [], 5, 'gmres'].map((options) => [options as never]))(
    'refuses the options %j',
    (options) => {
      expect(() => new Gmres(matrix(), options)).toThrow(/expected an object/);
      expect(() => hssPreconditioner(matrix(), options)).toThrow(/expected an object/);
    },
  );
});

test('every portable class is in the table from which workers rebuild them', () => {
  const source = join(root, 'src');
  const ids = readdirSync(source, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .flatMap(
      (file) =>
        readFileSync(join(source, file), 'utf8').match(/(?<=^ +portable\(this, ')\w+/gm) ?? [],
    );
  expect([...portableClasses.keys()].sort()).toEqual(ids.sort());
});
