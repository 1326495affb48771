// Saddle-point systems: how the block methods scale on Stokes flow, and how they compare.
import { gallery, type Problem, solve, type SolveOptions, type SolveResult } from 'skewsolve';
import { inFreshProcess, trueResidual, withThreads } from '../support/measure.js';
import type { Context, Row, Suite } from '../support/suite.js';

const tolerance = 1e-8;
const scalingMethods = ['bramble-pasciak', 'bp-like-minus', 'block-diagonal', 'auto'] as const;

interface Measured extends Pick<
  SolveResult,
  'method' | 'preconditioner' | 'iterations' | 'status'
> {
  residual: number;
  /** Processor time, with set-up. */
  seconds: number;
}

function measure({ A, b }: Problem, options: SolveOptions): Measured {
  const before = process.cpuUsage();
  const { x, method, preconditioner, iterations, status } = solve(A, b, { tolerance, ...options });
  const { user, system } = process.cpuUsage(before);
  const residual = trueResidual(A, x, b);
  return { method, preconditioner, iterations, status, residual, seconds: (user + system) / 1e6 };
}

/** Runs in a process of its own, whose peak memory includes generating the problem. */
export function solveChannel(
  elements: number,
  method: (typeof scalingMethods)[number],
): Measured & { unknowns: number } {
  const problem = gallery.stokesChannel(elements);
  const inner = { primalPreconditioner: 'amg', schurMatrix: problem.pressureMass } as const;
  const options = method === 'auto' ? {} : { method, ...inner };
  return { unknowns: problem.A.rows, ...withThreads(1, () => measure(problem, options)) };
}

function scaling(context: Context): Row[] {
  const sizes = context.quick ? [8, 16] : [33, 236];
  return scalingMethods.flatMap((method) => {
    const runs = sizes.map((elements) =>
      inFreshProcess<ReturnType<typeof solveChannel>>(
        import.meta.url,
        'solveChannel',
        elements,
        method,
      ),
    );
    return runs.map(({ value, peakBytes }, k) => {
      if (!(value.residual <= tolerance))
        context.fail(`${method} left a residual of ${value.residual}.`);
      const growth =
        method === 'auto' || k === 0 ? undefined : value.iterations / runs[0].value.iterations;
      return {
        Method: method === 'auto' ? `auto: ${value.method}` : method,
        Preconditioner: value.preconditioner,
        Unknowns: value.unknowns,
        Steps: value.iterations,
        'Growth (target 1.5)': growth,
        'Peak MB (target 2000)': Math.round(peakBytes / 1e6),
        'CPU seconds': value.seconds,
        Residual: value.residual,
      };
    });
  });
}

/** The time of each is the better of two runs, over that of the first. */
function comparison(problem: Problem, cases: Record<string, SolveOptions>): Row[] {
  const runs = Object.entries(cases).map(([name, options]) => {
    const [first, second] = [0, 1].map(() => measure(problem, { maxIterations: 2000, ...options }));
    return { name, ...first, seconds: Math.min(first.seconds, second.seconds) };
  });
  return runs.map(({ name, preconditioner, iterations, status, seconds }) => ({
    Method: name,
    Preconditioner: preconditioner,
    Steps: status === 'converged' ? iterations : `over ${iterations}`,
    'Relative CPU time': seconds / runs[0].seconds,
  }));
}

const named = (methods: string[], options: object = {}): Record<string, SolveOptions> =>
  Object.fromEntries(methods.map((method) => [method, { method, ...options } as SolveOptions]));

function stokesMethods(context: Context): Row[] {
  const problem = gallery.stokesStep(context.quick ? 4 : 48);
  const primal = { primalPreconditioner: 'amg' } as const;
  const mass = { schurMatrix: problem.pressureMass };
  // prettier-ignore
  const withBoth = [
    'bramble-pasciak', 'bp-like-minus', 'bp-combination', 'block-diagonal', 'bramble-pasciak-plus',
    'bp-like-plus', 'bp-sz-combination', 'schoberl-zulehner', 'dohrmann-lehoucq', 'saddle-reformulation',
  ];
  return comparison(problem, {
    ...named(withBoth, { ...primal, ...mass }),
    ...named(['bp-bs-combination'], primal),
    'bramble-pasciak, no schurMatrix': { method: 'bramble-pasciak', ...primal },
    'bramble-pasciak, no options': { method: 'bramble-pasciak' },
    ...named(['liesen-parlett', 'sign-flip', 'minres', 'ldl']),
  });
}

function programMethods(context: Context): Row[] {
  const problem = gallery.qpIndefinite(context.quick ? 100 : 2000);
  const forDefiniteC = ['bp-like-minus', 'forsgren-gill-griffin', 'dohrmann-lehoucq'];
  return comparison(problem, {
    ...named([...forDefiniteC, 'bp-like-plus', 'block-diagonal'], { split: problem.split }),
    ...named(['ldl']),
  });
}

function gapMethods(context: Context): Row[] {
  const problem = gallery.schwinger(context.quick ? 8 : 32, -0.1);
  return comparison(problem, {
    ...named(['gmres'], { restart: 50 }),
    ...named(['qfom', 'qqgmres', 'qgmres'], { split: problem.split }),
    ...named(['minres']),
  });
}

export const run: Suite = (context) => {
  const tables = [
    ['scaling', 'Stokes flow in a channel to 1e-8, with amg for the velocity', scaling],
    ['step', 'The methods on Stokes flow over a step, to 1e-8', stokesMethods],
    ['program', 'The methods on a quadratic program with an indefinite Hessian', programMethods],
    ['schwinger', 'The quadratic methods on the Schwinger model', gapMethods],
  ] as const;
  for (const [name, title, rows] of tables) {
    if (context.wants(name)) context.table(title, rows(context));
  }
};
