// The end of `solve`, on one process or on many.
import type { SolveResult } from '../core/result.js';
import { writeVector } from '../io/write.js';
import { destinationOf, reportStream } from './outputs.js';
import { labelOf, reportLines, withoutSolution, writePlot } from './report.js';
import type { System, SystemFlags } from './system.js';
import { exitCodes, print, printJson } from './terminal.js';

export interface SolveFlags extends SystemFlags {
  method?: string;
  preconditioner?: string;
  out?: string;
  json?: boolean;
  history?: boolean;
  plot?: string;
  mpi?: boolean;
  overlap?: string;
  coarse?: boolean;
}

/** Prints the report, writes the files that were asked for and sets the exit status. */
export async function deliver(
  system: System,
  results: SolveResult[],
  flags: SolveFlags,
): Promise<void> {
  const stream = reportStream([flags.out, flags.plot]);
  if (flags.json) {
    if (system.isAssumed) print(`Solving for ${system.origin}.`, process.stderr);
    const records = results.map((result) => withoutSolution(result, flags.history));
    printJson(records.length === 1 ? records[0] : records, stream);
  } else {
    print(reportLines(system, results, stream), stream);
  }
  if (flags.out !== undefined) {
    const comment = results
      .map(
        (result) =>
          `${labelOf(result)}: ${result.status}, relative residual ${result.relativeResidual}`,
      )
      .join('\n');
    const columns = results.map(({ x }) => x);
    await writeVector(destinationOf(flags.out), columns, { field: system.field, comment });
  }
  if (flags.plot !== undefined) {
    const series = results.map((result, k) => ({
      history: result.history,
      label: results.length > 1 ? `column ${k + 1}` : labelOf(result),
    }));
    await writePlot(flags.plot, series, system, flags);
  }
  const converged = results.every((result) => result.converged);
  process.exitCode = converged ? exitCodes.success : exitCodes.notConverged;
}
