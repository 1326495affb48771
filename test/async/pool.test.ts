import { once } from 'node:events';
import type { Worker } from 'node:worker_threads';
import { gallery, type Solver, SolverPool } from 'skewsolve';
import { expect, onTestFinished, test } from 'vitest';
import { matrixFree } from '../support/matrices.js';
import { endless, failureOf, residualOf, runModule } from './support.js';

const { A, b } = gallery.poisson(8, 2);
const slow = endless();

function poolOf(size: number, maxQueue?: number) {
  const pool = new SolverPool({ size, maxQueue });
  onTestFinished(() => pool.close({ abort: true }));
  return pool;
}

/** Resolves once an endless solve is under way on a worker. */
async function occupy(pool: SolverPool, solver: Solver = slow.solver) {
  const controller = new AbortController();
  const progress = new EventTarget();
  const onIteration = () => progress.dispatchEvent(new Event('step'));
  const ending = failureOf(pool.solve(solver, slow.b, { signal: controller.signal, onIteration }));
  await once(progress, 'step');
  return { ending, abort: () => controller.abort() };
}

test('a full queue refuses, and the counters follow', async () => {
  const pool = poolOf(1, 2);
  expect(pool.counters.workers).toBe(0);
  const running = await occupy(pool);
  const order: number[] = [];
  const waiting = [0, 1].map((k) => pool.solve(A, b).finally(() => order.push(k)));
  expect(await failureOf(pool.solve(A, b))).toMatchObject({
    code: 'ERR_QUEUE_FULL',
    message: expect.stringContaining('queue is full'),
  });
  expect(pool.counters).toMatchObject({ workers: 1, running: 1, queued: 2, rejected: 1 });

  running.abort();
  for (const { x } of await Promise.all(waiting)) expect(residualOf(A, x, b)).toBeLessThan(1e-8);
  await failureOf(pool.solve(A, b, { method: 'skew-cg' }));
  expect(order).toEqual([0, 1]);
  expect(pool.counters).toEqual({
    ...{ workers: 1, running: 0, queued: 0, cooperative: 0 },
    ...{ completed: 2, failed: 1, aborted: 1, rejected: 1 },
  });
});

test('a waiting job is aborted or timed out without waiting for a worker', async () => {
  const pool = poolOf(1);
  const early = new AbortController();
  const whileStarting = failureOf(pool.solve(A, b, { signal: early.signal }));
  early.abort();
  expect(pool.counters.aborted).toBe(1);
  expect((await whileStarting).result).toMatchObject({ iterations: 0, relativeResidual: 1 });

  await occupy(pool);
  const controller = new AbortController();
  const { signal } = controller;
  const aborted = [pool.solve(A, b, { signal }), pool.factorize(A, { signal })].map(failureOf);
  controller.abort();
  expect(await Promise.all(aborted)).toMatchObject([
    { name: 'AbortError', result: { status: 'stopped', x: new Float64Array(64) } },
    { name: 'AbortError', result: undefined },
  ]);
  expect((await pool.solve(A, b, { timeLimitMs: 5 })).status).toBe('time-limit');
  expect((await failureOf(pool.factorize(A, { timeLimitMs: 5 }))).code).toBe('ERR_INTERRUPTED');
  expect(pool.counters).toMatchObject({ running: 1, queued: 0 });
});

test('a worker that dies fails only its own job', async () => {
  const pool = poolOf(2);
  const spawned = once(process, 'worker') as Promise<[Worker]>;
  const doomed = await occupy(pool);
  const survivor = await occupy(pool);
  const waiting = pool.solve(A, b);
  await (await spawned)[0].terminate();

  expect((await doomed.ending).code).toBe('ERR_WORKER_FAILED');
  expect(residualOf(A, (await waiting).x, b)).toBeLessThan(1e-8);
  survivor.abort();
  expect((await survivor.ending).name).toBe('AbortError');
});

test('a worker that dies as it starts leaves no job hanging', async () => {
  const pool = poolOf(1);
  process.once('worker', (worker) => void worker.terminate());
  expect((await failureOf(pool.solve(A, b))).code).toBe('ERR_WORKER_FAILED');
  expect((await pool.solve(A, b)).converged).toBe(true);
});

test('close waits for accepted jobs, or stops them', async () => {
  const pool = poolOf(1);
  const accepted = [pool.solve(A, b), pool.solve(A, b)];
  const closed = pool.close();
  expect((await failureOf(pool.solve(A, b))).code).toBe('ERR_POOL_CLOSED');
  await closed;
  expect(await Promise.all(accepted)).toMatchObject([{ converged: true }, { converged: true }]);
  expect(pool.counters.workers).toBe(0);

  const busy = poolOf(1);
  const { ending } = await occupy(busy);
  const others = [slow.A, matrixFree(slow.A)].map((operator) =>
    failureOf(busy.solve(operator, slow.b, slow.options)),
  );
  await busy.close({ abort: true });
  for (const error of [ending, ...others]) expect((await error).code).toBe('ERR_POOL_CLOSED');
});

test.each([{ size: 0 }, { size: 1.5 }, { maxQueue: -1 }, { workers: 2 }])(
  'the options %o are refused',
  (options) => {
    expect(() => new SolverPool(options)).toThrow(Object.keys(options)[0]);
  },
);

test('the default pool starts lazily, warns of nothing and lets the process end', async () => {
  const { printed, stderr } = await runModule(
    `import { gallery, solve, solveAsync } from 'skewsolve';
    let workers = 0;
    process.on('worker', () => workers++);
    const { A, b } = gallery.poisson(4, 2);
    solve(A, b);
    await new Promise(setImmediate);
    const before = workers;
    const options = { signal: new AbortController().signal, timeLimitMs: 1e9 };
    const results = await Promise.all(Array.from({ length: 30 }, () => solveAsync(A, b, options)));
    console.log(JSON.stringify([before, workers > 0, results.every((r) => r.converged)]));`,
    ['--expose-gc'],
    { NODE_OPTIONS: '--input-type=module' },
  );
  expect(printed).toEqual([0, true, true]);
  expect(stderr).toBe('');
});
