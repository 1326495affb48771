// Likely slips of a caller, each of which must be refused in words that lead to the cure.
import {
  createMatrixAsync,
  createSolver,
  factorize,
  gallery,
  ilu0,
  runtimeInfo,
  setMemoryBudget,
  solve,
  solveMany,
  SparseMatrix,
} from 'skewsolve';
import { filteredLanczos, negativeEigenpairs } from 'skewsolve/tools';
import { describe, expect, it } from 'vitest';
import { relativeError } from '../support/reference.js';

const { A, b } = gallery.poisson(4, 2);
const solveWith = (options: object) => () => solve(A, b, options);
const refusal = (code: string, words: string): unknown =>
  expect.objectContaining({ code, message: expect.stringContaining(words) as string });

it.each<[string, () => unknown]>([
  ['SparseMatrix; expected', solveWith({ preconditioner: A })],
  ['innerSolver', solveWith({ preconditioner: createSolver(A) })],
  ['when called with A', solveWith({ preconditioner: ilu0 })],
  ['fromTriplets', () => Reflect.construct(SparseMatrix, [3, 3]) as unknown],
  [
    'A.multiplyAdjoint',
    () => solve({ rows: 1, cols: 1, multiply: () => [1], multiplyAdjoint: 1 as never }, [1]),
  ],
])('says "%s"', (words, call) => {
  expect(call).toThrow(refusal('ERR_INVALID_ARGUMENT', words));
});

it('points to the method that has an option, or another name', () => {
  expect(solveWith({ restart: 5 })).toThrow(refusal('ERR_UNKNOWN_OPTION', "'gmres'"));
  expect(solveWith({ method: 'shifted-skew-minres' })).toThrow("Did you mean 'mrs'?");
});

it.each([
  [{ tol: 1 }, "Did you mean 'tolerance'?"],
  [{ max_iter: 1 }, "Did you mean 'maxIterations'?"],
  [{ method: 'BiCG-stab' }, "Did you mean 'bicgstab'?"],
  [{ method: 'gmres', preconditioner: 'ilu' }, "Did you mean 'ilu0' or 'ilut'?"],
  [{ method: 'lu', threshold: 1 }, "Did you mean 'pivotThreshold'?"],
  [{ method: 'sor' }, 'Valid names are augmented-least-squares, auto, '],
  [{ method: 'cg', restart: 5 }, 'Valid names are absoluteTolerance, '],
])('hints at a name only where it is likely: %o', (options, words) => {
  expect(solveWith(options)).toThrow(refusal('ERR_UNKNOWN_OPTION', words));
});

it('lists the options of a tool that has none like the one given', () => {
  expect(() => filteredLanczos(A, { mass: A } as never)).toThrow(
    'Valid names are basisSize, count',
  );
});

describe('one stored triangle', () => {
  // prettier-ignore
  const [upper, lower] = [[[2, 1], [0, 2]], [[2, 0], [1, 2]]];

  it.each<[string, (T: SparseMatrix) => unknown]>([
    ['cholesky', (T) => solve(T, [3, 3], { method: 'cholesky' })],
    ['minres', (T) => solve(T, [3, 3], { method: 'minres' })],
    ['bramble-pasciak', (T) => solve(T, [3, 3], { method: 'bramble-pasciak', split: 1 })],
    ['ic0', (T) => solve(T, [3, 3], { method: 'gmres', preconditioner: 'ic0' })],
    ['factorize', (T) => factorize(T, { method: 'ldl' })],
    ['negativeEigenpairs', (T) => negativeEigenpairs(T)],
  ])('is named as the cause by %s', (_, use) => {
    for (const rows of [upper, lower]) {
      const advice = refusal('ERR_STRUCTURE', "give structure: 'symmetric' with");
      expect(() => use(SparseMatrix.fromDense(rows))).toThrow(advice);
      expect(() => use(SparseMatrix.fromDense(rows, { structure: 'symmetric' }))).not.toThrow();
    }
  });

  // prettier-ignore
  it.each([
    ['cholesky', 'real', upper, 'symmetric', [3, 3], [1, 1]],
    ['cholesky', 'complex', [[2, 0, 0, 1], [0, 0, 2, 0]], 'hermitian', [2, 1, 2, -1], [1, 0, 1, 0]],
    ['skew-ldl', 'real', [[0, 1], [0, 0]], 'skew', [1, -1], [1, 1]],
    ['mrs', 'real', upper, 'shifted-skew', [3, 1], [1, 1]],
  ] as const)('gets advice from %s, %s, that solves the whole', (method, field, rows, structure, b, x) => {
    const run = (options: object) => solve(SparseMatrix.fromDense(rows, { field, ...options }), b, { method });
    expect(() => run({})).toThrow(`structure: '${structure}'`);
    expect(relativeError(run({ structure }).x, x)).toBeLessThan(1e-14);
  });

  it('is not blamed where both triangles have entries, or the diagonal rules the structure out', () => {
    // prettier-ignore
    const rounded = SparseMatrix.fromDense([[2, 1], [1.0000001, 2]]);
    expect(() => factorize(rounded, { method: 'cholesky' })).toThrow('symmetricPart');
    expect(() => factorize(SparseMatrix.fromDense(upper), { method: 'skew-ldl' })).toThrow(
      'skewPart',
    );
  });
});

describe('indices from 1', () => {
  const shape = { rows: 2, cols: 2, values: [1, 1] };
  const hint = refusal('ERR_BAD_INDEX', 'seem to count from 1');

  it('are suggested as the cause in every form', async () => {
    const triplets = { ...shape, rowIndices: [1, 2], columnIndices: Int32Array.of(1, 2) };
    expect(() => SparseMatrix.fromTriplets(triplets)).toThrow(hint);
    await expect(createMatrixAsync(triplets)).rejects.toEqual(hint);
    for (const last of [1, 2]) {
      const [indices, pointers] = [Int32Array.of(1, last), [1, 2, 3]];
      expect(() =>
        SparseMatrix.fromCsr({ ...shape, rowPointers: pointers, columnIndices: indices }),
      ).toThrow(hint);
      expect(() =>
        SparseMatrix.fromCsc({ ...shape, columnPointers: pointers, rowIndices: indices }),
      ).toThrow(hint);
    }
  });

  it.each([[[0, 2]], [[1, 3]], [[1.5, 2]]])('are not suggested for %j', (rowIndices) => {
    const build = () => SparseMatrix.fromTriplets({ ...shape, rowIndices, columnIndices: [0, 1] });
    expect(build).toThrow(/less than 2\.$/);
  });
});

it("takes { kind: 'none' } where a method takes no preconditioner", () => {
  expect(solveWith({ method: 'lu', preconditioner: { kind: 'none' } })().converged).toBe(true);
});

it('refuses outputs that overlap, but not neighbours in one buffer', () => {
  const store = new Float64Array(32);
  const into = (offset: number) => () =>
    solveMany(A, [b, b], { out: [store.subarray(offset, offset + 16), store.subarray(0, 16)] });
  expect(into(15)).toThrow(refusal('ERR_INVALID_ARGUMENT', 'overlaps'));
  expect(into(16)().map(({ status }) => status)).toEqual(['converged', 'converged']);
});

it('refuses a result that is larger than the memory budget', () => {
  const entry = { rowIndices: [0], columnIndices: [0], values: [1] };
  const wide = SparseMatrix.fromTriplets({ rows: 1, cols: 4e6, ...entry });
  const { memoryBudget, memoryInUse } = runtimeInfo();
  setMemoryBudget(memoryInUse + 1e7);
  try {
    expect(() => solve(wide, [1])).toThrow(refusal('ERR_MEMORY_BUDGET', 'The result'));
    expect(() => wide.multiplyAdjoint([1])).toThrow(refusal('ERR_MEMORY_BUDGET', 'The result'));
  } finally {
    setMemoryBudget(memoryBudget);
  }
});
