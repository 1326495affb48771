// A solve's counts, held against the calls that the caller's own functions see.
import {
  createSolver,
  gallery,
  innerSolver,
  type MethodOptions,
  type Problem,
  solve,
  type SolveResult,
  TwoLevel,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import type { Session } from '#internal/core/driver.js';
import { makeRequest } from '#internal/core/request.js';
import { matrixFree, randomVector } from '../support/matrices.js';

const flow = gallery.convectionDiffusion(8, 2);
const countsOf = ({ iterations, innerIterations, matvecs }: SolveResult) => ({
  iterations,
  innerIterations,
  matvecs,
});

/** A matrix as an operator that counts the calls to it. */
function watched({ A }: Problem) {
  const seen = { products: 0 };
  const counting = (name: 'multiply' | 'multiplyAdjoint') => (x: Float64Array) => {
    seen.products++;
    return A[name](x);
  };
  const products = { multiply: counting('multiply'), multiplyAdjoint: counting('multiplyAdjoint') };
  return { seen, operator: { ...matrixFree(A, A.structure), ...products } };
}

describe.each<[MethodOptions, Problem]>([
  [{ method: 'fmr' }, flow],
  [{ method: 'fgal' }, flow],
  [{ method: 'hss' }, flow],
  [{ method: 'fqmr' }, flow],
  [{ method: 'vpgcr' }, flow],
  [{ method: 'two-level' }, flow],
  [{ method: 'schur-complement' }, gallery.convectionDiffusion(12, 1)],
  [{ method: 'minres-cg' }, gallery.shiftedLaplacian(8, 60)],
])('%o', (options, problem) => {
  const { A, b } = problem;
  const columns = [b, randomVector(b.length)];

  it('gives each solve its own inner steps, alone, among many, on a worker and interleaved', async () => {
    using solver = createSolver(A, options);
    const alone = columns.map((column) => countsOf(solver.solve(column)));
    for (const { innerIterations } of alone) expect(innerIterations).toBeGreaterThan(0);
    expect(solver.solveMany(columns).map(countsOf)).toEqual(alone);
    expect((await solver.solveManyAsync(columns)).map(countsOf)).toEqual(alone);
    const sessions = columns.map((column) => solver.session(makeRequest(A, column, {})));
    expect(inTurn(sessions).map(countsOf)).toEqual(alone);
    expect(solver.solve(b.map(() => 0)).innerIterations).toBe(0);
  });

  // It needs the entries of A.
  if (options.method === 'two-level') return;

  it('counts every product that A sees', () => {
    const { seen, operator } = watched(problem);
    using solver = createSolver(operator, options);
    seen.products = 0;
    expect(solver.solve(b).matvecs).toBe(seen.products);
  });
});

/** Advances the sessions a step each in turn, as slices on the main thread do. */
function inTurn(sessions: Session<SolveResult>[]) {
  const results = new Map<Session<SolveResult>, SolveResult>();
  while (results.size < sessions.length) {
    for (const session of sessions.filter((open) => !results.has(open))) {
      const next = session.next();
      if (next.done) results.set(session, next.value);
    }
  }
  return sessions.map((session) => results.get(session)!);
}

describe.each(['fgmres', 'auto', 'sign-flip'] as const)('an inner solver under %s', (method) => {
  const { A, b } = method === 'sign-flip' ? gallery.stokesChannel(2) : flow;

  it('reports as many steps as its own preconditioner saw', async () => {
    let steps = 0;
    const counting = (r: Float64Array) => (steps++, r);
    const inner = createSolver(A, { method: 'fgmres', preconditioner: counting });
    const preconditioner = innerSolver(inner, { maxIterations: 4 });
    const own = method === 'sign-flip' && { innerMethod: 'fgmres' };
    using solver = createSolver(A, { method, preconditioner, ...own });
    const { innerIterations } = solver.solve(b);
    expect([innerIterations, steps > 0]).toEqual([steps, true]);
    // A function cannot go to a worker, so these run in slices on this thread.
    const both = await Promise.all([solver.solveAsync(b), solver.solveAsync(b)]);
    expect(both.map((result) => result.innerIterations)).toEqual([steps / 3, steps / 3]);
  });
});

it('agrees with the counts that solvers keep', () => {
  const fmr = createSolver(flow.A, { method: 'fmr' });
  expect(fmr).toMatchObject({ innerIterations: fmr.solve(flow.b).innerIterations });
  const twoLevel = new TwoLevel(flow.A);
  const before = twoLevel.statistics.innerIterations;
  expect(twoLevel.solve(flow.b).innerIterations).toBe(twoLevel.statistics.innerIterations - before);
});

it('leaves out what a callback solves, and gives a plain method no inner steps', () => {
  const { A, b } = flow;
  const plain = solve(A, b, { method: 'gmres' });
  const onIteration = () => solve(A, b, { method: 'fmr' }).converged;
  expect(countsOf(solve(A, b, { method: 'gmres', onIteration }))).toEqual(countsOf(plain));
  expect(plain).not.toHaveProperty('innerIterations');
});
