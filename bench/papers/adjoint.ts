// Stoll (2008), chapter 5 and §6.3: adjoint systems. The thesis gives plots only, so the reference
// counts come from an independent implementation in NumPy. See docs/papers/adjoint.md.
import {
  gallery,
  type PreconditionerInput,
  scatteringAmplitude,
  type SolveResult,
} from 'skewsolve';
import { solve, solveWithAdjoint } from '../support/as-published.js';
import { publicMatrix } from '../support/public-matrix.js';
import type { Context, Row, Suite } from '../support/suite.js';

export const pairMethods = ['glsqr', 'qmr-dual', 'bicg-dual', 'minres-augmented'] as const;
export const amplitudeRoutes = ['amplitude-glsqr', 'amplitude-bicg', 'amplitude-gauss'] as const;

export interface AdjointCase {
  name: string;
  claim: string;
  problem: () => gallery.AdjointProblem;
  preconditioner?: PreconditionerInput;
  /** The forward system's steps to 1e-8, for each of pairMethods. */
  steps: number[];
  /** g*A⁻¹b, and the step from which each route stays within 1e-8 of it. */
  amplitude?: [value: number, steps: number[]];
}

const convection = (): gallery.AdjointProblem => gallery.stollConvection();
const clustered = (repeats: number) => () => gallery.stollClustered(100, repeats);
const fewerValues = '6.15: fewer distinct singular values, fewer steps';
const noBetter = '6.13: incomplete QR is no better than ILU';

// prettier-ignore
export const adjointCases: AdjointCase[] = [
  { name: 'random', claim: '6.12: GLSQR beats QMR', problem: gallery.stollRandom, steps: [152, 341, 349, 346], amplitude: [-217.541265087, [136, 232, 159]] },
  { name: 'shift', claim: '6.14: GLSQR fast, QMR slow', problem: gallery.stollShift, steps: [8, 100, 100, 8], amplitude: [26.3753391335, [4, 100, 2]] },
  { name: 'clustered90', claim: fewerValues, problem: clustered(90), steps: [16, 103, 103, 28], amplitude: [-0.0136603667277, [14, 92, 14]] },
  { name: 'clustered50', claim: 'the same', problem: clustered(50), steps: [69, 294, 294, 150] },
  { name: 'clustered10', claim: 'the same', problem: clustered(10), steps: [132, 279, 276, 276] },
  { name: 'convection', claim: '6.13: QMR beats GLSQR', problem: convection, steps: [662, 92, 95, 1009], amplitude: [3015.18344244, [477, 50, 332]] },
  { name: 'convection-ilu0', claim: 'the same', problem: convection, preconditioner: 'ilu0', steps: [70, 23, 23, 96], amplitude: [3015.18344244, [44, 12, 28]] },
  { name: 'convection-igo', claim: noBetter, problem: convection, preconditioner: 'igo', steps: [98, 389, 387, 146] },
  { name: 'convection-imgs', claim: 'the same', problem: convection, preconditioner: 'imgs', steps: [91, 397, 399, 135] },
];

/** The first step that opens a run of five estimates within 1e-8 of the amplitude. */
export function settlingStep(history: readonly unknown[], amplitude: number): number | undefined {
  const isNear = history.map((value) => Math.abs(Number(value) / amplitude - 1) <= 1e-8);
  const step = isNear.findIndex((_, k) => isNear.slice(k, k + 5).every(Boolean));
  return step < 0 ? undefined : step;
}

type Case = Omit<AdjointCase, 'steps'>;

const count = ({ converged, iterations }: SolveResult): string =>
  converged ? `${iterations}` : '–';

async function largerCases(context: Context): Promise<Case[]> {
  const problem = (): gallery.AdjointProblem => gallery.stollClustered(1000, 600);
  const cases: Case[] = [{ name: 'clustered600', claim: '6.15: GLSQR beats QMR', problem }];
  const A = await publicMatrix(context, 'orsirr_1');
  if (!A) return cases;
  const { b, g } = gallery.stollShift(A.rows, 0);
  for (const preconditioner of ['none', 'ilu0', 'igo', 'imgs'] as const) {
    const name = `orsirr_1-${preconditioner}`;
    const claim = preconditioner === 'none' ? '6.13, 6.16, 6.17: QMR and BiCG win' : 'the same';
    cases.push({ name, claim, problem: () => ({ A, b, g }), preconditioner });
  }
  return cases;
}

export const run: Suite = async (context) => {
  const all = context.quick
    ? adjointCases.slice(0, 3)
    : [...adjointCases, ...(await largerCases(context))];
  const [solves, amplitudes]: Row[][] = [[], []];
  for (const { name, claim, problem, preconditioner } of all) {
    if (!context.wants(name)) continue;
    const { A, b, g } = problem();
    const options = { preconditioner, maxIterations: 2000 };
    const row: Row = { '--only': name, "the thesis's example and claim": claim };
    for (const method of pairMethods) {
      const { forward, adjoint } = solveWithAdjoint(A, b, g, { method, ...options });
      row[method] = `${count(forward)} / ${count(adjoint)}`;
    }
    solves.push({ ...row, lsqr: count(solve(A, b, { method: 'lsqr', ...options })) });

    const exact = solve(A, b, { method: 'lu' }).x.reduce((sum, x, i) => sum + x * g[i], 0);
    const routes = amplitudeRoutes.map((method) => {
      const result = scatteringAmplitude(A, b, g, { method, ...options, history: true });
      const error = Math.abs(Number(result.amplitude) / exact - 1).toExponential(0);
      const settled = settlingStep(result.history ?? [], exact) ?? '–';
      return [
        method,
        result.converged ? `${settled} / ${result.iterations} / ${error}` : '–',
      ] as const;
    });
    amplitudes.push({
      '--only': name,
      amplitude: exact.toPrecision(9),
      ...Object.fromEntries(routes),
    });
  }
  context.table('Stoll, §6.3: steps to 1e-8, forward / adjoint', solves);
  context.table(
    'The amplitude: step within 1e-8 / step at which it stops / error there',
    amplitudes,
  );
};
