// Stoll (2008), chapter 5 and §6.3: its claims beside our counts. See docs/papers/adjoint.md.
import { gallery, scatteringAmplitude, solve, type SolveResult, solveWithAdjoint } from 'skewsolve';
import {
  type AdjointCase,
  adjointCases,
  amplitudeRoutes,
  pairMethods,
  settlingStep,
} from '../figures/adjoint.js';
import { publicMatrix } from '../support/krylov.js';
import type { Context, Row, Suite } from '../support/suite.js';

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
