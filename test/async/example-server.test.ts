import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { gallery, type SparseMatrix } from 'skewsolve';
import { expect, onTestFinished, test } from 'vitest';
import { buildApp } from '../../examples/server/app.js';
import { residualOf, root } from './support.js';

const { A, b } = gallery.convectionDiffusion(6, 2);

function clientOf(address: string) {
  const call = async (method: string, path: string, body?: unknown, signal?: AbortSignal) => {
    const headers = body === undefined ? undefined : { 'content-type': 'application/json' };
    const json = JSON.stringify(body, (_key, value: unknown) =>
      ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value,
    );
    const response = await fetch(address + path, { method, headers, body: json, signal });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text && JSON.parse(text) };
  };
  const register = (matrix: SparseMatrix, options?: object) =>
    call('POST', '/matrices', { matrix: matrix.toCsr(), options });
  const status = async () => (await call('GET', '/status')).body;
  return { call, register, status };
}

async function serve(limits: Parameters<typeof buildApp>[0] = {}) {
  const app = buildApp({ workers: 1, ...limits });
  onTestFinished(() => app.close());
  return clientOf(await app.listen({ host: '127.0.0.1', port: 0 }));
}

/** Richardson's method with Jacobi needs some 10⁸ steps for this. */
async function registerEndless(client: ReturnType<typeof clientOf>) {
  const slow = gallery.poisson(5000, 1);
  const { body } = await client.register(slow.A, {
    method: 'richardson',
    preconditioner: 'jacobi',
  });
  const request = { b: slow.b, maxIterations: 1e12 };
  return (signal?: AbortSignal) =>
    client.call('POST', `/matrices/${body.id}/solve`, request, signal);
}

test('the program listens on loopback, serves a life cycle and ends on a signal', async () => {
  const env = { ...process.env, HOST: undefined, PORT: '0' };
  const child = spawn(process.execPath, ['out/examples/server/main.js'], { cwd: root, env });
  onTestFinished(() => void child.kill());
  const address = String((await once(child.stdout, 'data'))[0])
    .replace('Listening on', '')
    .trim();
  expect(address).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  const { call, register } = clientOf(address);

  const created = await register(A, { method: 'lu' });
  expect(created).toMatchObject({ status: 201, body: { rows: 36, structure: 'general' } });
  const path = `/matrices/${created.body.id}`;
  const solved = await call('POST', `${path}/solve`, { b });
  expect(solved.body).toMatchObject({ converged: true, method: 'lu' });
  expect(residualOf(A, solved.body.x, b)).toBeLessThan(1e-13);
  expect((await call('DELETE', path)).status).toBe(204);
  expect((await call('POST', `${path}/solve`, { b })).status).toBe(404);

  child.kill();
  const [code] = await once(child, 'exit');
  expect(code).toBe(process.platform === 'win32' ? null : 0);
});

test('bad input and oversized requests are refused', async () => {
  const { call, register } = await serve({ bodyBytes: 10_000, order: 100, matrices: 1 });
  const empty = { rowIndices: [], columnIndices: [], values: [] };
  const post = (matrix: object) => call('POST', '/matrices', { matrix });
  expect((await register(gallery.poisson(500, 1).A)).body.code).toBe('FST_ERR_CTP_BODY_TOO_LARGE');
  expect((await post({ ...empty, rows: 2e9, cols: 2e9 })).status).toBe(413);
  expect((await post({ ...empty, rows: 'many', cols: 2 })).status).toBe(400);
  expect((await register(A, { method: 'cg' })).body.code).toBe('ERR_STRUCTURE');

  const both = await Promise.all([register(A), register(A)]);
  expect(both.map(({ status }) => status).sort()).toEqual([201, 507]);
  const path = `/matrices/${both.find(({ status }) => status === 201)!.body.id}/solve`;
  expect(await call('POST', path, { b: [...b.slice(1), null] })).toMatchObject({
    status: 400,
    body: { message: 'b[35] is null; expected a number.' },
  });
  expect((await call('POST', path, { b, timeLimitMs: 1e9 })).status).toBe(400);
});

test('a full queue answers 503, and a disconnect cancels the solve', async () => {
  const client = await serve({ queue: 1, timeLimitMs: Infinity });
  const solveEndless = await registerEndless(client);
  const controller = new AbortController();
  const abandoned = Promise.allSettled([1, 2].map(() => solveEndless(controller.signal)));
  const patience = { timeout: 60_000 };
  await expect.poll(client.status, patience).toMatchObject({ running: 1, queued: 1 });

  const refused = await solveEndless();
  expect(refused).toMatchObject({ status: 503, body: { code: 'ERR_QUEUE_FULL' } });
  expect(refused.headers.get('retry-after')).toBe('1');

  controller.abort();
  await abandoned;
  await expect.poll(client.status, patience).toMatchObject({ running: 0, queued: 0, aborted: 2 });
});
