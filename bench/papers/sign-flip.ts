// Sidi (2003): a zero-cost preconditioning for indefinite systems. See docs/papers/sign-flip.md.
import type { BigNumber } from 'mathjs';
import { gallery, type Problem, type SolveOptions, type SolveResult } from 'skewsolve';
import { solve } from '../support/as-published.js';
import type { Cell, Row, Suite } from '../support/suite.js';

export const restart = 25;

/** GMRES(25) on the system as given, or on the flipped one. */
export const variant = (flipped: boolean): SolveOptions =>
  flipped ? { method: 'sign-flip' } : { method: 'gmres', restart };

/** The norms of the residual and of the error after a number of cycles. */
export function afterCycles(
  { A, b, x: exact = b }: gallery.BlockProblem,
  flipped: boolean,
  cycles: number,
): { residual: number; error: number } {
  const limits = { tolerance: 0, maxIterations: restart * cycles };
  const { x, relativeResidual } = solve(A, b, { ...variant(flipped), ...limits });
  const error = Math.hypot(...x.map((value, i) => value - exact[i]));
  return { residual: relativeResidual * Math.hypot(...b), error };
}

/** The residual norms that the paper prints, as given and flipped. */
export const paperResiduals = [
  { p: 4, cycle: 1, given: 2.62e-3, flipped: 1.36e-3 },
  { p: 4, cycle: 2, given: 7.85e-4, flipped: 1.72e-4 },
  { p: 4, cycle: 3, given: 5.01e-4, flipped: 1.03e-4 },
  { p: 4, cycle: 4, given: 3.49e-4, flipped: 6.12e-5 },
  { p: 4, cycle: 8, given: 2.05e-4, flipped: 6.0e-7 },
  { p: 6, cycle: 1, given: 8.1e-3, flipped: 1.13e-2 },
  { p: 6, cycle: 2, given: 4.74e-3, flipped: 4.54e-3 },
  { p: 6, cycle: 5, given: 2.45e-3, flipped: 1.56e-6 },
  { p: 2, cycle: 5, given: 4.6e-5, flipped: 3.31e-6 },
];

/** The cycles begun, or undefined for a solve that did not converge. */
export function cyclesOf(
  { converged, iterations }: SolveResult,
  length = restart,
): number | undefined {
  return converged ? Math.ceil(iterations / length) : undefined;
}

/** Ten Richardson steps before each cycle on the flipped system. */
export const withRichardson = (relaxation: number): SolveOptions => ({
  method: 'sign-flip',
  innerMethod: 'gmres-richardson',
  innerOptions: { richardsonSteps: 10, relaxation },
});

/** Half the largest ω at which Richardson's iteration converges on the flipped example. */
export function halfLimit(p: number): number {
  const limits = Array.from({ length: 15 }, (_, k) => {
    const [mu, sigma] = [1 / (k + 1) ** 2, 2 ** (p - k - 1)];
    const discriminant = mu * mu - 4 * sigma * sigma;
    return discriminant < 0 ? mu / sigma ** 2 : 4 / (mu + Math.sqrt(discriminant));
  });
  return Math.min(...limits) / 2;
}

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
    '--only': 'cycles',
  };
}

/** ‖r‖ after these cycles on the flipped example with p = 4, in arithmetic of 150 digits. */
async function exactResidual(cycles: number): Promise<number> {
  const { all, create } = await import('mathjs');
  const math = create(all, { precision: 150 });
  const [zero, one, two] = [0, 1, 2].map((value) => math.bignumber(value));
  const times = (x: BigNumber[]): BigNumber[] =>
    x.map((value, i) => {
      if (i >= 35) return x[i - 35].times(two.pow(38 - i)).neg();
      return value.div((i + 1) ** 2).plus(i < 15 ? x[35 + i].times(two.pow(3 - i)) : 0);
    });
  const dot = (x: BigNumber[], y: BigNumber[]): BigNumber =>
    x.reduce((sum, value, i) => sum.plus(value.times(y[i])), zero);
  const without = (x: BigNumber[], direction: BigNumber[]): BigNumber[] => {
    const share = dot(direction, x).div(dot(direction, direction));
    return x.map((value, i) => value.minus(share.times(direction[i])));
  };
  let r = times(new Array<BigNumber>(50).fill(one));
  for (let cycle = 0; cycle < cycles; cycle++) {
    // A cycle of GMRES leaves the part of r that is orthogonal to Ar, A²r, and so on.
    const basis: BigNumber[][] = [];
    while (basis.length < restart) basis.push(basis.reduce(without, times(basis.at(-1) ?? r)));
    r = basis.reduce(without, r);
  }
  return dot(r, r).sqrt().toNumber();
}

export const run: Suite = async (context) => {
  if (context.wants('exact') && !context.quick) {
    const row = { p: 4, Cycle: 13, Paper: 1.05e-17, '150 digits': await exactResidual(13) };
    context.table('Sidi: a late residual of the flipped system', [{ ...row, '--only': 'exact' }]);
  }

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
        '--only': 'residuals',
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
