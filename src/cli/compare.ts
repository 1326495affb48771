import { Command } from 'commander';
import { SkewsolveError } from '../core/errors.js';
import { checkOperatorFits, type MethodDefinition } from '../core/method.js';
import type { SolveResult } from '../core/result.js';
import { withCommas } from '../io/svg.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import { methods } from '../registry/solve.js';
import {
  addControlFlags,
  addSettingFlags,
  checkFlagsUsed,
  type Choice,
  choose,
  optionsFor,
} from './choice.js';
import { inFlagTerms } from './flags.js';
import { checkOutputs, reportStream } from './outputs.js';
import { labelOf, systemRows, withoutSolution, writePlot } from './report.js';
import { runSolve, whileWorkerStarts } from './run.js';
import { addRuntimeFlags } from './runtime-flags.js';
import { splitOutside } from './specs.js';
import {
  addFileFlags,
  addSystemFlags,
  loadSystem,
  type System,
  type SystemFlags,
} from './system.js';
import {
  duration,
  exitCodes,
  print,
  printJson,
  scientific,
  table,
  withCtrlC,
  withProgress,
} from './terminal.js';

interface CompareFlags extends SystemFlags {
  methods?: string[];
  preconditioner?: string;
  json?: boolean;
  plot?: string;
}

type Trial = { label: string } & ({ result: SolveResult } | { refusal: SkewsolveError });

const defaultTimeLimitMs = 10_000;
const generalMethods = ['auto', 'gmres', 'bicgstab', 'lu'];

const epilogue = `
A list has commas between its entries. An entry is a method, then any settings,
then + and a preconditioner. Without --methods: auto, gmres, bicgstab, lu and the
methods made for the matrix's structure. Each has ${defaultTimeLimitMs / 1000} s, unless --time-limit-ms
says otherwise. The exit status is 0 if any of them converged.

Examples:
  skewsolve compare A.mtx --methods gmres:restart=50+ilu0,bicgstab+ilu0,lu
  skewsolve compare --gallery iso:16,0.1 --plot history.svg`;

export function compareCommand(): Command {
  const command = new Command('compare')
    .description('run several methods on one system')
    .addHelpText('after', epilogue);
  addSystemFlags(command);
  command
    .optionsGroup('Solving:')
    .option(
      '-m, --methods <list>',
      "the methods to run, or 'all' for each that takes this matrix",
      // Split at commas, except one before name=value, which continues a method's settings.
      (list: string, earlier: string[] | undefined) => [
        ...(earlier ?? []),
        ...splitOutside(list, /,(?![\w-]+=)/),
      ],
    )
    .option('-p, --preconditioner <id>', 'for each method that names none and can take one');
  addControlFlags(command);
  addRuntimeFlags(command);
  command
    .optionsGroup('Output:')
    .option('--json', 'print the results, without x, as JSON')
    .option('--plot <file.svg>', 'draw the convergence histories');
  addFileFlags(command);
  addSettingFlags(command);
  return command.action(compare);
}

function fits(definition: MethodDefinition, A: SparseMatrix): boolean {
  try {
    checkOperatorFits(definition, A);
    return true;
  } catch {
    return false;
  }
}

function entriesFor(A: SparseMatrix, listed: string[] | undefined): string[] {
  const fitting = methods().filter((definition) => fits(definition, A));
  if (listed)
    return listed.flatMap((entry) => (entry === 'all' ? fitting.map(({ id }) => id) : entry));
  const suits = ({ id, structures, assumes }: MethodDefinition): boolean =>
    generalMethods.includes(id) ||
    A.rows !== A.cols ||
    (structures !== undefined && (assumes === undefined || assumes === 'definite'));
  return fitting.filter(suits).map(({ id }) => id);
}

async function choiceOf(entry: string, flags: CompareFlags): Promise<Choice> {
  const [method, ...rest] = splitOutside(entry, /\+\s*[a-z]/i);
  if (rest.length > 0) return choose(method, rest.join('+'), flags);
  const choice = await choose(method, flags.preconditioner, flags);
  return choice.definition.preconditioner === 'none' ? choose(method, undefined, flags) : choice;
}

async function compare(
  path: string | undefined,
  flags: CompareFlags,
  command: Command,
): Promise<void> {
  checkOutputs([flags.plot], [path, flags.rhs, flags.x0]);
  const system = await whileWorkerStarts(loadSystem(path, flags));
  if (system.columns.length > 1) {
    const message = `compare takes one right-hand side, but --rhs has ${system.columns.length}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  const entries = entriesFor(system.A, flags.methods);
  const choices = await Promise.all(entries.map((entry) => choiceOf(entry, flags)));
  checkFlagsUsed(choices);

  const trials: Trial[] = [];
  await withCtrlC(async (signal) => {
    const shared = { timeLimitMs: defaultTimeLimitMs, history: flags.plot !== undefined, signal };
    for (const [k, choice] of choices.entries()) {
      if (signal.aborted) break;
      try {
        const options = { ...shared, ...optionsFor(choice, system) };
        const label = `${entries[k]} (${k + 1} of ${entries.length})`;
        const [result] = await withProgress(label, (onIteration) =>
          runSolve(system, { ...options, onIteration }),
        );
        trials.push({ label: labelFor(entries[k], result), result });
      } catch (error) {
        if (!(error instanceof SkewsolveError)) throw error;
        trials.push({ label: entries[k], refusal: error });
      }
    }
  });

  const stream = reportStream([flags.plot]);
  if (flags.json) {
    if (system.isAssumed) print(`Solving for ${system.origin}.`, process.stderr);
    printJson(trials.map(recordOf), stream);
  } else {
    print(tableOf(system, trials, command), stream);
  }
  const solved = trials.filter((trial) => 'result' in trial);
  if (flags.plot !== undefined && solved.length > 0) {
    const series = solved.map(({ label, result }) => ({ label, history: result.history }));
    await writePlot(flags.plot, series, system, flags);
  }
  const status = solved.some(({ result }) => result.converged) ? 'success' : 'notConverged';
  process.exitCode = exitCodes[solved.length === 0 ? 'badInput' : status];
}

function labelFor(entry: string, result: SolveResult): string {
  if (entry === 'auto') return `auto (${labelOf(result)})`;
  return entry.includes(':') ? entry : labelOf(result);
}

function recordOf(trial: Trial): object {
  if ('result' in trial) return { label: trial.label, ...withoutSolution(trial.result) };
  const { code, message } = trial.refusal;
  return { label: trial.label, converged: false, status: 'refused', code, message };
}

function tableOf(system: System, trials: Trial[], command: Command): string[] {
  const head = [
    'Method',
    'Status',
    'Iterations',
    'Products',
    'Residual',
    'Fill',
    'Set-up',
    'Solve',
  ];
  const rows = trials.map((trial) => {
    if (!('result' in trial)) return [trial.label, 'refused', ...head.slice(2).map(() => '-')];
    const { status, iterations, matvecs, relativeResidual, fill, setupMs, solveMs } = trial.result;
    return [
      trial.label,
      status,
      withCommas(iterations),
      withCommas(matvecs),
      scientific(relativeResidual),
      fill === undefined ? '-' : withCommas(fill),
      duration(setupMs),
      duration(solveMs),
    ];
  });
  const notes = trials.flatMap((trial) =>
    'refusal' in trial ? [[`${trial.label}:`, inFlagTerms(trial.refusal.message, command)]] : [],
  );
  const parts = [
    table(systemRows(system)),
    table([head, ...rows], [2, 3, 4, 5, 6, 7]),
    table(notes),
  ];
  return parts.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : [])).slice(1);
}
