// A solver service: register a matrix, solve against it, delete it. docs/servers.md has the routes.
import { randomUUID } from 'node:crypto';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyReply } from 'fastify';
import {
  type MatrixInput,
  type MethodOptions,
  SkewsolveError,
  type Solver,
  SolverPool,
} from 'skewsolve';

export const defaultLimits = {
  /** JSON is parsed on the event loop, so this also bounds the pause that one request causes. */
  bodyBytes: 4 * 2 ** 20,
  /** Rows or columns. A tiny body can declare a huge matrix. */
  order: 200_000,
  matrices: 64,
  /** For each set-up and each solve, the wait in the queue included. */
  timeLimitMs: 10_000,
  workers: undefined as number | undefined,
  queue: 32,
};

type Limits = typeof defaultLimits;

interface Registration {
  Body: { matrix: MatrixInput; options?: MethodOptions };
}
interface Lookup {
  Params: { id: string };
}
interface Solving extends Lookup {
  Body: { b: number[]; x0?: number[]; tolerance?: number; maxIterations?: number };
}

const statusOfCode: Record<string, number | undefined> = {
  ERR_QUEUE_FULL: 503,
  ERR_POOL_CLOSED: 503,
  ERR_WORKER_FAILED: 500,
  ERR_MEMORY_BUDGET: 507,
  ERR_SIZE_LIMIT: 413,
  ERR_INTERRUPTED: 422,
  ERR_FACTORIZATION: 422,
};

function refusal(statusCode: number, code: string, message: string): Error {
  return Object.assign(new Error(message), { statusCode, code });
}

/** The schemas say what a client may set. The library checks the numbers. */
function objectOf(properties: Record<string, object>, required: string[] = []): object {
  return { type: 'object', properties, required, additionalProperties: false };
}

const [text, number, array] = ['string', 'number', 'array'].map((type) => ({ type }));
const registrationSchema = objectOf(
  { matrix: { type: 'object' }, options: objectOf({ method: text, preconditioner: text }) },
  ['matrix'],
);
const solvingSchema = objectOf({ b: array, x0: array, tolerance: number, maxIterations: number }, [
  'b',
]);

/** Aborted when the client goes away before it has its answer. */
function whileConnected({ raw }: FastifyReply): AbortSignal {
  const controller = new AbortController();
  const abort = (): void => {
    if (!raw.writableEnded) controller.abort();
  };
  if (raw.destroyed) abort();
  else raw.once('close', abort);
  return controller.signal;
}

export function buildApp(overrides: Partial<Limits> = {}): FastifyInstance {
  const limits = { ...defaultLimits, ...overrides };
  const { timeLimitMs } = limits;
  const pool = new SolverPool({ size: limits.workers, maxQueue: limits.queue });
  const solvers = new Map<string, Solver>();
  let registering = 0;

  const app = Fastify({
    bodyLimit: limits.bodyBytes,
    requestTimeout: 30_000,
    ajv: { customOptions: { coerceTypes: false, removeAdditional: false } },
  });

  function solverFor(id: string): Solver {
    const solver = solvers.get(id);
    if (!solver) throw refusal(404, 'ERR_NO_MATRIX', 'No matrix has this id.');
    return solver;
  }

  app.post<Registration>(
    '/matrices',
    { schema: { body: registrationSchema } },
    async ({ body: { matrix, options } }, reply) => {
      if (Math.max(matrix.rows, matrix.cols) > limits.order) {
        throw refusal(413, 'ERR_SIZE_LIMIT', `The most rows or columns is ${limits.order}.`);
      }
      if (solvers.size + registering >= limits.matrices) {
        throw refusal(507, 'ERR_TOO_MANY_MATRICES', 'Delete a matrix first.');
      }
      const signal = whileConnected(reply);
      const id = randomUUID();
      registering++;
      try {
        // The solver keeps the matrix for as long as it needs it.
        using A = await pool.createMatrix(matrix, { signal, timeLimitMs });
        solvers.set(id, await pool.createSolver(A, { ...options, signal, timeLimitMs }));
        void reply.code(201);
        return { id, rows: A.rows, cols: A.cols, nnz: A.nnz, structure: A.structure };
      } finally {
        registering--;
      }
    },
  );

  app.post<Solving>(
    '/matrices/:id/solve',
    { schema: { body: solvingSchema } },
    async ({ params, body: { b, ...options } }, reply) => {
      const signal = whileConnected(reply);
      const result = await pool.solve(solverFor(params.id), b, { ...options, signal });
      return { ...result, x: Array.from(result.x) };
    },
  );

  // Solves that are under way finish first, and the memory goes with the last of them.
  app.delete<Lookup>('/matrices/:id', ({ params }, reply) => {
    solverFor(params.id).dispose();
    solvers.delete(params.id);
    return reply.code(204).send();
  });

  app.get('/status', () => ({ matrices: solvers.size, ...pool.counters }));

  app.setErrorHandler((error: FastifyError, _request, reply) => {
    const isOurs = error instanceof SkewsolveError;
    const status = isOurs ? (statusOfCode[error.code] ?? 400) : (error.statusCode ?? 500);
    if (status === 503) void reply.header('retry-after', 1);
    const message = status === 500 ? 'The request failed.' : error.message;
    return reply.code(status).send({ code: error.code, message });
  });

  app.addHook('preClose', () => pool.close({ abort: true }));
  app.addHook('onClose', () => {
    for (const solver of solvers.values()) solver.dispose();
  });
  return app;
}
