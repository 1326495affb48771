// In a file of its own, since the garbage of other tests would move the memory in use.
import { factorize, runtimeInfo, setMemoryBudget, setThreads } from 'skewsolve';
import { expect, it } from 'vitest';
import { type Entry, matrixOf, range, wright } from '../../bench/support/known-determinants.js';

it('warns of unstable factors if the cure does not fit in memory', () => {
  // Wright's matrix needs nested dissection, which gives the wide band beside it far more fill.
  const { order, entries } = wright(150);
  const band = range(800).flatMap((i) =>
    range(61).flatMap((reach): Entry[] => {
      const [row, column] = [order + i, order + i - reach];
      if (reach === 0) return [[row, row, 200, 0]];
      return reach > i
        ? []
        : [
            [row, column, 1, 0],
            [column, row, -1, 0],
          ];
    }),
  );
  const A = matrixOf({ order: order + 800, entries: [...entries, ...band], symmetry: 'none' });
  setThreads(1);
  const { memoryBudget, memoryInUse } = runtimeInfo();
  const outcomes = new Set<string>();
  try {
    for (let spare = 1e6; spare < 3e7 && !outcomes.has('stable'); spare *= 1.04) {
      setMemoryBudget(Math.round(memoryInUse + spare));
      try {
        using F = factorize(A, { ordering: 'natural' });
        outcomes.add(F.warning?.slice(0, 16) ?? 'stable');
      } catch (error) {
        expect(error).toMatchObject({ code: 'ERR_MEMORY_BUDGET' });
      }
    }
  } finally {
    setMemoryBudget(memoryBudget);
  }
  expect([...outcomes]).toEqual(['The entries grew', 'stable']);
});
