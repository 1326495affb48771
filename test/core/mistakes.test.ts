// Likely slips of a caller, each of which must be refused in words that lead to the cure.
import {
  createSolver,
  gallery,
  ilu0,
  runtimeInfo,
  setMemoryBudget,
  solve,
  solveMany,
  SparseMatrix,
} from 'skewsolve';
import { expect, it } from 'vitest';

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
