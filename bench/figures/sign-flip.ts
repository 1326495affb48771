// The experiments of Sidi (2003), for the benchmark that prints them and the tests that hold them.
import { type gallery, solve, type SolveOptions, type SolveResult } from 'skewsolve';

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
