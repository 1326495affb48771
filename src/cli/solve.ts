import { Command } from 'commander';
import type { SolveResult } from '../core/result.js';
import { writeVector } from '../io/write.js';
import { addControlFlags, addSettingFlags, checkFlagsUsed, choose, optionsFor } from './choice.js';
import { inFlagTerms } from './flags.js';
import { checkOutputs, destinationOf, reportStream } from './outputs.js';
import { labelOf, reportLines, withoutSolution, writePlot } from './report.js';
import { runSolve, whileWorkerStarts } from './run.js';
import { addRuntimeFlags } from './runtime-flags.js';
import {
  addFileFlags,
  addSystemFlags,
  loadSystem,
  type System,
  type SystemFlags,
} from './system.js';
import { exitCodes, print, printJson, withCtrlC, withProgress } from './terminal.js';

export interface SolveFlags extends SystemFlags {
  method?: string;
  preconditioner?: string;
  out?: string;
  json?: boolean;
  history?: boolean;
  plot?: string;
  mpi?: boolean;
  overlap?: string;
}

const epilogue = `
Each method and preconditioner has flags of its own, such as --restart or
--drop-tolerance. 'skewsolve methods <id>' lists them. They can also follow the
id, as in --method gmres:restart=50.

Ctrl-C ends the solve, and reports and writes the iterate so far.

Examples:
  skewsolve solve A.mtx --rhs b.mtx --out x.mtx
  skewsolve solve A.mtx.gz --method gmres --restart 50 --preconditioner ilut
  skewsolve solve --gallery iso:24 --method skew-minres --plot history.svg`;

export function solveCommand(): Command {
  const command = new Command('solve').description('solve A·x = b').addHelpText('after', epilogue);
  addSystemFlags(command);
  command
    .optionsGroup('Solving:')
    .option('-m, --method <id>', "see 'skewsolve methods' (auto)")
    .option(
      '-p, --preconditioner <id>',
      "see 'skewsolve methods' (none, unless the method picks one)",
    );
  addControlFlags(command);
  addRuntimeFlags(command);
  command
    .optionsGroup('Output:')
    .option('-o, --out <file>', 'write x as Matrix Market; - for stdout')
    .option('--json', 'print the result, without x, as JSON')
    .option('--history', 'put the residual of each step in the JSON')
    .option('--plot <file.svg>', 'draw the convergence history');
  command
    .optionsGroup('Under mpirun or srun:')
    .option('--mpi', 'share the rows among the ranks')
    .option('--overlap <integer>', "layers of other ranks' rows in each preconditioner block (0)");
  addFileFlags(command);
  addSettingFlags(command);
  return command.action(solve);
}

async function solve(path: string | undefined, flags: SolveFlags, command: Command): Promise<void> {
  if (flags.mpi) {
    const { solveDistributed } = await import('./mpi.js');
    await solveDistributed(path, flags, command, deliver);
    return;
  }
  if (flags.overlap !== undefined) command.error('error: --overlap needs --mpi.');
  checkOutputs([flags.out, flags.plot], [path, flags.rhs]);
  const choice = await choose(flags.method ?? 'auto', flags.preconditioner, flags);
  checkFlagsUsed([choice]);
  const system = await whileWorkerStarts(loadSystem(path, flags));
  const options = {
    ...optionsFor(choice, system),
    history: flags.history ?? flags.plot !== undefined,
  };
  await withCtrlC(async (signal) => {
    const results = await withProgress(choice.definition.id, (onIteration) =>
      runSolve(system, { ...options, signal, onIteration }),
    );
    for (const result of results) result.message = inFlagTerms(result.message, command);
    await deliver(system, results, flags);
  });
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
