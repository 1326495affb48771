// What goes wrong for native addons inside a server. Each check is one of order, not of time.
import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import {
  createSolver,
  createSolverAsync,
  gallery,
  ilu0,
  receive,
  runtimeInfo,
  share,
  solve,
  solveAsync,
  SparseMatrix,
} from 'skewsolve';
import { describe, expect, test } from 'vitest';
import { matrixFree } from '../support/matrices.js';
import { endless, failureOf, residualOf, root, runModule } from './support.js';

const { A, b } = gallery.convectionDiffusion(10, 2);
const places = [
  ['on a worker', (matrix: SparseMatrix) => matrix],
  ['in slices', (matrix: SparseMatrix) => matrixFree(matrix)],
] as const;

function ownWorker(body: string, workerData?: unknown) {
  const source = `const library = require(${JSON.stringify(`${root}/dist/index.js`)});
    const { parentPort, workerData } = require('node:worker_threads');
    ${body}`;
  return new Worker(source, { eval: true, workerData, execArgv: [] });
}

describe.each(places)('%s', (_where, operator) => {
  test('timers and file calls go on beside many solves that never end', async () => {
    const slow = endless();
    const controller = new AbortController();
    let steps = 0;
    const options = { ...slow.options, signal: controller.signal };
    const solves = Array.from({ length: 8 }, (_, k) => {
      const onIteration = k === 0 ? () => steps++ : undefined;
      return failureOf(solveAsync(operator(slow.A), slow.b, { ...options, onIteration }));
    });
    while (steps === 0) await sleep(10);
    for (let tick = 0; tick < 5; tick++) await sleep(10);
    expect((await stat(root)).isDirectory()).toBe(true);
    controller.abort();
    for (const error of await Promise.all(solves)) expect(error.name).toBe('AbortError');
  });

  test('a job outlives the disposal of all that it uses', async () => {
    const own = SparseMatrix.from(A);
    const M = ilu0(own);
    const preconditioner = operator(own) === own ? M : (r: Float64Array) => r;
    const solver = createSolver(own, { method: 'gmres', preconditioner });
    const seen: number[] = [];
    const onIteration = () => seen.push(own.nnz);
    const jobs = [
      solver.solveAsync(b, { onIteration }),
      ...[1, 2, 3].map(() => solveAsync(own, b, { method: 'gmres', preconditioner })),
    ];
    for (const resource of [solver, M, own]) resource.dispose();
    for (const { x } of await Promise.all(jobs)) expect(residualOf(A, x, b)).toBeLessThan(1e-8);
    expect(new Set(seen)).toEqual(new Set([A.nnz]));
    expect((await failureOf(solver.solveAsync(b))).code).toBe('ERR_DISPOSED');
    expect((await failureOf(solveAsync(own, b))).code).toBe('ERR_DISPOSED');
  });

  test('b may be changed, transferred or shrunk once the call has returned', async () => {
    const Resizable = ArrayBuffer as new (bytes: number, options: object) => ArrayBuffer;
    const shrinking = new Float64Array(new Resizable(800, { maxByteLength: 800 }));
    const inSharedMemory = new Float64Array(new SharedArrayBuffer(1600), 800);
    const [changed, transferred, plain] = [b.slice(), b.slice(), [...b]];
    for (const input of [shrinking, inSharedMemory]) input.set(b);
    const inputs = [changed, transferred, shrinking, inSharedMemory, plain];
    const jobs = inputs.map((input) => solveAsync(operator(A), input, { x0: input }));
    expect(changed).toEqual(b);

    for (const input of [changed, inSharedMemory, plain]) input.fill(NaN);
    structuredClone(transferred, { transfer: [transferred.buffer] });
    (shrinking.buffer as unknown as { resize(bytes: number): void }).resize(8);
    for (const { x } of await Promise.all(jobs)) expect(residualOf(A, x, b)).toBeLessThan(1e-8);
    await expect(solveAsync(operator(A), transferred)).rejects.toThrow(/b has .* transferred/);
  });

  test('an out that is transferred meanwhile is an error', async () => {
    const out = new Float64Array(100);
    const job = solveAsync(operator(A), b, { out });
    structuredClone(out, { transfer: [out.buffer] });
    await expect(job).rejects.toThrow(/out has .* transferred/);
  });
});

describe("the caller's own workers", () => {
  test('receive a matrix and a solver without a copy, and may run a pool of their own', async () => {
    const large = gallery.poisson(150, 2);
    const solver = createSolver(large.A, { method: 'cholesky' });
    const worker = ownWorker(
      `const before = library.runtimeInfo().memoryInUse;
      const [A, solver] = workerData.tickets.map(library.receive);
      parentPort.postMessage(library.runtimeInfo().memoryInUse - before);
      parentPort.once('message', async () => {
        parentPort.postMessage((await solver.solveAsync(A.multiply(workerData.x))).x);
      });`,
      { tickets: [share(large.A), share(solver)], x: large.x },
    );
    expect((await once(worker, 'message'))[0]).toBeLessThanOrEqual(0);
    const reference = SparseMatrix.from(large.A);
    large.A.dispose();
    solver.dispose();
    worker.postMessage('go');
    const [x] = await once(worker, 'message');
    expect(residualOf(reference, x, large.b)).toBeLessThan(1e-12);
    await once(worker, 'exit');
  });

  test('a ticket fails clearly', () => {
    const own = SparseMatrix.from(A);
    const ticket = share(own);
    receive(ticket).dispose();
    expect(receive(ticket).multiply(b)).toEqual(A.multiply(b));
    for (const wrong of [JSON.parse(JSON.stringify(ticket)), {}, null, own]) {
      expect(() => receive(wrong)).toThrow(/what share\(\) returned/);
    }
    expect(() => share(createSolver(matrixFree(A)))).toThrow(/holds a JavaScript function/);
    const brief = SparseMatrix.from(A);
    const expired = share(brief);
    brief.dispose();
    expect(() => receive(expired)).toThrow(/disposed of/);
  });

  test('can be terminated during a native call', async () => {
    using large = gallery.poisson(24, 3).A;
    const worker = ownWorker(
      `const A = library.receive(workerData);
      for (;;) library.factorize(A).dispose();`,
      share(large),
    );
    const idle = runtimeInfo().memoryInUse;
    while (runtimeInfo().memoryInUse < idle + 2e6) await sleep(1);
    expect(await worker.terminate()).toBe(1);
    expect(residualOf(A, solve(A, b).x, b)).toBeLessThan(1e-8);
  });
});

test('process.exit() ends a process whose workers are busy', async () => {
  const { printed } = await runModule(
    `import { factorizeAsync, gallery, runtimeInfo } from 'skewsolve';
    const { A } = gallery.poisson(50, 3);
    const idle = runtimeInfo().memoryInUse;
    factorizeAsync(A).then(() => console.log('"finished"'));
    setInterval(() => {
      if (runtimeInfo().memoryInUse < idle + 2e6) return;
      console.log('"exiting"');
      process.exit(0);
    }, 1);`,
  );
  expect(printed).toBe('exiting');
});

describe('memory', () => {
  test(
    'levels off over thousands of one-shot solves that never yield',
    { tags: 'long' },
    async () => {
      const { printed } = await runModule(
        `import { gallery, runtimeInfo, solve } from 'skewsolve';
      const { A, b } = gallery.poisson(16, 2);
      const sample = () => ({ rss: process.memoryUsage.rss(), native: runtimeInfo().memoryInUse });
      const run = (count) => {
        for (let k = 0; k < count; k++) solve(A, b, { method: 'cholesky' });
        return sample();
      };
      console.log(JSON.stringify([run(1500), run(2000)]));`,
      );
      const [warm, later] = printed;
      expect(later.native).toBe(warm.native);
      // Kept factors would add more than 60 MB.
      expect(later.rss - warm.rss).toBeLessThan(25e6);
    },
  );

  test('built on one thread and used on others is freed at once by dispose()', async () => {
    const large = gallery.poisson(100, 2);
    const solver = await createSolverAsync(large.A, { method: 'cholesky' });
    const [{ fill }] = await Promise.all([1, 2, 3, 4].map(() => solver.solveAsync(large.b)));
    const held = runtimeInfo().memoryInUse;
    solver.dispose();
    expect(held - runtimeInfo().memoryInUse).toBeGreaterThan(4 * fill!);
  });

  test(
    'levels off when factors from workers are dropped, or left to the collector',
    { tags: 'long' },
    async () => {
      const { printed } = await runModule(
        `import { gallery, runtimeInfo, SolverPool } from 'skewsolve';
      const { A, b } = gallery.poisson(40, 2);
      const pool = new SolverPool({ size: 1 });
      const bytes = (await pool.factorize(A)).bytes;
      const run = async (count) => {
        for (let k = 0; k < count; k++) {
          const factors = await pool.factorize(A);
          await factors.solveAsync(b);
          if (k % 2 === 0) factors.dispose();
        }
        for (let k = 0; k < 4; k++) await new Promise((resolve) => setTimeout(resolve, 5, gc()));
        return { rss: process.memoryUsage.rss(), native: runtimeInfo().memoryInUse };
      };
      console.log(JSON.stringify([bytes, await run(100), await run(200)]));`,
        ['--expose-gc'],
      );
      const [bytes, warm, later] = printed;
      expect(later.native - warm.native).toBeLessThan(2 * bytes);
      expect(later.rss - warm.rss).toBeLessThan(150 * bytes);
    },
  );
});
