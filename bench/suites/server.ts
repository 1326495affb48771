// What a server feels: event-loop delay, the cost of a round trip, scaling, aborts and a long soak.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { createSolver, gallery, setThreads, solve, SolverPool } from 'skewsolve';
import { inFreshProcess, median, trueResidual } from '../support/measure.js';
import type { Soak } from '../support/soak.js';
import type { Context, Row, Suite } from '../support/suite.js';

async function millisecondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Keeps `clients` calls in flight for a while, and returns the calls per second. */
async function load(clients: number, ms: number, call: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  let calls = 0;
  const client = async (): Promise<void> => {
    for (; performance.now() - start < ms; calls++) await call();
  };
  await Promise.all(Array.from({ length: clients }, client));
  return (1000 * calls) / (performance.now() - start);
}

async function eventLoopDelay({ quick }: Context): Promise<Row[]> {
  await using pool = new SolverPool({ size: 2 });
  const [large, small] = [gallery.poisson(quick ? 16 : 64, 3), gallery.poisson(100, 2)];
  using iterative = createSolver(large.A, { method: 'cg' });
  using direct = createSolver(small.A, { method: 'cholesky' });
  using cube = gallery.poisson(quick ? 10 : 30, 3).A;
  const { rows, cols } = small.A;
  const multiply = (x: Float64Array, out: Float64Array): unknown => small.A.multiply(x, out);
  const loads: Record<string, () => Promise<unknown>> = {
    [`cg, n = ${large.A.rows}`]: () => pool.solve(iterative, large.b),
    [`reused factor, n = ${rows}`]: () => pool.solve(direct, small.b),
    [`factorize, n = ${cube.rows}`]: async () => {
      (await pool.factorize(cube)).dispose();
    },
    [`matrix-free cg in slices, n = ${rows}`]: () =>
      pool.solve({ rows, cols, multiply }, small.b, { method: 'cg' }),
  };
  const table: Row[] = [];
  for (const [name, call] of Object.entries(loads)) {
    await load(4, quick ? 10 : 500, call);
    const delay = monitorEventLoopDelay({ resolution: 1 });
    delay.enable();
    const rate = await load(4, quick ? 100 : 4000, call);
    delay.disable();
    const p99 = delay.percentile(99) / 1e6;
    const figures = { 'calls/s': rate, 'p99 ms': p99, 'max ms': delay.max / 1e6 };
    table.push({ load: name, ...figures, 'p99 under 10 ms': p99 < 10 });
  }
  return table;
}

async function abortLatency({ quick }: Context): Promise<Row[]> {
  await using pool = new SolverPool({ size: 1 });
  const { A, b } = gallery.convectionDiffusion(quick ? 30 : 64, 3);
  const { A: poisson } = gallery.poisson(quick ? 30 : 64, 3);
  const { rows, cols } = A;
  const multiply = (x: Float64Array, out: Float64Array): unknown => A.multiply(x, out);
  const endless = { method: 'richardson', relaxation: 1e-9, maxIterations: Infinity } as const;
  const works: Record<string, (signal: AbortSignal) => Promise<unknown>> = {
    gmres: (signal) =>
      pool.solve(poisson, b, { method: 'gmres', restart: 20, tolerance: 0, signal }),
    'matrix-free': (signal) => pool.solve({ rows, cols, multiply }, b, { ...endless, signal }),
    lu: (signal) => pool.factorize(A, { signal }),
    cholesky: (signal) => pool.factorize(poisson, { method: 'cholesky', signal }),
    ilut: (signal) => pool.createPreconditioner(A, { kind: 'ilut', dropTolerance: 1e-6, signal }),
  };
  await pool.solve(A, b, { method: 'gmres', maxIterations: 1 });
  // Spread out, so that they fall in the ordering, the analysis and the numeric phase.
  const moments = quick ? [5, 20] : [5, 15, 40, 80, 150, 300, 500, 800, 1200, 2000, 3000];
  const table: Row[] = [];
  for (const [name, work] of Object.entries(works)) {
    const latencies: number[] = [];
    for (const moment of moments) {
      const controller = new AbortController();
      const ending = work(controller.signal).catch(() => undefined);
      if (await Promise.race([ending, sleep(moment)])) break;
      controller.abort();
      latencies.push(await millisecondsOf(() => ending));
    }
    const worst = Math.max(...latencies);
    const figures = { aborts: latencies.length, 'median ms': median(latencies), 'max ms': worst };
    table.push({ work: `${name}, n = ${rows}`, ...figures, 'under 50 ms': worst < 50 });
  }
  poisson.dispose();
  A.dispose();
  return table;
}

async function scaling(context: Context): Promise<Row[]> {
  const problems = { '2-D': gallery.poisson(100, 2), '3-D': gallery.poisson(22, 3) };
  const table: Row[] = [];
  const cases = [
    ['cholesky', '2-D'],
    ['lu', '2-D'],
    ['cholesky', '2-D', 'into out'],
    ['cholesky', '3-D'],
  ] as const;
  for (const [method, grid, into] of cases) {
    const { A, b } = problems[grid];
    const out = into && new Float64Array(b.length);
    using solver = createSolver(A, { method });
    await using one = new SolverPool({ size: 1 });
    await using two = new SolverPool({ size: 2 });
    const rates = [0, 0];
    for (let round = 0; round < (context.quick ? 1 : 4); round++) {
      for (const [k, pool] of [one, two].entries()) {
        const rate = await load(8, context.quick ? 100 : 1500, () =>
          pool.solve(solver, b, { out }),
        );
        rates[k] = Math.max(rates[k], rate);
      }
    }
    const { x } = await two.solve(solver, b);
    if (!(trueResidual(A, x, b) < 1e-8)) context.fail(`${method} on a worker`);
    const ratio = rates[1] / rates[0];
    const figures = { 'one worker /s': rates[0], 'two workers /s': rates[1], ratio };
    table.push({
      factor: `${method}, ${grid}, n = ${A.rows}${into ? `, ${into}` : ''}`,
      ...figures,
      'at least 1.7': ratio >= 1.7,
    });
  }
  return table;
}

async function roundTrip({ quick }: Context): Promise<Row[]> {
  await using pool = new SolverPool({ size: 1 });
  const table: Row[] = [];
  const microseconds = async (call: () => unknown): Promise<number> => {
    const times: number[] = [];
    while (times.length < (quick ? 50 : 12_000)) times.push(await millisecondsOf(call));
    // The first half warms up the compiler on both threads.
    return 1000 * median(times.slice(times.length / 2));
  };
  const compare = async (
    name: string,
    block: () => unknown,
    send: () => unknown,
  ): Promise<void> => {
    const [blocking, awaited] = [await microseconds(block), await microseconds(send)];
    const added = awaited - blocking;
    const figures = { 'blocking µs': blocking, 'awaited µs': awaited, 'added µs': added };
    table.push({ solve: name, ...figures, 'under 200 µs': added < 200 });
  };
  for (const m of [3, 30, 100]) {
    const { A, b } = gallery.poisson(m, 2);
    using solver = createSolver(A, { method: 'cholesky' });
    await compare(
      `reused factor, n = ${A.rows}`,
      () => solver.solve(b),
      () => pool.solve(solver, b),
    );
  }
  const { A, b } = gallery.poisson(3, 2);
  const cg = { method: 'cg' } as const;
  await compare(
    'one-shot cg, n = 9',
    () => solve(A, b, cg),
    () => pool.solve(A, b, cg),
  );
  return table;
}

function soak(context: Context): Row[] {
  const module = new URL('../support/soak.js', import.meta.url).href;
  const { value } = inFreshProcess<Soak>(module, 'soak', context.quick ? 2000 : 100_000);
  const { started, outcomes, wrong, residentMiB, nativeMiB } = value;
  const settled = Object.values(outcomes).reduce((sum, count) => sum + count, 0);
  if (settled !== started || wrong > 0) {
    context.fail(`Of ${started} solves, ${settled} settled and ${wrong} were wrong.`);
  }
  const tally = Object.entries(outcomes).map(([name, count]) => `${count} ${name}`);
  context.note(`${started} mixed solves, ${settled} settled, ${wrong} wrong: ${tally.join(', ')}.`);
  return residentMiB.map((resident, k) => ({
    solves: ((k + 1) * started) / residentMiB.length,
    'resident MiB': resident,
    'native MiB': nativeMiB[k],
  }));
}

export const run: Suite = async (context) => {
  const parts: [string, number, (context: Context) => Promise<Row[]> | Row[]][] = [
    [
      'Event-loop delay with two workers solving (a 1 ms timer, its period included)',
      2,
      eventLoopDelay,
    ],
    ['Time from an abort to its rejection', 2, abortLatency],
    ['Solves per second with a reused factor', 1, scaling],
    ['Median round trip', 1, roundTrip],
    ['Memory over a soak', 1, soak],
  ];
  for (const [title, threads, measure] of parts) {
    if (!context.wants(title)) continue;
    setThreads(threads);
    context.table(title, await measure(context));
  }
};
