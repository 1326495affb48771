// The results of a solve, for people and as JSON.
import { convergedOutcome, type SolveResult } from '../core/result.js';
import { VectorSpace } from '../core/vector-space.js';
import { type ConvergenceSeries, plotConvergence } from '../io/convergence-plot.js';
import { writeTo } from '../core/files/destination.js';
import { withCommas } from '../io/svg.js';
import type { Flags } from './flags.js';
import { destinationOf } from './outputs.js';
import { describeMatrix, type System } from './system.js';
import { duration, paint, scientific, table } from './terminal.js';

/** The result without x, for JSON, which leaves out the fields that are undefined. */
export function withoutSolution(result: SolveResult, withHistory = false): object {
  return { ...result, x: undefined, history: withHistory ? result.history : undefined };
}

export function writePlot(
  path: string,
  series: ConvergenceSeries[],
  system: System,
  flags: Flags,
): Promise<void> {
  const options = { title: system.name, tolerance: Number(flags.tolerance ?? 1e-8) };
  return writeTo(destinationOf(path), [plotConvergence(series, options)]);
}

export const labelOf = ({
  method,
  preconditioner,
}: Pick<SolveResult, 'method' | 'preconditioner'>): string =>
  preconditioner === 'none' ? method : `${method} + ${preconditioner}`;

export function systemRows(system: System): string[][] {
  return [
    ['Matrix', describeMatrix(system)],
    ['Right side', system.origin],
  ];
}

/** ‖x − exact‖/‖exact‖. */
function relativeError(x: Float64Array, exact: Float64Array): number {
  const space = new VectorSpace(x.length, 'real');
  return space.combineNorm(space.allocate(), 1, x, -1, exact) / (space.norm(exact) || 1);
}

export function reportLines(
  system: System,
  results: SolveResult[],
  stream: NodeJS.WriteStream,
): string[] {
  const [first] = results;
  const rows = [...systemRows(system), ['Method', labelOf(first)]];
  if (first.reason !== undefined) rows.push(['Reason', first.reason]);
  if (first.fill !== undefined) rows.push(['Fill', `${withCommas(first.fill)} entries`]);
  if (first.rank !== undefined) rows.push(['Rank', withCommas(first.rank)]);
  for (const [k, result] of results.entries()) {
    const steps = `${withCommas(result.iterations)} ${result.iterations === 1 ? 'iteration' : 'iterations'}`;
    rows.push(
      [results.length > 1 ? `Column ${k + 1}` : 'Status', `${result.status} after ${steps}`],
      ['Residual', `${scientific(result.relativeResidual)} (‖b − Ax‖/‖b‖, recomputed)`],
    );
    rows.push(['Backward error', `${scientific(result.backwardError)} (rows at a common scale)`]);
    if (result.errorEstimate !== undefined) {
      rows.push(['Error estimate', `${scientific(result.errorEstimate)} (relative, ∞-norm)`]);
    }
    if (system.x) {
      rows.push([
        'Error',
        `${scientific(relativeError(result.x, system.x))} (relative, from the x that made b)`,
      ]);
    }
  }
  const solveMs = results.reduce((sum, result) => sum + result.solveMs, 0);
  rows.push(['Time', `${duration(first.setupMs)} set-up, ${duration(solveMs)} solve`]);

  const converged = results.every((result) => result.converged);
  const remarks = new Set(results.map(({ message }) => message));
  remarks.delete(convergedOutcome().message);
  const verdict = converged
    ? paint('Converged.', 'green', stream)
    : paint('Not converged.', 'red', stream);
  return [...table(rows), [verdict, ...remarks].join(' ')];
}
