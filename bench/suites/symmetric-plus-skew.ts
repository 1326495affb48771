// The symmetric-plus-skew methods against GMRES with ILU, and `rapoport` at two million unknowns.
import {
  createSolver,
  gallery,
  type MethodOptions,
  type Problem,
  shifted,
  SparseMatrix,
  sumOf,
} from 'skewsolve';
import { inFreshProcess, trueResidual } from '../support/measure.js';
import { randomVector } from '../support/problems.js';
import type { Context, Row, Suite } from '../support/suite.js';

type Entrants = Record<string, MethodOptions>;

const tolerance = 1e-8;
const named = (...ids: string[]): Entrants =>
  Object.fromEntries(ids.map((method) => [method, { method } as MethodOptions]));
const baselines: Entrants = {
  'gmres, ilu0': { method: 'gmres', preconditioner: 'ilu0', maxIterations: 600 },
  'gmres, ilut': { method: 'gmres', preconditioner: 'ilut', maxIterations: 600 },
};
const definite: Entrants = {
  ...named('rapoport', 'widlund', 'split-mrs'),
  'fmr, amg': { method: 'fmr', preconditioner: 'amg' },
};
const loose = named('fmr', 'fgal', 'hss');
const withHss: Entrants = {
  'gmres, hss-preconditioner': {
    method: 'gmres',
    preconditioner: 'hss-preconditioner',
    restart: 100,
  },
};

/** A 3-D Helmholtz operator whose two far corners are coupled by a skew term of rank 2. */
function coupledCorners(m: number, strength: number): Problem {
  using laplacian = gallery.poisson(m).A;
  using H = shifted(laplacian, -100 / (m + 1) ** 2);
  const { rows, cols } = H;
  const entry = { rowIndices: [rows - 1], columnIndices: [0], values: [strength] };
  using S = SparseMatrix.fromTriplets({ rows, cols, structure: 'skew', ...entry });
  return { A: sumOf(H, S), b: randomVector(rows) };
}

function contests(size: (full: number) => number): [string, () => Problem, Entrants][] {
  const lowRank = named('pgmres', 'schur-complement');
  const deflated: Entrants = { 'mrs, deflation 20': { method: 'mrs', deflation: 20 } };
  return [
    ['mass-spring', () => gallery.massSpring(size(50000)), { ...definite, ...loose }],
    ['stokes', () => gallery.dissipativeStokes(size(64)), { ...definite, ...named('fmr') }],
    ['mild-wind-2d', () => gallery.windConvection(size(200), 10), definite],
    [
      'strong-wind-2d',
      () => gallery.windConvection(size(100), 1000),
      { ...named('rapoport', 'hss'), ...withHss },
    ],
    [
      'mild-wind-3d',
      () => gallery.convectionDiffusion(size(30), 3, 0.05),
      { ...definite, ...loose },
    ],
    [
      'convective-step',
      () => gallery.skewConvection(size(128), 20, 8),
      { ...definite, ...loose, ...withHss },
    ],
    ['oseen', () => gallery.oseen(size(64)), named('dissipative-schur')],
    ['small-oseen', () => gallery.oseen(size(10)), named('dissipative-schur', 'staircase')],
    [
      'cavity',
      () => gallery.crouzeixRaviartCavity(size(16)),
      { 'hss, exact': { method: 'hss', innerTolerance: 0 }, ...withHss },
    ],
    ['shifted-skew-3d', () => gallery.iso(size(24), 0.1), { ...named('mrs'), ...deflated }],
    ['quasi-definite', () => gallery.quasiDefiniteGrid(size(64)), named('sqd-mrs')],
    ['brusselator', () => gallery.brusselator(size(40)), named('two-level', 'mps-rcm')],
    ['scattering', () => gallery.waveScattering(10, size(600)), lowRank],
    ['helmholtz-3d', () => coupledCorners(size(30), 0.1), lowRank],
  ];
}

/** CPU seconds of the fastest of up to five runs. */
function cpuTimed<T>(work: () => T): { value: T; seconds: number } {
  let [least, spent] = [Infinity, 0];
  for (let runs = 1; ; runs++) {
    const before = process.cpuUsage();
    const value = work();
    const { user, system } = process.cpuUsage(before);
    least = Math.min(least, (user + system) / 1e6);
    spent += (user + system) / 1e6;
    if (runs === 5 || spent > 0.2) return { value, seconds: least };
  }
}

function attempt(
  { A, b }: Problem,
  options: MethodOptions,
): { row: Row; seconds: number; wrong: boolean } {
  try {
    const { value, seconds } = cpuTimed(() => {
      using solver = createSolver(A, { maxIterations: 30000, ...options, tolerance });
      return solver.solve(b);
    });
    const { converged, status, iterations: steps, matvecs: products, fill } = value;
    const wrong = converged && trueResidual(A, value.x, b) > 1.01 * tolerance;
    return {
      row: { status, steps, products, fill },
      seconds: converged ? seconds : Infinity,
      wrong,
    };
  } catch (error) {
    if ((error as { code?: string }).code !== 'ERR_FACTORIZATION') throw error;
    return { row: { status: 'zero pivot' }, seconds: Infinity, wrong: false };
  }
}

function contest(context: Context, name: string, problem: Problem, entrants: Entrants): Row[] {
  const results = Object.entries({ ...baselines, ...entrants, ...named('auto') }).map(
    ([method, options]) => ({
      method,
      ...attempt(problem, options),
    }),
  );
  const reference = Math.min(results[0].seconds, results[1].seconds);
  return results.map(({ method, row, seconds, wrong }) => {
    if (wrong) context.fail(`${method} claimed convergence on ${name}.`);
    const time = Number.isFinite(seconds + reference) ? seconds / reference : undefined;
    const ms = Number.isFinite(seconds) ? 1000 * seconds : undefined;
    return { problem: name, n: problem.A.rows, method, ...row, 'CPU ms': ms, time };
  });
}

/** Runs in a process of its own, so that the peak memory is this solve's. */
export function chainSteps(masses: number, c: number): number {
  const { A, b } = gallery.massSpring(masses, c);
  using solver = createSolver(A, { method: 'rapoport', tolerance: 1e-12 });
  const { converged, iterations, x } = solver.solve(b);
  return converged && trueResidual(A, x, b) <= 1e-12 ? iterations : -1;
}

function largeChains(context: Context): Row[] {
  const most = context.quick ? 1e4 : 1e6;
  // prettier-ignore
  const cases = [[most / 4, 0.1, 7], [most / 2, 0.1, 7], [most, 0.1, 7], [most, 1e-2, 5], [most, 1e-3, 4], [most, 1e-4, 3]];
  return cases.map(([masses, c, expected]) => {
    const { value: steps, peakBytes } = inFreshProcess<number>(
      import.meta.url,
      'chainSteps',
      masses,
      c,
    );
    if (steps !== expected) context.fail(`rapoport took ${steps} steps, not ${expected}.`);
    const memory = { 'peak MB': peakBytes / 1e6, 'bytes an unknown': peakBytes / masses / 2 };
    return { unknowns: 2 * masses, c, expected, steps, ...memory };
  });
}

export const run: Suite = (context) => {
  const size = (full: number): number => (context.quick ? Math.ceil(Math.sqrt(full)) : full);
  const rows = contests(size).flatMap(([name, make, entrants]) => {
    if (!context.wants(`contest/${name}`)) return [];
    const problem = make();
    using _A = problem.A;
    return contest(context, name, problem, entrants);
  });
  context.table(
    'Set-up and solve to 1e-8; time is relative to the faster GMRES(30) with ILU',
    rows,
  );
  if (context.wants('two-million'))
    context.table('rapoport on the mass-spring chain', largeChains(context));
};
