import { Command } from 'commander';
import { SkewsolveError } from '../core/errors.js';
import type { OptionSchema } from '../core/options.js';
import type { Scalar } from '../core/scalar.js';
import { withCommas } from '../io/svg.js';
import { writeVector } from '../io/write.js';
import {
  type AmplitudeOptions,
  scatteringAmplitudeAsync,
} from '../registry/scattering-amplitude.js';
import { type AdjointOptions, solveWithAdjointAsync } from '../registry/solve-with-adjoint.js';
import type { AmplitudeResult } from '../solvers/adjoint/amplitude-driver.js';
import type { AdjointResult } from '../solvers/adjoint/pair.js';
import { addControlFlags, controls } from './choice.js';
import { addFlags, inFlagTerms, plainValues } from './flags.js';
import { checkOutputs, destinationOf, reportStream } from './outputs.js';
import { labelOf, systemRows, withoutSolution } from './report.js';
import { resultSoFar, whileWorkerStarts } from './run.js';
import { addRuntimeFlags } from './runtime-flags.js';
import { parseSpec, preconditionerOf } from './specs.js';
import {
  addFileFlags,
  addSystemFlags,
  loadSystem,
  type System,
  type SystemFlags,
} from './system.js';
import {
  exitCodes,
  print,
  printJson,
  scientific,
  table,
  withCtrlC,
  withProgress,
} from './terminal.js';

interface AdjointFlags extends SystemFlags {
  method?: string;
  preconditioner?: string;
  amplitudeOnly?: boolean;
  out?: string;
  adjointOut?: string;
  json?: boolean;
}

type Result = AdjointResult | AmplitudeResult;

const amplitudeSchema: OptionSchema = {
  singularValueFloor: {
    type: 'number',
    above: 0,
    about: 'for amplitude-gauss: at most the least singular value; gives bounds',
  },
};

const epilogue = `
A preconditioner's settings follow its id, as in ilut:dropTolerance=1e-4.

Examples:
  skewsolve adjoint A.mtx --rhs b.mtx --adjoint-rhs g.mtx -o x.mtx --adjoint-out y.mtx
  skewsolve adjoint A.mtx --rhs b.mtx --adjoint-rhs g.mtx --amplitude-only`;

export function adjointCommand(): Command {
  const command = new Command('adjoint')
    .description('solve A·x = b and A*·y = g together, or estimate g*A⁻¹b')
    .addHelpText('after', epilogue);
  addSystemFlags(command);
  command
    .option('--adjoint-rhs <file>', 'g; needed unless a gallery problem has one')
    .option('--y0 <file>', 'initial guess for y (zero)')
    .optionsGroup('Solving:')
    .option(
      '-m, --method <id>',
      'qmr-dual, bicg-dual, glsqr or minres-augmented; for the amplitude alone, amplitude-bicg, amplitude-glsqr or amplitude-gauss (auto)',
    )
    .option('-p, --preconditioner <id>', "see 'skewsolve methods' (ilut for auto, otherwise none)")
    .option('--amplitude-only', 'estimate g*A⁻¹b without x and y');
  addFlags(command, amplitudeSchema, 'Solving:');
  addControlFlags(command);
  addRuntimeFlags(command);
  command
    .optionsGroup('Output:')
    .option('-o, --out <file>', 'write x as Matrix Market; - for stdout')
    .option('--adjoint-out <file>', 'write y')
    .option('--json', 'print the result, without x and y, as JSON');
  addFileFlags(command);
  return command.action(adjoint);
}

async function adjoint(
  path: string | undefined,
  flags: AdjointFlags,
  command: Command,
): Promise<void> {
  const { method = 'auto', out, adjointOut } = flags;
  const amplitudeOnly = flags.amplitudeOnly ?? method.startsWith('amplitude-');
  if (amplitudeOnly && (out ?? adjointOut) !== undefined) {
    throw new SkewsolveError(
      'ERR_INVALID_ARGUMENT',
      'Estimating the amplitude alone gives no x or y to write.',
    );
  }
  checkOutputs([out, adjointOut], [path, flags.rhs, flags.adjointRhs]);
  const given = {
    ...plainValues({ ...controls, ...amplitudeSchema }, flags),
    method,
    preconditioner:
      flags.preconditioner && (await preconditionerOf(parseSpec(flags.preconditioner))),
  };
  const system = await whileWorkerStarts(loadSystem(path, flags));
  const { A, columns, adjointColumns, field } = system;
  if (columns.length !== 1 || adjointColumns?.length !== 1) {
    throw new SkewsolveError(
      'ERR_INVALID_ARGUMENT',
      'adjoint needs one column in --adjoint-rhs, and one in --rhs.',
    );
  }

  await withCtrlC(async (signal) => {
    const result = await withProgress<Result>(method, async (onIteration) => {
      const options = {
        ...given,
        field,
        x0: system.x0?.[0],
        y0: system.y0?.[0],
        signal,
        onIteration,
      };
      try {
        return await (amplitudeOnly
          ? scatteringAmplitudeAsync(A, columns[0], adjointColumns[0], options as AmplitudeOptions)
          : solveWithAdjointAsync(A, columns[0], adjointColumns[0], options as AdjointOptions));
      } catch (error) {
        return resultSoFar(error) as Result;
      }
    });
    result.message = inFlagTerms(result.message, command);
    const stream = reportStream([out, adjointOut]);
    if (flags.json) {
      if (system.isAssumed) print(`Solving for ${system.origin}.`, process.stderr);
      printJson(recordOf(result), stream);
    } else {
      print([...table(rowsOf(system, result)), result.message], stream);
    }
    if ('x' in result) {
      if (out !== undefined) await writeVector(destinationOf(out), result.x, { field });
      if (adjointOut !== undefined)
        await writeVector(destinationOf(adjointOut), result.y, { field });
    }
    process.exitCode = result.converged ? exitCodes.success : exitCodes.notConverged;
  });
}

function recordOf(result: Result): object {
  if (!('x' in result)) return result;
  const [forward, adjoint] = [result.forward, result.adjoint].map((part) => withoutSolution(part));
  return { ...result, x: undefined, y: undefined, forward, adjoint };
}

const spelled = (value: Scalar): string =>
  typeof value === 'number'
    ? `${value}`
    : `${value.re} ${value.im < 0 ? '-' : '+'} ${Math.abs(value.im)}i`;

function rowsOf(system: System, result: Result): string[][] {
  const rows = [
    ...systemRows(system),
    ['Method', labelOf(result)],
    ['Status', `${result.status} at iteration ${withCommas(result.iterations)}`],
    ['g*A⁻¹b', spelled(result.amplitude as Scalar)],
  ];
  if ('x' in result) {
    const [forward, adjoint] = [result.forward, result.adjoint].map((part) =>
      scientific(part.relativeResidual),
    );
    rows.push(['Residuals', `${forward} for x, ${adjoint} for y (relative, recomputed)`]);
  } else if (result.bounds) {
    rows.push([
      'Bounds',
      `${spelled(result.bounds.lower as Scalar)} to ${spelled(result.bounds.upper as Scalar)}`,
    ]);
  }
  return rows;
}
