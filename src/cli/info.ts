import { Command } from 'commander';
import type { Preconditioner } from '../core/preconditioner.js';
import { resolvePreconditioner } from '../core/resolve-preconditioner.js';
import { factorize, type FactorizeOptions } from '../factorizations/factorize.js';
import { writeTo } from '../core/files/destination.js';
import { plotSparsity } from '../io/sparsity-plot.js';
import { withCommas } from '../io/svg.js';
import { normsOf, skewPartOf } from '../matrix/algebra.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { planSolve } from '../registry/auto-plan.js';
import { builder } from '../registry/builder.js';
import { methodDefinition } from './choice.js';
import { checkOutputs, destinationOf, reportStream } from './outputs.js';
import { labelOf } from './report.js';
import { addRuntimeFlags } from './runtime-flags.js';
import { parseSpec, preconditionerOf, settingsOf } from './specs.js';
import { addFileFlags, addMatrixFlags, loadMatrix, type MatrixFlags } from './system.js';
import { print, printJson, scientific, table } from './terminal.js';

interface InfoFlags extends MatrixFlags {
  json?: boolean;
  plot?: string;
  factor?: string;
}

export function infoCommand(): Command {
  const command = new Command('info').description(
    "describe a matrix, and what 'auto' would do with it",
  );
  addMatrixFlags(command);
  command
    .optionsGroup('Output:')
    .option('--json', 'print it as JSON')
    .option('--plot <file.svg>', 'draw where the entries are')
    .option(
      '--factor <id>',
      'build this preconditioner or factorization (such as ilut or lu), and draw it instead',
    );
  addRuntimeFlags(command);
  addFileFlags(command);
  return command.action(info);
}

/** What only a square matrix has. */
function squareFacts(A: SparseMatrix): { skewShare: number; zerosOnDiagonal: number } {
  // A = H + K with H Hermitian and K skew-Hermitian, and ‖A‖² = ‖H‖² + ‖K‖² in the Frobenius norm.
  using K = skewPartOf(A);
  const skewShare = A.nnz === 0 ? 0 : (normsOf(K).frobenius / normsOf(A).frobenius) ** 2;
  using diagonal = SparseMatrix.fromDiagonal(A.diagonal(), { field: A.field });
  return { skewShare, zerosOnDiagonal: A.rows - diagonal.nnz };
}

async function factorsOf(
  A: SparseMatrix,
  text: string | undefined,
): Promise<Preconditioner | undefined> {
  if (text === undefined) return undefined;
  const spec = parseSpec(text);
  if (!['lu', 'cholesky', 'ldl', 'skew-ldl'].includes(spec.id))
    return resolvePreconditioner(builder, await preconditionerOf(spec), A);
  const settings = await settingsOf(spec, methodDefinition(spec.id).options);
  return factorize(A, { ...settings, method: spec.id } as FactorizeOptions);
}

async function info(path: string | undefined, flags: InfoFlags): Promise<void> {
  checkOutputs([flags.plot], [path]);
  const { name, A } = await loadMatrix(path, flags);
  const { rows, cols, nnz, field, structure, bytes } = A;
  const square = rows === cols ? squareFacts(A) : undefined;
  const norms = normsOf(A);
  const auto = planSolve(A);
  const M = await factorsOf(A, flags.factor);

  const stream = reportStream([flags.plot]);
  if (flags.json) {
    const factor = M && { id: M.id, fill: M.fill };
    printJson(
      { name, rows, cols, nnz, field, structure, bytes, ...square, norms, auto, factor },
      stream,
    );
  } else {
    const lines = [
      ['Matrix', name],
      ['Size', `${withCommas(rows)} × ${withCommas(cols)}, ${field}`],
      [
        'Entries',
        `${withCommas(nnz)}, ${(nnz / Math.max(rows, 1)).toFixed(1)} a row, in ${withCommas(bytes)} bytes`,
      ],
      ['Structure', structure],
      ...(square
        ? [
            [
              'Skew share',
              `${Number((100 * square.skewShare).toPrecision(3))}% of ‖A‖² (Frobenius) is in (A − A*)/2`,
            ],
            ['Diagonal', `${withCommas(square.zerosOnDiagonal)} zeros`],
          ]
        : []),
      ['Norms', `largest entry ${scientific(norms.max)}, Frobenius ${scientific(norms.frobenius)}`],
      ['Auto', labelOf(auto)],
      ['Reason', auto.reason],
      ...(auto.fallbacks.length > 0
        ? [['If it fails', auto.fallbacks.map(labelOf).join(', then ')]]
        : []),
      ...(M?.fill === undefined ? [] : [['Fill', `${withCommas(M.fill)} entries in ${M.id}`]]),
    ];
    print(table(lines), stream);
  }
  if (flags.plot !== undefined) {
    const title = M ? `${M.id} of ${name}` : name;
    await writeTo(destinationOf(flags.plot), [plotSparsity(M ?? A, { title })]);
  }
}
