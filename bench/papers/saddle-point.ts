// Stoll (2008), Solving Linear Systems using the Adjoint, chapters 3, 4 and 6: its claims beside our
// figures. docs/papers/saddle-point.md discusses them.
import { gallery, solve, type SolveResult } from 'skewsolve';
import {
  definiteCases,
  definiteSteps,
  semidefiniteSteps,
  stokesCases,
  stokesRunner,
  tinyCases,
} from '../figures/saddle-point.js';
import type { Cell, Suite } from '../support/suite.js';

const claims: Record<string, string> = {
  '6.1': 'BP+ is close to MINRES; BP beats both',
  '6.2': 'the same, and SQMR works for BP',
  '6.3': 'α = 2/3 beats α = 1',
  '6.5': 'the blend narrowly beats SZ',
  '6.7': 'like-minus is close to BP; like-plus is slower',
  '6.8': 'BP and like-minus beat the other two',
};

export const run: Suite = (context) => {
  const command = (only: string): string => `npm run bench -- papers/saddle-point --only ${only}`;
  const steps = ({ converged, iterations, method, status }: SolveResult): Cell => {
    if (!converged) context.fail(`${method} ended with the status '${status}'.`);
    return iterations;
  };

  if (context.wants('tiny')) {
    const { A, b } = gallery.tinySaddle();
    const rows = tinyCases().map(({ name, options, expected }) => {
      const { relativeResidual } = solve(A, b, { ...options, maxIterations: 3 });
      const ours = (relativeResidual * Math.hypot(...b)).toPrecision(8);
      return { Method: name, NumPy: String(expected), Ours: ours, Command: command('tiny') };
    });
    context.table('Stoll: the residual after three steps on 17 unknowns', rows);
  }

  if (context.wants('stokes')) {
    const [step, channel] = context.quick ? [4, 4] : [16, 32];
    const runners = [gallery.stokesStep(step), gallery.stokesChannel(channel)].map(stokesRunner);
    const rows = stokesCases.map((which) => ({
      Example: which.example,
      Paper: claims[which.example],
      Method: which.name,
      NumPy: which.expected.join(' / '),
      Ours: runners.map((runner) => steps(runner(which))).join(' / '),
      Command: command('stokes'),
    }));
    context.table('Stoll: steps to 1e-6 on the step / in the channel', rows);
  }

  if (context.wants('programs')) {
    const pair = (results: SolveResult[]): string => results.map(steps).join(' / ');
    const definite = definiteCases.map(({ name, problem, expected }) => ({
      Problem: name,
      Paper: '6.9: like-minus is comparable to FGG',
      NumPy: expected.join(' / '),
      Ours: pair(definiteSteps(problem())),
    }));
    const semidefinite = (context.quick ? [] : [1, -100]).map((shift) => ({
      Problem: `semidefinite(${shift})`,
      Paper: '6.10: like-plus beats MINRES',
      NumPy: shift === 1 ? '2 / 11' : '48 / 71',
      Ours: pair(semidefiniteSteps(shift)),
    }));
    const rows = [...definite, ...semidefinite].map((row) => ({
      ...row,
      Command: command('programs'),
    }));
    context.table('Stoll: steps to 1e-6 on CVXQP1_M', rows);
  }
};
