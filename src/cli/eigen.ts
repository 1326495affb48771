import { Command } from 'commander';
import { invalidArgument } from '../core/errors.js';
import type { OptionSchema } from '../core/options.js';
import { controlSchema } from '../core/request.js';
import { type Complex, im, re, readScalar, type Scalar } from '../core/scalar.js';
import { writeTo } from '../core/files/destination.js';
import { plotSpectrum } from '../io/spectrum-plot.js';
import { withCommas } from '../io/svg.js';
import { writeVector } from '../io/write.js';
import { type EigenOptions, eigenpairsAsync } from '../registry/eigenpairs.js';
import { eigenSchema } from '../spectral/eigen/problem.js';
import type { EigenResult } from '../spectral/eigen/verdict.js';
import { addFlags, inFlagTerms, plainValues } from './flags.js';
import { checkOutputs, destinationOf, reportStream } from './outputs.js';
import { resultSoFar, whileWorkerStarts } from './run.js';
import { addRuntimeFlags } from './runtime-flags.js';
import { parseSpec, preconditionerOf } from './specs.js';
import {
  addFileFlags,
  addMatrixFlags,
  loadMatrix,
  type MatrixFlags,
  type NamedMatrix,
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
  withProgress,
} from './terminal.js';

interface EigenFlags extends MatrixFlags {
  mass?: string;
  near?: string;
  interval?: string;
  preconditioner?: string;
  out?: string;
  json?: boolean;
  plot?: string;
}

const defaultCount = 6;

const plainSchema: OptionSchema = {
  count: { type: 'integer', min: 1, about: `number of eigenpairs (${defaultCount})` },
  which: eigenSchema.which,
  method: eigenSchema.method,
  tolerance: eigenSchema.tolerance,
  maxIterations: { ...controlSchema.maxIterations, about: 'most steps' },
  timeLimitMs: controlSchema.timeLimitMs,
};

const epilogue = `
Examples:
  skewsolve eigen K.mtx --mass M.mtx --count 10 --which smallest --out modes.mtx
  skewsolve eigen A.mtx --near 0.5+2i --json
  skewsolve eigen --gallery iso:12 --count 20 --plot spectrum.svg`;

export function eigenCommand(): Command {
  const command = new Command('eigen')
    .description('find eigenvalues and eigenvectors')
    .addHelpText('after', epilogue);
  addMatrixFlags(command);
  command
    .option('--mass <file>', eigenSchema.mass.about)
    .optionsGroup('Solving:')
    .option('--near <point>', `${eigenSchema.near.about}, such as 3 or 0.5+2i`)
    .option('--interval <low,high>', eigenSchema.interval.about)
    .option('-p, --preconditioner <id>', eigenSchema.preconditioner.about);
  addFlags(command, plainSchema, 'Solving:');
  addRuntimeFlags(command);
  command
    .optionsGroup('Output:')
    .option('-o, --out <file>', 'write the vectors as Matrix Market columns; - for stdout')
    .option('--json', 'print the result, without the vectors, as JSON')
    .option('--plot <file.svg>', 'draw the eigenvalues');
  addFileFlags(command);
  return command.action(eigen);
}

const unsigned = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
const pointPattern = new RegExp(
  `^([+-]?${unsigned}(?=[+-]|$))?(?:([+-]?)(${unsigned})?(i))?$`,
  'i',
);

function pointOf(text: string): Complex {
  const match: (string | undefined)[] | null = pointPattern.exec(text.replaceAll(' ', ''));
  if (!match?.[0]) throw invalidArgument('--near', text, 'a number such as 3, 2i or 0.5-2i');
  const [, real = '0', sign = '', size = '1', unit] = match;
  return { re: Number(real), im: unit ? Number(sign + size) : 0 };
}

function intervalOf(text: string): [number, number] {
  const bounds = text.split(',').map((part) => (part.trim() === '' ? NaN : Number(part)));
  if (bounds.length === 2 && bounds.every(Number.isFinite)) return [bounds[0], bounds[1]];
  throw invalidArgument('--interval', text, 'two numbers, such as 0,2.5');
}

async function eigen(path: string | undefined, flags: EigenFlags, command: Command): Promise<void> {
  checkOutputs([flags.out, flags.plot], [path, flags.mass]);
  const options: EigenOptions = plainValues(plainSchema, flags);
  if (flags.near !== undefined) options.near = pointOf(flags.near);
  if (flags.interval !== undefined) options.interval = intervalOf(flags.interval);
  if (flags.preconditioner !== undefined) {
    const spec = parseSpec(flags.preconditioner);
    options.preconditioner = (await preconditionerOf(spec)) as EigenOptions['preconditioner'];
  }
  const matrix = await whileWorkerStarts(loadMatrix(path, flags));
  if (flags.mass !== undefined) {
    options.mass = (await loadMatrix(flags.mass, { ...flags, gallery: undefined })).A;
  }
  if (!options.interval) options.count ??= Math.min(defaultCount, matrix.A.rows);

  await withCtrlC(async (signal) => {
    const result = await withProgress('eigen', (onIteration) =>
      eigenpairsAsync(matrix.A, { ...options, signal, onIteration }).catch(
        (error: unknown) => resultSoFar(error) as EigenResult,
      ),
    );
    result.message = inFlagTerms(result.message, command);
    await deliver(matrix, result, flags, options);
  });
}

async function deliver(
  matrix: NamedMatrix,
  result: EigenResult,
  flags: EigenFlags,
  { near }: EigenOptions,
): Promise<void> {
  const { vectors, field, ...rest } = result;
  const values = vectors.map((_, k) => readScalar(result.values, k, field));
  const stream = reportStream([flags.out, flags.plot]);
  if (flags.json) printJson({ ...rest, field, values, residuals: [...result.residuals] }, stream);
  else print(reportLines(matrix, result, values, stream), stream);
  if (flags.out !== undefined && vectors.length > 0) {
    const lines = values.map((value, k) => `column ${k + 1}: eigenvalue ${written(value, String)}`);
    const comment = [`${result.method}: ${result.status}`, ...lines].join('\n');
    await writeVector(destinationOf(flags.out), vectors, { field, comment });
  }
  if (flags.plot !== undefined) {
    const title = `Eigenvalues of ${matrix.name}`;
    await writeTo(destinationOf(flags.plot), [plotSpectrum(result, { title, near })]);
  }
  process.exitCode = result.converged ? exitCodes.success : exitCodes.notConverged;
}

function written(value: Scalar, format: (part: number) => string): string {
  if (im(value) === 0) return format(re(value));
  if (re(value) === 0) return `${format(im(value))}i`;
  return `${format(re(value))} ${im(value) < 0 ? '-' : '+'} ${format(Math.abs(im(value)))}i`;
}

function reportLines(
  { name, A }: NamedMatrix,
  result: EigenResult,
  values: Scalar[],
  stream: NodeJS.WriteStream,
): string[] {
  const { method, reason, status, message, iterations, elapsedMs, converged, residuals } = result;
  const facts = table([
    ['Matrix', `${name}, ${withCommas(A.rows)} × ${withCommas(A.cols)}, ${A.field} ${A.structure}`],
    ['Method', method],
    ['Reason', reason],
    ['Work', `${withCommas(iterations)} steps in ${duration(elapsedMs)}`],
  ]);
  const rows = values.map((value, k) => [
    `${k + 1}`,
    written(value, (part) => part.toPrecision(12)),
    scientific(residuals[k]),
  ]);
  const list =
    rows.length > 0 ? [...table([['', 'Eigenvalue', 'Residual'], ...rows], [0, 1, 2]), ''] : [];
  return [
    ...facts,
    '',
    ...list,
    `${paint(status, converged ? 'green' : 'red', stream)}: ${message}`,
  ];
}
