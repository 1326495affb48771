// Sidi (2003), A Zero-Cost Preconditioning for a Class of Indefinite Linear Systems: its figures
// beside ours. docs/papers/sign-flip.md discusses them.
import { gallery, type Problem, solve, type SolveOptions } from 'skewsolve';
import {
  afterCycles,
  cyclesOf,
  halfLimit,
  paperResiduals,
  restart,
  variant,
  withRichardson,
} from '../figures/sign-flip.js';
import type { Cell, Row, Suite } from '../support/suite.js';

const command = (only: string): string => `npm run bench -- papers/sign-flip --only ${only}`;

function cycleCounts({ A, b }: Problem, tolerance: number, relaxation: number, most: number): Row {
  const count = (options: SolveOptions, length = restart): Cell => {
    const result = solve(A, b, { ...options, tolerance, maxIterations: most * length });
    return cyclesOf(result, length) ?? `over ${most}`;
  };
  return {
    'As given': count(variant(false)),
    Flipped: count(variant(true)),
    'With Richardson': count(withRichardson(relaxation), restart + 10),
    Balanced: count({ method: 'sign-flip', balanced: true }),
    Command: command('cycles'),
  };
}

export const run: Suite = (context) => {
  if (context.wants('residuals')) {
    const rows = paperResiduals.map(({ p, cycle, given, flipped }) => {
      const both = (problem: gallery.BlockProblem): string =>
        [false, true]
          .map((flip) => afterCycles(problem, flip, cycle).residual.toExponential(2))
          .join(' / ');
      return {
        p,
        Cycle: cycle,
        Paper: `${given.toExponential(2)} / ${flipped.toExponential(2)}`,
        'Ours, diagonal': both(gallery.sidiDiagonal(p)),
        'Ours, mixed': both(gallery.sidiMixed(p)),
        Command: command('residuals'),
      };
    });
    context.table('Sidi: the residual of GMRES(25), as given / flipped', rows);
  }

  if (context.wants('cycles')) {
    const most = context.quick ? 20 : 500;
    const examples = (['sidiDiagonal', 'sidiMixed'] as const).flatMap((name) =>
      [2, 4, 6].map((p) => ({
        Problem: `${name}(${p}), to 1e-10`,
        ...cycleCounts(gallery[name](p), 1e-10, halfLimit(p), most),
      })),
    );
    const cavity = cycleCounts(gallery.crouzeixRaviartCavity(10), 1e-6, 0.8, most);
    context.table('Sidi: cycles of GMRES(25), which the paper does not count', [
      ...examples,
      { Problem: 'crouzeixRaviartCavity(10), to 1e-6', ...cavity },
    ]);
  }
};
