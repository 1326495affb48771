import { Command } from 'commander';
import { addControlFlags, addSettingFlags, checkFlagsUsed, choose, optionsFor } from './choice.js';
import { deliver, type SolveFlags } from './deliver.js';
import { inFlagTerms } from './flags.js';
import { checkOutputs } from './outputs.js';
import { runSolve, whileWorkerStarts } from './run.js';
import { addRuntimeFlags } from './runtime-flags.js';
import { addFileFlags, addSystemFlags, loadSystem } from './system.js';
import { withCtrlC, withProgress } from './terminal.js';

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
    .option('--overlap <integer>', "layers of other ranks' rows in each preconditioner block (0)")
    .option('--coarse', "add coarse levels that couple the ranks' blocks");
  addFileFlags(command);
  addSettingFlags(command);
  return command.action(solve);
}

async function solve(path: string | undefined, flags: SolveFlags, command: Command): Promise<void> {
  if (flags.mpi) {
    const { solveDistributed } = await import('./mpi.js');
    await solveDistributed(path, flags, command);
    return;
  }
  if (flags.overlap !== undefined) command.error('error: --overlap needs --mpi.');
  if (flags.coarse) command.error('error: --coarse needs --mpi.');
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
