// A class that is not portable would still solve, but on the event loop. These tests notice.
import { createSolver, methods, preconditioners, receive, share, SolverPool } from 'skewsolve';
import { afterAll, expect, test } from 'vitest';
import { systemFor } from '../contract/systems.js';
import { randomMatrix, randomVector } from '../support/matrices.js';

const pool = new SolverPool({ size: 1 });
afterAll(() => pool.close());

test.each(methods())('$id is set up and solves on a worker, to the bit', async (definition) => {
  const { A, b, optionsFor } = systemFor(definition);
  const { cooperative } = pool.counters;
  using local = createSolver(A, optionsFor(A));
  using remote = await pool.createSolver(A, optionsFor(A));
  const { x } = local.solve(b);
  expect(remote.solve(b).x).toEqual(x);
  for (const solver of [local, remote, remote]) expect((await pool.solve(solver, b)).x).toEqual(x);
  expect(pool.counters.cooperative).toBe(cooperative);
});

const candidates = (['symmetric', 'skew', 'general'] as const).map((structure) =>
  randomMatrix(30, { structure, diagonal: 12 }),
);

test.each(preconditioners())(
  '$id comes back from a worker, or refuses',
  async ({ id, options }) => {
    const settings = { kind: id, ...('split' in options && { split: 20 }) } as never;
    const builds = await Promise.allSettled(
      candidates.map((A) => pool.createPreconditioner(A, settings)),
    );
    const r = randomVector(30);
    for (const build of builds) {
      if (build.status === 'fulfilled') {
        expect(receive(share(build.value)).apply(r)).toEqual(build.value.apply(r));
      } else {
        expect(build.reason.code).toMatch(/^ERR_(STRUCTURE|FACTORIZATION|INVALID_ARGUMENT)$/);
      }
    }
  },
);
