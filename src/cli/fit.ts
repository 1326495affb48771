import { Command } from 'commander';
import { SkewsolveError } from '../core/errors.js';
import { controlSchema } from '../core/request.js';
import { withCommas } from '../io/svg.js';
import { writeVector } from '../io/write.js';
import {
  leastSquaresAsync,
  type LeastSquaresOptions,
  type LeastSquaresResult,
} from '../registry/least-squares.js';
import { fitSchema } from '../solvers/least-squares/fit/problem.js';
import { addFlags, inFlagTerms, plainValues } from './flags.js';
import { checkOutputs, destinationOf, reportStream } from './outputs.js';
import { labelOf, systemRows } from './report.js';
import { resultSoFar, whileWorkerStarts } from './run.js';
import { addRuntimeFlags } from './runtime-flags.js';
import { parseSpec, preconditionerOf } from './specs.js';
import {
  addFileFlags,
  addMatrixFlags,
  addRhsFlags,
  loadSystem,
  readColumns,
  type System,
  type SystemFlags,
} from './system.js';
import {
  duration,
  exitCodes,
  paint,
  print,
  printJson,
  scientific,
  table,
  withCtrlC,
} from './terminal.js';

interface FitFlags extends SystemFlags {
  weights?: string;
  preconditioner?: string;
  out?: string;
  json?: boolean;
}

const settings = {
  damping: fitSchema.damping,
  method: fitSchema.method,
  tolerance: fitSchema.tolerance,
  maxIterations: { ...controlSchema.maxIterations, about: 'most steps (100000)' },
  timeLimitMs: controlSchema.timeLimitMs,
};

const epilogue = `
The exit status is 0 if x is the least-squares solution, however large its
residual is.

Examples:
  skewsolve fit A.mtx --rhs b.csv --out x.mtx
  skewsolve fit A.mtx --rhs b.csv --weights w.csv --damping 0.1`;

export function fitCommand(): Command {
  const command = new Command('fit')
    .description('find the shortest x that minimizes ‖b − Ax‖')
    .addHelpText('after', epilogue);
  addMatrixFlags(command);
  addRhsFlags(command);
  command
    .optionsGroup('Fitting:')
    .option('--weights <file>', fitSchema.weights.about)
    .option('-p, --preconditioner <id>', 'for lsmr and lsqr, such as ict-normal');
  addFlags(command, settings, 'Fitting:');
  addRuntimeFlags(command);
  command
    .optionsGroup('Output:')
    .option('-o, --out <file>', 'write x as Matrix Market; - for stdout')
    .option('--json', 'print the result, without x, as JSON');
  addFileFlags(command);
  return command.action(fit);
}

async function readWeights(file: string, rows: number, flags: FitFlags): Promise<Float64Array> {
  const { columns, field } = await readColumns(file, rows, flags, 'real');
  if (columns.length === 1 && field === 'real') return columns[0];
  throw new SkewsolveError('ERR_SIZE_MISMATCH', `${file} must hold one real weight for each row.`);
}

async function fit(path: string | undefined, flags: FitFlags, command: Command): Promise<void> {
  checkOutputs([flags.out], [path, flags.rhs, flags.weights]);
  const given = plainValues(settings, flags);
  const system = await whileWorkerStarts(loadSystem(path, flags));
  const { A, columns, field } = system;
  const options = {
    ...given,
    field,
    weights: flags.weights && (await readWeights(flags.weights, A.rows, flags)),
    preconditioner:
      flags.preconditioner && (await preconditionerOf(parseSpec(flags.preconditioner))),
  } as LeastSquaresOptions;
  await withCtrlC(async (signal) => {
    const results: LeastSquaresResult[] = [];
    for (const b of columns) {
      const result = (await leastSquaresAsync(A, b, { ...options, signal }).catch(
        resultSoFar,
      )) as LeastSquaresResult;
      results.push({ ...result, message: inFlagTerms(result.message, command) });
    }
    const stream = reportStream([flags.out]);
    if (flags.json) {
      const records = results.map((result) => ({ ...result, x: undefined }));
      printJson(records.length === 1 ? records[0] : records, stream);
    } else {
      print(reportLines(system, results, stream), stream);
    }
    if (flags.out !== undefined) {
      await writeVector(
        destinationOf(flags.out),
        results.map(({ x }) => x),
        { field },
      );
    }
    const converged = results.every((result) => result.converged);
    process.exitCode = converged ? exitCodes.success : exitCodes.notConverged;
  });
}

function reportLines(
  system: System,
  results: LeastSquaresResult[],
  stream: NodeJS.WriteStream,
): string[] {
  const [first] = results;
  const rows = [...systemRows(system), ['Method', labelOf(first)], ['Reason', first.reason]];
  if (first.rank !== undefined) rows.push(['Rank', withCommas(first.rank)]);
  for (const [k, { status, residualNorm, relativeResidual }] of results.entries()) {
    rows.push(
      [results.length > 1 ? `Column ${k + 1}` : 'Status', status],
      ['Residual', `${scientific(residualNorm)} (‖b − Ax‖/‖b‖ is ${scientific(relativeResidual)})`],
    );
  }
  rows.push(['Time', duration(results.reduce((sum, { solveMs }) => sum + solveMs, 0))]);
  const verdict = results.every(({ converged }) => converged)
    ? paint('Fitted.', 'green', stream)
    : paint('Not fitted.', 'red', stream);
  return [...table(rows), [verdict, ...new Set(results.map(({ message }) => message))].join(' ')];
}
